"""The measures that could be taken on a network, and their costs."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import NONE, Array, Floats, Indices, Mask, pick, sums
from planner.model.catalogue import ageing_types, of_type, type_is
from planner.model.change import Change
from planner.model.links import load_nodes, nodes, switch_ends, switch_segments
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.states import Arrangement
from planner.model.table import Table
from planner.money.cables import cable_for
from planner.money.prices import illustrative_note, unit_cost
from planner.optimiser.ties import Tie, find_ties, position_notes, with_rows
from planner.topology.supply import supply

ON_EXISTING_LINES = ("cable", "remote", "fuse", "recloser")
KINDS = (*ON_EXISTING_LINES, "tie")


@dataclass(frozen=True)
class Measure:
    kind: str
    target: str  # a switch for `remote`, or else a segment: for `tie`, the one that feeds it
    cost: float
    change: Change
    further_changes: tuple[Change, ...] = ()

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
    """

    def __init__(self, network: Network, kinds: Collection[str] = ON_EXISTING_LINES) -> None:
        most = network.settings.measures.most_ties if "tie" in kinds else 0
        self.ties = find_ties(network, most, runners_up=most)
        unbuilt = [
            replace(tie.line, values={**(tie.line.values or {}), "status": "out"})
            for tie in self.ties
        ]
        self.network = network = with_rows(network, unbuilt) if unbuilt else network
        self.notes = position_notes(network) if most else []
        self._priced: list[str] = []
        self.cable_type: Array = np.full(len(network.segments), None)
        self.cable_cost: Floats = np.full(len(network.segments), np.nan)  # NaN: not a candidate
        if "cable" in kinds:
            self._find_cablings()

        segment, is_fuse = self._protectable()
        allowed = np.where(is_fuse & ("fuse" in kinds), True, "recloser" in kinds)
        segment = segment[allowed]
        is_fuse = is_fuse[allowed] & ("fuse" in kinds)
        switch = self._manual() if "remote" in kinds else np.arange(0)
        ends = nodes(network).of_end
        # One entry for each switching.
        self.switch: Indices = np.append(switch, np.full(len(segment), NONE))
        self.segment: Indices = np.append(switch_segments(network)[switch], segment)
        self.node: Indices = np.append(
            ends[switch_ends(network)[switch]],
            supply(network, Arrangement()).upstream_node[segment],
        )
        self.kind: Array = np.append(
            np.full(len(switch), "remote"), np.where(is_fuse, "fuse", "recloser")
        )
        self.is_tie: Mask = pick(network.switches["open"], self.switch, 0) == 1
        self.cost: Floats = np.zeros(len(self.kind))
        for kind, price in (
            ("remote", "remote_control"),
            ("fuse", "fuse"),
            ("recloser", "recloser"),
        ):
            self.cost[self.kind == kind] = unit_cost(network, price)
            if kind in self.kind:
                self._priced.append(price)
        if self.ties:
            self._add_ties()
        self.notes += illustrative_note(network, list(dict.fromkeys(self._priced)))

    @property
    def can_cable(self) -> Mask:
        return ~np.isnan(self.cable_cost)

    def cabling(self, segment: int) -> Measure:
        name = self.network.segments.ids[segment]
        stale = {
            f: None
            for f in _left_behind(self.network)
            if not np.isnan(self.network.segments[f][segment])
        }
        change = Change("segments", name, {"type": self.cable_type[segment], **stale})
        return Measure("cable", name, float(self.cable_cost[segment]), change)

    def switching(self, number: int) -> Measure:
        network = self.network
        kind = str(self.kind[number])
        cost = float(self.cost[number])
        remote_h = network.settings.measures.remote_h
        if kind == "remote":
            name = network.switches.ids[self.switch[number]]
            return Measure(kind, name, cost, Change("switches", name, {"switching_h": remote_h}))
        segment = self.segment[number]
        if kind == "tie":
            (tie,) = self._new_ties([number])
            host = supply(network, Arrangement()).feeding_segment[nodes(network).of_end[segment]]
            return Measure(kind, network.segments.ids[host], cost, tie.line, (tie.switch,))
        at_from = nodes(network).of_end[segment] == self.node[number]
        target = network.segments.ids[segment]
        row = {
            "segment": target,
            "node": network.segments["from_node" if at_from else "to_node"][segment],
            "kind": "fuse" if kind == "fuse" else "breaker",
            "switching_h": 1.0 if kind == "fuse" else remote_h,
        }
        name = f"{target}/{kind}"
        while name in network.switches.index:
            name += "+"
        return Measure(kind, target, cost, Change("switches", name, row))

    def with_cable(self, chosen: Mask) -> Table:
        segments = self.network.segments
        return segments.with_columns(
            type=np.where(chosen, self.cable_type, segments["type"]),
            **{
                field: np.where(chosen, np.nan, segments[field])
                for field in _left_behind(self.network)
            },
        )

    def built(self, segments: Table, numbers: Iterable[int]) -> Table:
        """The segments, with the lines of the new ties among these switchings in service."""
        ties = self._new_ties(numbers)
        return segments.edited({t.id: {"status": "in"} for t in ties}, (), ()) if ties else segments

    def switched(self, numbers: Iterable[int]) -> Table:
        changes = [self.switching(number).changes[-1] for number in sorted(numbers)]
        known = self.network.switches.index
        return self.network.switches.edited(
            {change.id: dict(change.values or {}) for change in changes if change.id in known},
            (),
            [{"id": c.id, **(c.values or {})} for c in changes if c.id not in known],
        )

    def cautions(self, numbers: Collection[int]) -> list[str]:
        """Whether a fuse will do was judged before any new tie was built."""
        network = self.network
        paths = supply(self.network, Arrangement())
        ends = [end for tie in self._new_ties(numbers) for end in (tie.from_node, tie.to_node)]
        carries = np.zeros(len(network.segments), np.bool_)
        carries[paths.feeding_segment[nodes(network).numbers(np.array(ends, object))]] = True
        carries = paths.tree.up(carries, np.logical_or)
        fused = [self.segment[n] for n in sorted(numbers) if self.kind[n] == "fuse"]
        if not (names := [network.segments.ids[row] for row in fused if carries[row]]):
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
                self._priced += cable.prices
                self.cable_type[rows] = cable.type
                self.cable_cost[rows] = length_km[rows] * cable.cost_per_km
                if not getattr(network.settings.measures, setting := f"{prefix}cable_type"):
                    self.notes.append(
                        f"{'Low' if prefix else 'Medium'}-voltage overhead line is rebuilt as "
                        f"{cable.type}; measures.{setting} sets that."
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
        self._priced += [*cable_for(network).prices, "recloser"]

    def _new_ties(self, numbers: Iterable[int]) -> list[Tie]:
        first = len(self.kind) - len(self.ties)
        return [self.ties[number - first] for number in numbers if number >= first]

    def _manual(self) -> Indices:
        switches = self.network.switches
        operated = (switches["kind"] == "disconnector") | (switches["open"] == 1)
        operated &= self.network.segments["status"][switch_segments(self.network)] == "in"
        return np.flatnonzero(
            operated & (switches["switching_h"] > self.network.settings.measures.remote_h)
        )

    def _protectable(self) -> tuple[Indices, Mask]:
        """Medium-voltage segments with no protection at their start, and where a fuse will do."""
        network = self.network
        paths = supply(network, Arrangement())
        count = len(network.segments)
        switch_nodes = nodes(network).of_end[switch_ends(network)]
        segment = switch_segments(network)
        is_open = network.switches["open"] == 1
        bounding = (network.switches["kind"] != "disconnector") | is_open
        free = paths.live_segment & ~type_is(network, "voltage", "lv")
        free[segment[bounding & (paths.upstream_node[segment] == switch_nodes)]] = False

        def below(at_nodes: Indices, weights: Array) -> Floats:
            feeding = paths.feeding_segment[at_nodes]
            return paths.tree.up(sums(feeding[feeding != NONE], weights[feeding != NONE], count))

        # A segment that feeds neither of its ends is a tie or closes a loop.
        ends = nodes(network).of_end.reshape(2, -1)
        closing = (paths.feeding_segment[ends] != np.arange(count)).all(axis=0)
        closing &= network.segments["status"] == "in"
        meshed = closing | (below(ends[:, closing].ravel(), np.ones(2 * closing.sum())) > 0)
        customers = below(load_nodes(network), network.loads["customers"])
        is_fuse = ~meshed & (customers <= network.settings.measures.fuse_most_customers)
        return np.flatnonzero(free), is_fuse[free]


def _left_behind(network: Network) -> list[str]:
    """The old line's figures, which do not carry over to its cable."""
    return ["failure_rate", "repair_h", *(["built_year"] if ageing_types(network) else [])]
