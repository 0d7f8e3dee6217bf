"""The measures that could be taken on a network, and their costs."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planner.electrical.levels import has_voltages
from planner.electrical.per_unit import branches
from planner.model.arrays import NONE, Array, Floats, Indices, Mask, pick
from planner.model.catalogue import of_type, type_is
from planner.model.change import Change
from planner.model.links import nodes, switch_ends, switch_segments
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.states import Arrangement
from planner.model.table import Table
from planner.money.cables import cable_for
from planner.money.prices import illustrative_note, unit_cost
from planner.optimiser.cables import fields_of_old_line, overloaded_as_cable
from planner.optimiser.sites import fuse_will_do, manual_switches, unprotected_segments
from planner.optimiser.ties import Tie, find_ties, position_notes, with_rows
from planner.topology.supply import supply

MeasureKind = Literal["cable", "remote", "fuse", "recloser", "tie"]
ON_EXISTING_LINES: tuple[MeasureKind, ...] = ("cable", "remote", "fuse", "recloser")
KINDS: tuple[MeasureKind, ...] = (*ON_EXISTING_LINES, "tie")

# The setting under `measures` that gives each device's unit cost.
_COST_SETTINGS: dict[MeasureKind, str] = {
    "remote": "remote_control",
    "fuse": "fuse",
    "recloser": "recloser",
}


@dataclass(frozen=True, kw_only=True)
class Measure:
    kind: MeasureKind
    target: str  # a switch for `remote`, or else a segment: for `tie`, the one that feeds it
    cost: float
    change: Change
    further_changes: tuple[Change, ...] = ()  # for `tie`, its switch; `change` is its line

    @property
    def changes(self) -> tuple[Change, ...]:
        return (self.change, *self.further_changes)

    @property
    def description(self) -> str:
        values = self.change.values or {}
        if self.kind == "cable":
            return f"Rebuild {self.target} as {values['type']}"
        if self.kind == "remote":
            return f"Remote-control {self.target}"
        if self.kind == "tie":
            ends = f"from {values['from_node']} to {values['to_node']}"
            return f"Build a tie {ends}, {values['length_km']:.2f} km"
        return f"Add a {self.kind} on {self.target}, at {values['node']}"


class Candidates:
    """Cablings, by segment, and switchings: remote control, new protective devices and new ties.

    `network` holds the new ties' lines, out of service, so that all sets have the same segments.
    A switching's number is its place in these arrays. The new ties come last.

        kind              switch        segment and node                  is_tie
        remote            the switch    where the switch sits             if the switch is open
        fuse, recloser    NONE          a segment, and its upstream end   no
        tie               NONE          the new line, and its open end    yes
    """

    def __init__(
        self, network: Network, kinds: Collection[MeasureKind] = ON_EXISTING_LINES
    ) -> None:
        most_ties = network.settings.measures.most_ties if "tie" in kinds else 0
        self.ties = find_ties(network, most_ties, runners_up=most_ties)
        unbuilt = [
            replace(tie.line, values={**(tie.line.values or {}), "status": "out"})
            for tie in self.ties
        ]
        self.network = network = with_rows(network, unbuilt) if unbuilt else network
        self.notes = position_notes(network) if most_ties else []
        self._cost_settings_used: list[str] = []

        # By segment.
        self.cable_type: Array = np.full(len(network.segments), None)
        self.cable_cost: Floats = np.full(len(network.segments), np.nan)  # NaN: not a candidate
        self._old_fields = fields_of_old_line(network)
        # Whether a load flow can tell how cabling changes what the ties pick up.
        self.cables_have_impedance = has_voltages(network)
        if "cable" in kinds:
            self._find_cablings()
        if has_voltages(network) and self.can_cable.any():
            self._check_cables()

        # By switching: first remote control, then the fuses and reclosers.
        switch = manual_switches(network) if "remote" in kinds else np.arange(0)
        segment, is_fuse = _new_protection(network, kinds)
        self.switch: Indices = np.append(switch, np.full(len(segment), NONE))
        self.segment: Indices = np.append(switch_segments(network)[switch], segment)
        self.node: Indices = np.append(
            nodes(network).of_end[switch_ends(network)[switch]],
            supply(network, Arrangement()).upstream_node[segment],
        )
        self.kind: Array = np.append(
            np.full(len(switch), "remote"), np.where(is_fuse, "fuse", "recloser")
        )
        self.is_tie: Mask = pick(network.switches["open"], self.switch, 0) == 1
        self.cost: Floats = np.zeros(len(self.kind))
        for kind, setting in _COST_SETTINGS.items():
            self.cost[self.is_kind(kind)] = unit_cost(network, setting)
            if kind in self.kind:
                self._cost_settings_used.append(setting)
        if self.ties:
            self._add_ties()
        self.notes += illustrative_note(network, list(dict.fromkeys(self._cost_settings_used)))

    @property
    def can_cable(self) -> Mask:
        return ~np.isnan(self.cable_cost)

    def is_kind(self, kind: MeasureKind) -> Mask:
        """By switching."""
        matches: Mask = self.kind == kind
        return matches

    def cabling(self, segment: int) -> Measure:
        segments = self.network.segments
        name = segments.ids[segment]
        cleared = {field: None for field, given in self._old_fields.items() if given[segment]}
        change = Change("segments", name, {"type": self.cable_type[segment], **cleared})
        cost = float(self.cable_cost[segment])
        return Measure(kind="cable", target=name, cost=cost, change=change)

    def switching(self, number: int) -> Measure:
        network = self.network
        kind: MeasureKind = self.kind.item(number)
        cost = float(self.cost[number])
        remote_h = network.settings.measures.remote_h
        if kind == "remote":
            name = network.switches.ids[self.switch[number]]
            change = Change("switches", name, {"switching_h": remote_h})
            return Measure(kind=kind, target=name, cost=cost, change=change)

        segment = self.segment[number]
        from_node = nodes(network).of_end[segment]
        if kind == "tie":
            (tie,) = self._new_ties([number])
            target = network.segments.ids[supply(network, Arrangement()).feeding_segment[from_node]]
            return Measure(
                kind=kind, target=target, cost=cost, change=tie.line, further_changes=(tie.switch,)
            )

        target = network.segments.ids[segment]
        end = "from_node" if from_node == self.node[number] else "to_node"
        row = {
            "segment": target,
            "node": network.segments[end][segment],
            "kind": "fuse" if kind == "fuse" else "breaker",
            "switching_h": 1.0 if kind == "fuse" else remote_h,
        }
        name = f"{target}/{kind}"
        while name in network.switches.index:
            name += "+"
        return Measure(kind=kind, target=target, cost=cost, change=Change("switches", name, row))

    def with_cable(self, chosen: Mask) -> Table:
        """The segments, with these rebuilt as cable."""
        segments = self.network.segments
        cleared = {
            field: np.where(chosen, segments.fields[field].column([None]), segments[field])
            for field in self._old_fields
        }
        return segments.with_columns(
            type=np.where(chosen, self.cable_type, segments["type"]), **cleared
        )

    def built(self, segments: Table, numbers: Iterable[int]) -> Table:
        """The segments, with the lines of the new ties among these switchings in service."""
        if not (ties := self._new_ties(numbers)):
            return segments
        return segments.edited({tie.id: {"status": "in"} for tie in ties}, removed=(), added=())

    def switched(self, numbers: Iterable[int]) -> Table:
        """The switches, with these switchings made."""
        switches = self.network.switches
        edited = {}
        added = []
        for number in sorted(numbers):
            change = self.switching(number).changes[-1]  # a tie's switch comes after its line
            values = dict(change.values or {})
            if change.id in switches.index:
                edited[change.id] = values
            else:
                added.append({"id": change.id, **values})
        return switches.edited(edited, removed=(), added=added)

    def cautions(self, numbers: Collection[int]) -> list[str]:
        """Whether a fuse will do was judged before any new tie was built."""
        network = self.network
        paths = supply(self.network, Arrangement())
        ends = [end for tie in self._new_ties(numbers) for end in (tie.from_node, tie.to_node)]
        # By segment: whether it feeds an end of a new tie, directly or further down.
        feeds_tie = np.zeros(len(network.segments), np.bool_)
        feeds_tie[paths.feeding_segment[nodes(network).numbers(np.array(ends, object))]] = True
        feeds_tie = paths.tree.up(feeds_tie, np.logical_or)
        is_fuse = self.is_kind("fuse")
        fused = [self.segment[number] for number in sorted(numbers) if is_fuse[number]]
        if not (names := [network.segments.ids[row] for row in fused if feeds_tie[row]]):
            return []
        return [
            f"A new tie lies behind the new fuse on {some_of(names)}. Check that a fuse can carry "
            "the reserve power; a recloser costs more."
        ]

    def _find_cablings(self) -> None:
        network = self.network
        length_km = self.network.segments["length_km"]
        overhead = (of_type(network, "exposed") == 1) & type_is(network, "per", "km")
        overhead &= supply(network, Arrangement()).live_segment & (length_km > 0)
        is_low = type_is(network, "voltage", "lv")
        for prefix, rows in (("", overhead & ~is_low), ("lv_", overhead & is_low)):
            if rows.any():
                cable = cable_for(network, prefix)
                self._cost_settings_used += cable.prices
                self.cable_type[rows] = cable.type
                self.cable_cost[rows] = length_km[rows] * cable.cost_per_km
                if not getattr(network.settings.measures, setting := f"{prefix}cable_type"):
                    self.notes.append(
                        f"{'Low' if prefix else 'Medium'}-voltage overhead line is rebuilt as "
                        f"{cable.type}; measures.{setting} sets that."
                    )

    def _check_cables(self) -> None:
        network = self.network
        cabled = network.replaced([self.with_cable(self.can_cable)])
        if (too_weak := self.can_cable & overloaded_as_cable(network, cabled)).any():
            self.cable_cost[too_weak] = np.nan
            self.notes.append(
                f"Not rebuilt, since {some_of(sorted(set(self.cable_type[too_weak])))} could not "
                f"carry the peak current: {some_of(network.segments.ids[too_weak])}."
            )
        if unknown := set(self.cable_type[self.can_cable & branches(cabled).lacks_impedance]):
            self.cables_have_impedance = False
            self.notes.append(
                f"The type {some_of(sorted(unknown))} has no r_ohm_per_km, so a feeder that gets "
                "it has no load flow, and its ties may pick up less than is counted. Give it one."
            )

    def _add_ties(self) -> None:
        network = self.network
        rows = network.segments.rows_of([tie.id for tie in self.ties])
        self.switch = np.append(self.switch, np.full(len(rows), NONE))
        self.segment = np.append(self.segment, rows)
        self.node = np.append(self.node, nodes(network).of_end[len(network.segments) + rows])
        self.kind = np.append(self.kind, np.full(len(rows), "tie"))
        self.is_tie = np.append(self.is_tie, np.ones(len(rows), np.bool_))
        self.cost = np.append(self.cost, [tie.cost for tie in self.ties])
        self._cost_settings_used += [*cable_for(network).prices, "recloser"]

    def _new_ties(self, numbers: Iterable[int]) -> list[Tie]:
        first = len(self.kind) - len(self.ties)
        return [self.ties[number - first] for number in numbers if number >= first]


def _new_protection(network: Network, kinds: Collection[MeasureKind]) -> tuple[Indices, Mask]:
    """The segments that can get a device, and which of those get a fuse, not a recloser."""
    segments = unprotected_segments(network)
    is_fuse = fuse_will_do(network)[segments] & ("fuse" in kinds)
    allowed = is_fuse | ("recloser" in kinds)
    return segments[allowed], is_fuse[allowed]
