"""The switching that isolates the faults and restores the most customers, quickest switches first.

For each switching time in turn, supply spreads into the dark zones that hold no fault. Each time
it does, every closed switch at the edge of what it takes is opened first. So it never closes onto
a fault, and never makes a loop.
"""

from collections import deque
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from typing import Literal

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask, sums
from planner.model.network import Network, derived
from planner.model.switched import standing_faults, switch_positions
from planner.storm.grid import Grid, faulted_now, grid, open_now, planned_arrangement
from planner.topology.capacity import TOLERANCE_KW, Route
from planner.topology.graph import search_tree
from planner.topology.joints import neighbours


@dataclass(frozen=True)
class Step:
    switch: str
    action: Literal["open", "close"]
    purpose: Literal["isolate", "limit", "restore", "normal"]
    after_h: float  # the switching time of the slowest switch that it goes with
    fault: str | None  # the faulted segment
    restores: float = 0.0  # customers, once it is done
    recloses: str | None = None  # a breaker or fuse that has tripped, and can then be closed again
    batch: int = 0  # steps with the same number belong together, and must be done in order


@dataclass(frozen=True)
class Switching:
    steps: list[Step]  # in order
    restored_h: Floats  # by section: 0 where there is power now, infinite where a repair is needed
    on_limited_tie: Mask  # by section, when all steps are done
    reconnect_h: dict[str, float] = field(default_factory=dict)  # after each fault's repair
    overloads: list[str] = field(default_factory=list)


def tie_limits_kw(network: Network, site: Grid) -> Floats:
    return site.links.least(np.where(site.normally_open, network.switches["capacity_kw"], np.nan))


@derived
def switching_advice(network: Network) -> Switching:
    site = grid(network, planned_arrangement(network))
    if not standing_faults(network) and not switch_positions(network):
        return Switching([], np.zeros(site.size), np.zeros(site.size, np.bool_))
    return _Adviser(network, site).advise()


