"""Whether a tie can be counted on for more line, once some repairs are done.

It errs on the safe side. The feeder that gives the power is taken to carry all its own customers,
all that the advice has it feed over ties, and all that it has been counted on for so far.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from planner.storm.switching.limits import LoadFlows
from planner.switchgear.circuit import Circuit


@dataclass(frozen=True)
class _BackFeed:
    sections: frozenset[int] = frozenset()
    ties: frozenset[int] = frozenset()


class TieRoom:
    def __init__(
        self, flows: LoadFlows, circuit: Circuit, back_fed: Mapping[int, list[int]]
    ) -> None:
        """`back_fed` has the sections that each closed tie feeds when the advice is done."""
        self._flows = flows
        self._layout = flows.layout
        self._circuit = circuit
        # By the area that gives the power, and then by the first tie on the way from it.
        self._counted_on: dict[int, dict[int, _BackFeed]] = defaultdict(dict)
        behind_a_tie = {section for fed in back_fed.values() for section in fed}
        for tie, fed in back_fed.items():
            if fed and (near := circuit.beyond(tie, fed[0])) not in behind_a_tie:
                points = {point for section in fed for point, _ in circuit.beside[section]}
                ties = frozenset(points.intersection(back_fed))
                self._counted_on[self._layout.area[near]][tie] = _BackFeed(frozenset(fed), ties)

    def take(self, near: int, ties: tuple[int, ...], sections: Iterable[int]) -> bool:
        """Counts on these ties for these sections, if they fit. The first leads on from `near`."""
        helper = self._layout.area[near]
        feeds = self._counted_on[helper]
        first = ties[0]
        earlier = feeds.get(first, _BackFeed())
        feed = _BackFeed(earlier.sections.union(sections), earlier.ties.union(ties))
        others = [each for tie, each in feeds.items() if tie != first]
        # Line that is fed two ways would look stronger than it is when it is fed from one.
        if feed.ties not in (earlier.ties, frozenset(ties)) or any(
            not each.sections.isdisjoint(feed.sections) for each in others
        ):
            return False
        if not self._fits(helper, [feed, *others]):
            return False
        feeds[first] = feed
        return True

    def _fits(self, helper: int, feeds: list[_BackFeed]) -> bool:
        layout = self._layout
        check = layout.check
        stations = check.stations_of(helper)
        own = {s for area in (helper, *stations) for s in check.areas.sections.of(area).tolist()}
        taken = frozenset[int]().union(*(feed.sections for feed in feeds))
        points = {tie for feed in feeds for tie in feed.ties}
        for sections in (own - taken, *(feed.sections for feed in feeds)):
            points.update(
                point
                for section in sections
                for point, other in self._circuit.beside[section]
                if other in sections and point not in layout.ties
            )
        return not self._flows.limit(
            own | taken,
            points,
            stations=stations,
            load_change_mva=self._load_change_mva(helper, stations, taken),
        )

    def _load_change_mva(
        self, helper: int, stations: list[int], taken: frozenset[int]
    ) -> dict[int, complex]:
        """By area, for the stations' other feeders: what is moved to them, or off them."""
        layout = self._layout
        check = layout.check
        neighbours = {
            area
            for station in stations
            if not check.is_stiff[station]
            for area in check.areas.head_area[check.heads_by_station.of(station)].tolist()
        } - {helper}
        change: dict[int, complex] = defaultdict(complex)
        moved = set(taken)
        for area in sorted(neighbours):
            for feed in self._counted_on[area].values():
                for section in sorted(feed.sections - moved):
                    change[area] += layout.peak_mva[section]
                moved |= feed.sections
        for section in sorted(moved):
            if layout.area[section] in neighbours:
                change[layout.area[section]] -= layout.peak_mva[section]
        return change
