"""The dashboard's ways of recording a storm."""

from collections import ChainMap
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Any

from pydantic.fields import FieldInfo
from textual.app import App

from planner.live import analyses
from planner.model.change import Change
from planner.model.fields import FieldSpec
from planner.model.network import Network
from planner.model.problems import InputError, counted, some_of, suggestion
from planner.model.states import split_ids
from planner.model.switched import standing_holds
from planner.model.times import parse_time, zone_named
from planner.storm import records
from planner.storm.dangers import hold_text
from planner.storm.switches import status_of
from storage.sqlite.store import user_name
from tui.dashboard.editor import Editor, tell
from tui.dashboard.form import Form
from tui.sheets.sheet import Link

_PROMPTS = {
    "segments": "One or more, separated by spaces. A breaker or fuse reports that it has tripped.",
    "switches": "One or more, separated by spaces.",
    "now": "The position that it is in after the operation.",
    "at": "As 03:20 or 2027-01-08T03:20. Empty is now.",
    "repair_h": "The crew's estimate of the whole repair. Empty is the segment's mean.",
    "note": "What is known.",
    "crew": "Who is at work. Empty is the crew that the plan has for it.",
    "reason": "A permit, earthing or planned work. No advice moves a held switch.",
    "owner": "Who decides when it is released.",
    "work": "Whether people may be at work on what it cuts off. No advice then feeds that.",
    "segment": "Where they work. Empty is anywhere in what it cuts off.",
}
_CHOICES = {"now": ("open", "closed"), "work": ("yes", "no")}
Record = Callable[[Network, dict[str, str], datetime], Iterable[Change]]


