"""The measures that could be taken on a network, and their costs."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from planner.allocation.prices import illustrative_note, unit_cost
from planner.model.arrays import NONE, Array, Floats, Indices, Mask, pick, sums
from planner.model.catalogue import catalogue, of_type, type_is
from planner.model.change import Change
from planner.model.links import load_nodes, nodes, switch_ends, switch_segments
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.model.states import Arrangement
from planner.model.table import Record, Table
from planner.topology.supply import supply

KINDS = ("cable", "remote", "fuse", "recloser")
_CABLED: Record = {
    "failure_rate": None,
    "repair_h": None,
}  # the old line's figures do not carry over


@dataclass(frozen=True)
class Measure:
    kind: str
    target: str  # a switch for `remote`, or else a segment
    cost: float
    change: Change

    @property
    def description(self) -> str:
        values = self.change.values or {}
        if self.kind == "cable":
            return f"Rebuild {self.target} as {values['type']}"
        if self.kind == "remote":
            return f"Remote-control {self.target}"
        return f"Add a {self.kind} on {self.target}, at {values['node']}"


class Candidates:
    """Cablings, by segment, and switchings: remote control and new protective devices."""

    def __init__(self, network: Network, kinds: Collection[str] = KINDS) -> None:
        self.network = network
        self.notes: list[str] = []
        self._priced: list[str] = []
        self.cable_type: Array = np.full(len(network.segments), None)
        self.cable_cost: Floats = np.full(len(network.segments), np.nan)  # NaN: not a candidate
        if "cable" in kinds:
            self._find_cablings()

        segment, is_fuse = self._protectable()
        allowed = np.where(is_fuse & ("fuse" in kinds), True, "recloser" in kinds)
        segment, is_fuse = segment[allowed], is_fuse[allowed] & ("fuse" in kinds)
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
            self._priced += [price] * (kind in self.kind)
        self.notes += illustrative_note(network, self._priced)

    @property
    def can_cable(self) -> Mask:
        return ~np.isnan(self.cable_cost)

    def cabling(self, segment: int) -> Measure:
        name = self.network.segments.ids[segment]
        stale = {f: None for f in _CABLED if not np.isnan(self.network.segments[f][segment])}
        change = Change("segments", name, {"type": self.cable_type[segment], **stale})
        return Measure("cable", name, float(self.cable_cost[segment]), change)

    def switching(self, number: int) -> Measure:
        network, kind, cost = self.network, str(self.kind[number]), float(self.cost[number])
        remote_h = network.settings.measures.remote_h
        if kind == "remote":
            name = network.switches.ids[self.switch[number]]
            return Measure(kind, name, cost, Change("switches", name, {"switching_h": remote_h}))
        segment = self.segment[number]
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
            **{field: np.where(chosen, np.nan, segments[field]) for field in _CABLED},
        )

    def switched(self, numbers: Iterable[int]) -> Table:
        changes = [self.switching(number).change for number in sorted(numbers)]
        known = self.network.switches.index
        return self.network.switches.edited(
            {change.id: dict(change.values or {}) for change in changes if change.id in known},
            (),
            [{"id": c.id, **(c.values or {})} for c in changes if c.id not in known],
        )

    def _find_cablings(self) -> None:
        network, length_km = self.network, self.network.segments["length_km"]
        overhead = (of_type(network, "exposed") == 1) & type_is(network, "per", "km")
        overhead &= supply(network, Arrangement()).live_segment & (length_km > 0)
        is_low = type_is(network, "voltage", "lv")
        for prefix, rows in (("", overhead & ~is_low), ("lv_", overhead & is_low)):
            if rows.any():
                cable, price = self._cable(prefix), f"{prefix}cable_per_km"
                per_km = getattr(network.settings.measures, price) or cable["cost"]
                self._priced += [price] * (not per_km)
                self.cable_type[rows] = cable["id"]
                self.cable_cost[rows] = length_km[rows] * float(per_km or unit_cost(network, price))

    def _cable(self, prefix: str) -> Record:
        setting = f"{prefix}cable_type"
        types = {
            str(row["id"]): row for row in catalogue(self.network).records() if row["per"] == "km"
        }
        if name := getattr(self.network.settings.measures, setting):
            if name not in types:
                raise InputError(
                    f"measures.{setting}: '{name}' is no per-km type.{suggestion(name, types)}"
                )
            return types[name]
        own = [
            row
            for name, row in types.items()
            if name in self.network.types.index
            and not row["exposed"]
            and (row["voltage"] == "lv") == bool(prefix)
            and row["failure_rate"]
        ]
        cable = min(
            own,
            key=lambda row: float(row["failure_rate"] or 0) * float(row["repair_h"] or 0),
            default=types.get("lv_ground_cable" if prefix else "urban_mv_cable", {}),
        )
        self.notes.append(
            f"Overhead line is rebuilt as {cable['id']}; measures.{setting} sets that."
        )
        return cable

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
        paths, count = supply(network, Arrangement()), len(network.segments)
        switch_nodes = nodes(network).of_end[switch_ends(network)]
        segment, is_open = switch_segments(network), network.switches["open"] == 1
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
