"""Forms for what is seen and told of an outage."""

from collections import ChainMap
from collections.abc import Iterable
from datetime import datetime
from typing import cast

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, some_of
from planner.model.states import split_ids
from planner.storm import records
from planner.storm.records.withdrawal import ReportKind
from planner.storm.search.advice import NextMove, Search
from planner.storm.search.wording import move_wording
from tui.dashboard.editor import tell
from tui.dashboard.storm_forms.forms import (
    StormForms,
    selected,
    typed_choice,
    typed_loads,
    typed_number,
    typed_switches,
)
from tui.sheets.link import Link


class ObservationForms(StormForms):
    def report(self, link: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            names = ChainMap(network.segments.index, network.switches.index)
            segments = split_ids(typed["segments"].strip(), names)
            return records.report_faults(
                network, segments, at, typed_number(typed, "repair_h"), typed["note"]
            )

        segment = link.id if link and link.kind == "segment" else ""
        self._ask(
            "Report faults", {"segments": segment, "at": "", "repair_h": "", "note": ""}, changes
        )

    def trip(self, link: Link | None) -> None:
        self._ask(
            "Breakers or fuses have tripped",
            {"switches": selected(link, "switch", "fuse", "search"), "at": ""},
            lambda network, typed, at: records.report_trips(
                network, typed_switches(network, typed), at
            ),
        )

    def call(self, link: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            has_power = typed_choice(typed, "has_power") == "yes"
            return records.report_calls(
                network, typed_loads(network, typed), at, has_power=has_power
            )

        self._ask(
            "Customers or meters report",
            {"loads": selected(link, "load"), "has_power": "no", "at": ""},
            changes,
        )

    def indicator(self, link: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            saw_fault = typed_choice(typed, "saw_fault") == "yes"
            return records.report_indicators(
                network, typed_switches(network, typed), at, saw_fault=saw_fault
            )

        name = self._selected_switch(link)
        self._ask(
            "A fault indicator was read",
            {"switches": name, "saw_fault": "", "at": ""},
            changes,
            first="saw_fault" if name else "",
        )

    def patrol(self, link: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            return records.report_patrol(
                network, split_ids(typed["patrolled"].strip(), network.segments.index), at
            )

        self._ask(
            "A patrol found nothing", {"patrolled": selected(link, "segment"), "at": ""}, changes
        )

    def withdraw(self, link: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], _: datetime) -> Iterable[Change]:
            kind = cast(ReportKind, typed_choice(typed, "kind")) if typed["kind"].strip() else None
            return records.withdraw(network, [typed["name"].strip()], kind)

        name = selected(link, "fault", "search", "segment", "switch", "load")
        self._ask("Withdraw a false report", {"name": name, "kind": ""}, changes)

    def move_done(self, link: Link) -> None:
        """Asks how the advised move in a search came out."""
        for search in self._report.searches if self._report else ():
            what, _ = move_wording(search)
            if search.move and link == Link("search", search.fault.device, detail=what):
                if search.move.kind == "patrol":
                    self._patrol_done(search.move)
                elif search.move.kind == "trial":
                    self._trial_done(search, search.move.switch or "")
                else:
                    self.indicator(Link("switch", search.move.switch or ""))
                return
        tell(self._app, "The advice has just changed. Look at it again.")

    def _trial_done(self, search: Search, switch: str) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            return records.record_trial(
                network, switch, at, has_held=typed_choice(typed, "breaker") == "held"
            )

        what, _ = move_wording(search)
        advice = f"This records all of it. {what}."
        self._ask(f"{search.fault.device} was tried", {"breaker": "", "at": ""}, changes, advice)

    def _patrol_done(self, move: NextMove) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            if not (found_on := typed["found_on"].strip()):
                raise InputError("found_on: name the segment, or write none.")
            if found_on not in network.segments.index and "none".startswith(found_on.lower()):
                return records.report_patrol(network, move.segments, at)
            return records.report_faults(
                network, [found_on], at, typed_number(typed, "repair_h"), typed["note"]
            )

        self._ask(
            f"{some_of(move.segments)}: patrolled",
            {"found_on": "", "at": "", "repair_h": "", "note": ""},
            changes,
            names={"found_on": ["none", *move.segments]},
        )