class StormDesk:
    def __init__(self, app: App[Any], editor: Editor) -> None:
        self._app, self._editor = app, editor

    def report(self, link: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            names = ChainMap(network.segments.index, network.switches.index)
            segments = split_ids(typed["segments"].strip(), names)
            return records.report_faults(network, segments, at, _hours(typed), typed["note"])

        segment = link.id if link and link.kind == "segment" else ""
        self._ask(
            "Report faults", {"segments": segment, "at": "", "repair_h": "", "note": ""}, changes
        )

    def trip(self, link: Link | None) -> None:
        self._ask(
            "Breakers or fuses have tripped",
            {"switches": link.id if link and link.kind in ("switch", "fuse") else "", "at": ""},
            lambda network, typed, at: records.report_trips(network, _switches(network, typed), at),
        )

    def begin(self, link: Link | None) -> None:
        if link is None or link.kind != "fault":
            tell(self._app, "Select a repair first. Tab moves between the tables.")
            return
        self._ask(
            f"A crew has begun on {link.id}",
            {"at": "", "repair_h": "", "crew": ""},
            lambda network, typed, at: records.begin_repairs(
                network, [link.id], at, _hours(typed), typed["crew"]
            ),
        )

    def done(self, link: Link | None) -> None:
        if link and link.kind == "fault":
            self._ask(
                f"{link.id} is repaired",
                {"at": ""},
                lambda network, _, at: records.clear_faults(network, [link.id], at),
                "Reclose nothing yet: you will be told what is safe.",
            )
        elif link and link.kind == "step":
            self._step_done(link.id, link.within[0])
        else:
            tell(
                self._app,
                "Select a switching step or a repair first. Tab moves between the tables.",
            )

    def opened_together(self, link: Link | None) -> None:
        """Records this step and the openings that go with it, as around one fault."""
        report = self._editor.snapshot.value(analyses.storm)
        steps = [step for step in report.steps if step.action == "open"] if report else []
        is_opening = link is not None and link.within == ("open",)
        batch = next((s.batch for s in steps if link and is_opening and s.switch == link.id), None)
        if batch is None:
            tell(self._app, "Select a step that opens a switch first.")
            return
        names = [step.switch for step in steps if step.batch == batch]
        self._ask(
            f"{counted(len(names), 'switch was', 'switches were')} opened",
            {"at": ""},
            lambda network, _, at: records.operate(network, [(name, True) for name in names], at),
            f"Only if every one of these is open: {', '.join(names)}.",
        )

    def switch(self, link: Link | None) -> None:
        """Records that any switch was operated, whether or not that was advised."""

        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            to_open = _choice(typed, "now") == "open"
            return records.operate(network, [(s, to_open) for s in _switches(network, typed)], at)

        if not (name := self._selected_switch(link)):
            self._ask("Switches were operated", {"switches": "", "now": "open", "at": ""}, changes)
            return
        status = status_of(self._editor.network, name)
        now = "closed" if status.position == "open" else "open"
        values = {"switches": name, "now": now, "at": ""}
        self._ask(f"{name} was operated. Until then: {status.text}", values, changes, first="at")

    def hold(self, link: Link | None) -> None:
        """Holds the selected switch, or releases it if it is held."""

        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            return records.hold_switches(
                network,
                _switches(network, typed),
                at,
                reason=typed["reason"],
                owner=typed["owner"],
                segment=typed["segment"].strip() or None,
                has_work=_choice(typed, "work") == "yes",
            )

        name = self._selected_switch(link)
        if name in standing_holds(self._editor.network):
            self._ask(
                f"Release {name}",
                {"at": ""},
                lambda network, _, at: records.release_switches(network, [name], at),
                f"{hold_text(self._editor.network, name)}. Release it only on the owner's word.",
            )
            return
        values = {
            "switches": name,
            "reason": "",
            "owner": user_name(),
            "work": "yes",
            "segment": "",
            "at": "",
        }
        self._ask("Hold switches", values, changes, first="reason" if name else "")

    def _selected_switch(self, link: Link | None) -> str:
        if link is None or link.kind not in ("switch", "fuse", "step"):
            return ""
        return link.id if link.id in self._editor.network.switches.index else ""

    def _step_done(self, name: str, action: str) -> None:
        report = self._editor.snapshot.value(analyses.storm)
        steps = report.steps if report else []
        at = next(
            (n for n, step in enumerate(steps) if (step.switch, step.action) == (name, action)),
            None,
        )
        earlier = [step.switch for step in steps[:at] if at and step.batch == steps[at].batch]
        earlier += steps[at].only_after if at else ()
        warning = f" ▲ Advised first: {some_of(dict.fromkeys(earlier))}" if earlier else ""
        self._ask(
            f"{name} was {'opened' if action == 'open' else 'closed'}{warning}",
            {"at": ""},
            lambda network, _, when: records.operate(network, [(name, action == "open")], when),
        )

    def _ask(
        self, title: str, values: dict[str, str], record: Record, advice: str = "", first: str = ""
    ) -> None:
        async def save(changed: dict[str, str]) -> None:
            typed, now = values | changed, datetime.now(UTC)

            def changes(network: Network) -> Iterable[Change]:
                zone = zone_named(network.settings.network.timezone)
                at = parse_time(typed["at"], zone, now) if typed["at"].strip() else now
                return record(network, typed, records.plausible(at, now))

            await self._editor.commit(changes)

        fields = [
            FieldSpec(name, FieldInfo(annotation=str, description=f"{_PROMPTS[name]} {advice}"))
            for name in values
        ]
        self._editor.ask(Form(title, fields, values, save, _CHOICES, first))


def _switches(network: Network, typed: dict[str, str]) -> list[str]:
    return split_ids(typed["switches"].strip(), network.switches.index)


def _choice(typed: dict[str, str], field: str) -> str:
    """The start of a choice is enough."""
    text = typed[field].strip().lower()
    for choice in _CHOICES[field]:
        if text and choice.startswith(text):
            return choice
    raise InputError(f"{field}: '{typed[field]}' is not known.{suggestion(text, _CHOICES[field])}")


def _hours(typed: dict[str, str]) -> float | None:
    try:
        return float(typed["repair_h"]) if typed["repair_h"].strip() else None
    except ValueError:
        raise InputError(
            f"repair_h: '{typed['repair_h']}' is not a number. Write it as 2.5."
        ) from None
