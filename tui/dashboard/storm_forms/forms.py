"""What those forms share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic.fields import FieldInfo
from textual.app import App

from planner.live import analyses
from planner.model.change import Change
from planner.model.fields import FieldSpec
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.model.states import split_ids
from planner.model.times import parse_time, zone_named
from planner.storm import records
from planner.storm.report import StormReport
from tui.dashboard.editor import Editor
from tui.dashboard.form import Form
from tui.sheets.link import Link, LinkKind

_PROMPTS = {
    "segments": "One or more, separated by spaces. A breaker or fuse reports that it has tripped.",
    "switches": "One or more, separated by spaces.",
    "now": "The position that it is in after the operation.",
    "at": "As 03:20 or 2027-01-08T03:20. Empty is now.",
    "repair_h": "The crew's estimate of the whole repair. Empty is the segment's mean.",
    "note": "What is known.",
    "crew": "Its name. Empty is the crew that the plan has for it.",
    "reason": "A permit, earthing or planned work. No advice moves a held switch.",
    "owner": "Who decides when it is released.",
    "work": "Whether people may be at work on what it cuts off. No advice then feeds that.",
    "segment": "Where they work. Empty is anywhere in what it cuts off.",
    "loads": "One or more, separated by spaces.",
    "has_power": "Yes if they have power, or have it back.",
    "saw_fault": "Whether the indicator shows that fault current has passed.",
    "breaker": "What it did when it was closed.",
    "found_on": "The segment with the fault, or none.",
    "patrolled": "The segments on which no fault was found, separated by spaces.",
    "jobs": "Faulted segments, or devices that have tripped, separated by spaces.",
    "crews": "Their names, separated by commas.",
    "called": "Rows of the resources table, or parts that were ordered, separated by commas.",
    "count": "How many of a part. Empty is all that are short.",
    "name": "The segment, switch or load that the false report was about.",
    "kind": "Which report, if it has several.",
    "repaired": "The segments, separated by spaces.",
    "temporary": "Whether it has to be made permanent later.",
}
_YES_OR_NO = ("yes", "no")
_CHOICES = {
    "now": ("open", "closed"),
    "breaker": ("held", "tripped"),
    "kind": ("fault", "trip", "call", "indicator", "patrol"),
    **dict.fromkeys(("work", "has_power", "saw_fault", "temporary"), _YES_OR_NO),
}
Record = Callable[[Network, dict[str, str], datetime], Iterable[Change]]


class StormForms:
    def __init__(self, app: App[Any], editor: Editor) -> None:
        self._app = app
        self._editor = editor

    @property
    def _report(self) -> StormReport | None:
        return self._editor.snapshot.value(analyses.storm)

    def _selected_switch(self, link: Link | None) -> str:
        if link is None or link.kind not in ("switch", "fuse", "step"):
            return ""
        return link.id if link.id in self._editor.network.switches.index else ""

    def _ask(
        self,
        title: str,
        values: dict[str, str],
        record: Record,
        advice: str = "",
        first: str = "",
        names: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """`names` are offered as a field is typed in."""

        async def save(changed: dict[str, str]) -> None:
            typed = values | changed
            now = datetime.now(UTC)

            def changes(network: Network) -> Iterable[Change]:
                zone = zone_named(network.settings.network.timezone)
                at = parse_time(typed["at"], zone, now) if typed.get("at", "").strip() else now
                return record(network, typed, records.plausible(at, now))

            await self._editor.commit(changes)

        fields = [
            FieldSpec(name, FieldInfo(annotation=str, description=f"{_PROMPTS[name]} {advice}"))
            for name in values
        ]
        self._editor.ask(
            Form(
                title=title,
                fields=fields,
                values=values,
                save=save,
                choices={**_CHOICES, **(names or {})},
                first=first,
            )
        )


def typed_switches(network: Network, typed: dict[str, str]) -> list[str]:
    return split_ids(typed["switches"].strip(), network.switches.index)


def typed_choice(typed: dict[str, str], field: str) -> str:
    """The start of a choice is enough."""
    text = typed[field].strip().lower()
    for choice in _CHOICES[field]:
        if text and choice.startswith(text):
            return choice
    if not text:
        raise InputError(f"{field}: write {' or '.join(_CHOICES[field])}.")
    raise InputError(f"{field}: '{typed[field]}' is not known.{suggestion(text, _CHOICES[field])}")


def typed_number(typed: dict[str, str], field: str) -> float | None:
    try:
        return float(typed[field]) if typed[field].strip() else None
    except ValueError:
        raise InputError(f"{field}: '{typed[field]}' is not a number. Write it as 2.5.") from None


def typed_loads(network: Network, typed: dict[str, str]) -> list[str]:
    return split_ids(typed["loads"].strip(), network.loads.index)


def selected(link: Link | None, *kinds: LinkKind) -> str:
    return link.id if link and link.kind in kinds else ""