class _Adviser:
    def __init__(self, network: Network, site: Grid) -> None:
        self._site, self._links = site, site.links
        self._ids, self._switching_h = network.switches.ids, network.switches["switching_h"]
        self._is_disconnector = network.switches["kind"] == "disconnector"
        self._is_open, self._faulted = open_now(network, site), faulted_now(network, site)
        self._faults = list(standing_faults(network))
        self._fault_in = dict(zip(self._faulted.tolist(), standing_faults(network), strict=True))
        self._switches: dict[int, list[int]] = {}  # by joint, the quickest first
        for switch in np.argsort(self._switching_h, kind="stable").tolist():
            self._switches.setdefault(int(site.links.of_switch[switch]), []).append(switch)
        self._limit_kw: list[float] = tie_limits_kw(network, site).tolist()
        self._is_tie: list[bool] = site.open_joints(site.normally_open).tolist()
        self._open: list[bool] = site.open_joints(self._is_open).tolist()
        self._dark = site.dark(self._is_open, self._faulted)
        self._wanted = self._dark & ~site.dark(site.normally_open, np.arange(0))
        self._restored_h = np.where(self._dark, np.inf, 0.0)
        self._route: dict[int, Route] = {}  # by section, where it passes a limited tie
        self._used_kw: dict[int, float] = {}
        self._steps: list[Step] = []
        self._measure_present_load()

    def advise(self) -> Switching:
        overloads = [
            f"{self._ids[self._switches[tie][0]]} carries {kw:,.0f} kW, above its "
            f"{self._limit_kw[tie]:,.0f}. Shed load."
            for tie, kw in self._used_kw.items()
            if kw > self._limit_kw[tie] + TOLERANCE_KW
        ]
        for time_h in np.unique(np.append(self._switching_h, 0.0)).tolist():
            if (self._dark & self._wanted).any():
                self._spread(time_h)
        self._isolate()
        self._return_to_normal()
        limited = np.zeros(self._site.size, np.bool_)
        limited[list(self._route)] = True
        return Switching(self._steps, self._restored_h, limited, self._reconnect_h(), overloads)

    def _reconnect_h(self) -> dict[str, float]:
        """The slowest of the switches that have been opened around each fault."""
        links, slowest_h = self._links, np.zeros(self._site.size)
        opened = np.flatnonzero(
            self._is_open & ~self._site.normally_open & (links.of_switch != NONE)
        )
        for side in (links.one, links.other):
            np.maximum.at(slowest_h, side[links.of_switch[opened]], self._switching_h[opened])
        return dict(zip(self._faults, slowest_h[self._faulted].tolist(), strict=True))

    def _measure_present_load(self) -> None:
        """Ties that are closed already carry whatever would be dark without them."""
        site, links = self._site, self._links
        limited = np.isfinite(self._limit_kw) & ~np.array(self._open, np.bool_)
        live = ~np.array(self._open, np.bool_) & ~self._dark[links.one] & ~self._dark[links.other]
        if not (ties := np.flatnonzero(limited & live)).size:
            return
        part, root = site.parts(live & ~limited), site.size
        one = np.append(part[links.one[ties]], part[links.fed])
        other = np.append(part[links.other[ties]], np.full(len(links.fed), root))
        parent = search_tree(root + 1, one, other, root).parent
        feeding: dict[int, int] = {}
        for tie, a, b in zip(ties.tolist(), one.tolist(), other.tolist(), strict=False):
            feeding |= {b: tie} if parent[b] == a else {a: tie} if parent[a] == b else {}
        for section in np.flatnonzero(np.isin(part, list(feeding))).tolist():
            route, above = [], int(part[section])
            while above in feeding:
                route.append(feeding[above])
                above = int(parent[above])
            self._route[section] = tuple(route)
            self._burden(tuple(route), float(site.kw[section]))

    def _burden(self, route: Route, kw: float) -> None:
        for tie in route:
            self._used_kw[tie] = self._used_kw.get(tie, 0.0) + kw

    def _spread(self, time_h: float) -> None:
        site, links = self._site, self._links
        closed = ~np.array(self._open, np.bool_)
        operable = site.protective | (links.least(self._switching_h) <= time_h)
        zone = site.parts(closed & ~operable)
        closes_at_h = -links.least(np.where(self._is_open, -self._switching_h, np.nan))
        near = np.flatnonzero(
            (self._dark[links.one] | self._dark[links.other]) & (operable | ~closed)
        )
        zones = _Zones(site, zone, self._dark, self._wanted, self._fault_in, near)

        ways: list[tuple[tuple[bool, bool, float, float], int, int, int]] = []

        def offer(joint: int, dark: int, live_section: int) -> None:
            if not self._open[joint] or closes_at_h[joint] <= time_h:
                room_kw = min(
                    (self._limit_kw[t] for t in self._route_over(joint, live_section)),
                    default=np.inf,
                )
                rank = (self._open[joint], self._is_tie[joint], -room_kw, float(closes_at_h[joint]))
                heappush(ways, (rank, joint, dark, live_section))

        def offer_from(joint: int) -> None:
            for live, dark in (
                (links.one[joint], links.other[joint]),
                (links.other[joint], links.one[joint]),
            ):
                if not self._dark[live] and self._dark[dark]:
                    offer(joint, int(zone[dark]), int(live))

        for source in links.fed[self._dark[links.fed]].tolist():
            heappush(ways, ((False, False, -np.inf, 0.0), NONE, int(zone[source]), NONE))
        for joint in near.tolist():
            offer_from(joint)
        while ways:
            _, joint, first, live_section = heappop(ways)
            route = self._route_over(joint, live_section)
            taken = self._flood(zones, first, route)
            if taken and zones.worth_taking(taken, self._open, closes_at_h <= time_h):
                for onward in self._take(zones, taken, joint, route, time_h):
                    offer_from(onward)

    def _route_over(self, joint: int, live_section: int) -> Route:
        return self._extended(self._route.get(live_section, ()), joint)

    def _extended(self, route: Route, joint: int) -> Route:
        is_limited = joint != NONE and self._limit_kw[joint] < np.inf
        return (*route, joint) if is_limited else route

    def _flood(self, zones: "_Zones", first: int, route: Route) -> dict[int, Route]:
        """Whole zones over closed switches, nearest first, as far as the ties can carry them."""
        taken: dict[int, Route] = {}
        extra_kw: dict[int, float] = {}
        waiting = deque([(first, route)])
        while waiting:
            zone, route = waiting.popleft()
            if zone in taken or not zones.is_free(zone):
                continue
            kw = zones.kw[zone]
            loads = ((self._used_kw.get(t, 0.0) + extra_kw.get(t, 0.0) + kw, t) for t in route)
            if all(load_kw <= self._limit_kw[tie] + TOLERANCE_KW for load_kw, tie in loads):
                taken[zone] = route
                extra_kw |= {tie: extra_kw.get(tie, 0.0) + kw for tie in route}
                waiting += (
                    (other, self._extended(route, joint))
                    for joint, other in zones.next[zone]
                    if not self._open[joint]
                )
        return taken

    def _take(
        self, zones: "_Zones", taken: dict[int, Route], entry: int, route: Route, time_h: float
    ) -> list[int]:
        """Records the steps, and gives the joints at the new edge."""
        edge = [
            (j, other)
            for zone in taken
            for j, other in zones.next[zone]
            if other not in taken and j != entry
        ]
        fault = zones.fault_near(taken)
        steps = [
            Step(
                self._ids[self._operate(joint, True)[0]],
                "open",
                "isolate" if other in zones.fault else "limit",
                time_h,
                zones.fault.get(other, fault),
            )
            for joint, other in edge
            if not self._open[joint]
        ]
        customers = sum(zones.customers[zone] for zone in taken)
        if entry != NONE and self._open[entry]:
            steps += [
                Step(self._ids[s], "close", "restore", time_h, fault)
                for s in self._operate(entry, False)
            ]
        elif steps and entry != NONE:
            tripped = next((s for s in self._switches[entry] if not self._is_disconnector[s]), None)
            steps[-1] = replace(steps[-1], recloses=None if tripped is None else self._ids[tripped])
        if steps:
            steps[-1] = replace(steps[-1], restores=customers)
        self._add(steps)
        for zone, own in taken.items():
            members = zones.energise(zone)
            self._dark[members], self._restored_h[members] = False, time_h
            self._burden(own, zones.kw[zone])
            self._route |= dict.fromkeys(members, own) if own else {}
        return [joint for joint, _ in edge]

    def _add(self, steps: list[Step]) -> None:
        batch = self._steps[-1].batch + 1 if self._steps else 1
        self._steps += [replace(step, batch=batch) for step in steps]

    def _operate(self, joint: int, to_open: bool) -> list[int]:
        """One switch opens a joint. To close it, all of its switches must be closed."""
        own = self._switches[joint]
        moved = own[:1] if to_open else [switch for switch in own if self._is_open[switch]]
        if to_open:  # a breaker or fuse is as good as open already, however slow it is
            moved = [next((s for s in own if not self._is_disconnector[s]), own[0])]
        self._is_open[moved], self._open[joint] = to_open, to_open
        return moved

    def _isolate(self) -> None:
        """What is left to open around each fault, for the crew's sake."""
        links = self._links
        beside = np.isin(links.one, self._faulted) | np.isin(links.other, self._faulted)
        for joint in np.flatnonzero(
            beside & ~self._site.protective & (links.one != links.other)
        ).tolist():
            if not self._open[joint]:
                fault = (
                    self._fault_in.get(int(links.one[joint]))
                    or self._fault_in[int(links.other[joint])]
                )
                (switch,) = self._operate(joint, True)
                after_h = float(self._switching_h[switch])
                self._add([Step(self._ids[switch], "open", "isolate", after_h, fault)])

    def _return_to_normal(self) -> None:
        """Where no fault is left. Closing comes before opening, so that nobody is cut off."""
        site = self._site
        group = site.groups(~site.open_joints(site.normally_open & self._is_open), self._faulted)
        is_calm = ~np.isin(site.group_of_joints(group), group[self._faulted])
        moved = np.flatnonzero(
            (self._is_open != site.normally_open) & (site.links.of_switch != NONE)
        )
        moved = moved[is_calm[site.links.of_switch[moved]]]
        batches: dict[int, list[Step]] = {}
        of_joint = site.group_of_joints(group)
        for switch in moved[np.argsort(site.normally_open[moved], kind="stable")].tolist():
            action: Literal["open", "close"] = "open" if site.normally_open[switch] else "close"
            step = Step(self._ids[switch], action, "normal", float(self._switching_h[switch]), None)
            batches.setdefault(int(of_joint[site.links.of_switch[switch]]), []).append(step)
        for steps in batches.values():
            self._add(steps)


