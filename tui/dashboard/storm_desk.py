"""The dashboard's ways of recording a storm."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Any

from pydantic.fields import FieldInfo
from textual.app import App

from planner.live import analyses
from planner.model.change import Change
from planner.model.fields import FieldSpec
from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.states import split_ids
from planner.model.switched import switch_positions
from planner.model.times import parse_time, zone_named
from planner.storm import records
from tui.dashboard.editor import Editor, tell
from tui.dashboard.form import Form
from tui.sheets.sheet import Link

_PROMPTS = {
    "segments": "One or more, separated by spaces.",
    "at": "As 03:20 or 2027-01-08T03:20. Empty is now.",
    "repair_h": "The crew's estimate of the whole repair. Empty is the segment's mean.",
    "note": "What is known.",
}
Record = Callable[[Network, dict[str, str], datetime], Iterable[Change]]


class StormDesk:
    def __init__(self, app: App[Any], editor: Editor) -> None:
        self._app, self._editor = app, editor

    def report(self, link: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            segments = split_ids(typed["segments"].strip(), network.segments.index)
            return records.report_faults(network, segments, at, _hours(typed), typed["note"])

        segment = link.id if link and link.kind == "segment" else ""
        self._ask(
            "Report faults", {"segments": segment, "at": "", "repair_h": "", "note": ""}, changes
        )

    def begin(self, link: Link | None) -> None:
        if link is None or link.kind != "fault":
            tell(self._app, "Select a repair first. Tab moves between the tables.")
            return
        self._ask(
            f"A crew has begun on {link.id}",
            {"at": "", "repair_h": ""},
            lambda network, typed, at: records.begin_repairs(network, [link.id], at, _hours(typed)),
        )

    def done(self, link: Link | None) -> None:
        if link and link.kind == "fault":
            self._ask(
                f"{link.id} is repaired",
                {"at": ""},
                lambda network, _, at: records.clear_faults(network, [link.id], at),
                records.RECLOSE,
            )
        elif link and link.kind == "step":
            self._switched(link.id, link.within[0])
        else:
            tell(
                self._app,
                "Select a switching step or a repair first. Tab moves between the tables.",
            )

    def switch(self, link: Link | None) -> None:
        """Records that any switch was operated, whether or not that was advised."""
        row = (
            self._editor.network.switches.find(link.id)
            if link and link.kind in ("switch", "fuse")
            else None
        )
        if link is None or row is None:
            tell(self._app, "Select the switch that was operated.")
            return
        position = switch_positions(self._editor.network).get(link.id)
        is_open = position == "open" if position else row["open"]
        self._switched(link.id, "close" if is_open else "open")

    def _switched(self, name: str, action: str) -> None:
        report = self._editor.snapshot.value(analyses.storm)
        steps = report.steps if report else []
        at = next(
            (n for n, step in enumerate(steps) if (step.switch, step.action) == (name, action)),
            None,
        )
        earlier = [step.switch for step in steps[:at] if at and step.batch == steps[at].batch]
        warning = f" ▲ Advised first: {', '.join(earlier)}" if earlier else ""
        warning += " ▲ Not an advised step" if at is None and action == "close" and steps else ""
        self._ask(
            f"{name} was {'opened' if action == 'open' else 'closed'}{warning}",
            {"at": ""},
            lambda network, _, when: records.operate(network, [(name, action == "open")], when),
        )

    def _ask(self, title: str, values: dict[str, str], record: Record, advice: str = "") -> None:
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
        self._editor.ask(Form(title, fields, values, save))


def _hours(typed: dict[str, str]) -> float | None:
    try:
        return float(typed["repair_h"]) if typed["repair_h"].strip() else None
    except ValueError:
        raise InputError(
            f"repair_h: '{typed['repair_h']}' is not a number. Write it as 2.5."
        ) from None