class _Zones:
    """The dark zones at one switching time."""

    def __init__(
        self,
        site: Grid,
        zone: Indices,
        dark: Mask,
        wanted: Mask,
        faults: dict[int, str],
        near: Indices,
    ) -> None:
        size = int(zone.max()) + 1
        self.next = neighbours(size, zone[site.links.one], zone[site.links.other], near)
        self.kw: list[float] = sums(zone, site.kw, size).tolist()
        self.customers: list[float] = sums(zone, site.customers, size).tolist()
        self.fault = {int(zone[section]): name for section, name in faults.items()}
        self._wanted = set(zone[wanted & dark & (site.customers > 0)].tolist())
        self._members: dict[int, list[int]] = {}
        for section, own in zip(np.flatnonzero(dark).tolist(), zone[dark].tolist(), strict=True):
            self._members.setdefault(own, []).append(section)

    def is_free(self, zone: int) -> bool:
        return zone in self._members and zone not in self.fault

    def energise(self, zone: int) -> list[int]:
        return self._members.pop(zone)

    def worth_taking(self, taken: dict[int, Route], is_open: list[bool], can_close: Mask) -> bool:
        """Whether they have customers, or lead over a tie to some who are waiting."""
        seen, waiting = set(taken), list(taken)
        while waiting:
            if (zone := waiting.pop()) in self._wanted:
                return True
            for joint, other in self.next[zone]:
                is_tie_or_beyond = can_close[joint] if is_open[joint] else zone not in taken
                if is_tie_or_beyond and other not in seen and self.is_free(other):
                    seen.add(other)
                    waiting.append(other)
        return False

    def fault_near(self, taken: dict[int, Route]) -> str | None:
        seen, waiting = set(taken), deque(taken)
        while waiting:
            if (zone := waiting.popleft()) in self.fault:
                return self.fault[zone]
            fresh = [
                other
                for _, other in self.next[zone]
                if other not in seen and other in self._members
            ]
            seen.update(fresh)
            waiting += fresh
        return None
