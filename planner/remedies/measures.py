"""The measures that could help one failing fuse, and sets of them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from planner.model.arrays import NONE, Floats, Indices, Mask
from planner.model.links import nodes, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.money.prices import unit_cost
from planner.remedies.circuits import Circuit
from planner.remedies.ratings import FusePlaces, Ratings
from planner.remedies.spans import span_works
from planner.shock.disconnection import disconnection, earth_fault_loops
from planner.shock.fuse_curves import RATINGS_A
from planner.shock.protection import protection
from planner.shock.survey import in_stretch
from planner.topology.supply import supply

MeasureKind = Literal["smaller_fuse", "section_fuse", "pen", "rebuild", "electrode", "bonding"]
MeasureSet = tuple[int, ...]  # numbers in `Options.measures`, in rising order

PRICES: dict[MeasureKind, str] = {
    "smaller_fuse": "lv_fuse_change",
    "section_fuse": "lv_section_fuse",
    "pen": "lv_pen_per_km",
    "rebuild": "lv_line_per_km",
    "electrode": "earth_electrode",
    "bonding": "bonding",
}
REVISABLE: tuple[MeasureKind, ...] = ("smaller_fuse", "pen", "rebuild")


class Measure(NamedTuple):
    kind: MeasureKind
    row: int  # of the switch for a smaller fuse, of the load for bonding, or else of the segment
    cost: float
    place: int = NONE  # for a fuse: its number in `FusePlaces`
    sizes: tuple[int, ...] = ()  # for a span: its numbers in `SpanWorks.sizes`, the thinnest first


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A set of measures that can be built."""

    taken: MeasureSet
    ratings: Ratings
    cost: float
    sizes: Mapping[int, int] = field(default_factory=dict)  # by measure. If absent, its heaviest
    also_mended: tuple[int, ...] = ()  # the rows of other failing fuses that must pass too


class Options:
    """The fuses come first among the measures, from the far end inwards.

    In that order, a set that cannot be built stays so whatever later measures are added.
    """

    def __init__(
        self,
        network: Network,
        circuit: Circuit,
        fuse: int,
        *,
        may_change_fuses: bool,
        paid_for: Collection[tuple[MeasureKind, str]],
    ) -> None:
        """`fuse` is a row of the switches. `paid_for` has what is being done anyway, and where."""
        self.circuit = circuit
        self.fuse = fuse
        zones = protection(network, Arrangement())
        (zone,) = zones.fuse_zone[zones.fuses == fuse]
        in_zone = zones.low_voltage & (zones.segment_zone == zone)
        feeds_slow = _on_the_way_to(network, in_zone & _is_too_slow(network))
        sites = in_zone & feeds_slow & _takes_section_fuse(network, circuit)
        self.fuses = FusePlaces(network, circuit, sites)
        own_places = (n for n, place in enumerate(self.fuses.places) if place.switch == fuse)
        self.own_place = next(own_places, NONE)
        self.zone = int(zone)
        self.segments_on_the_way = np.flatnonzero(feeds_slow)  # to the slow ones, and those too
        self.may_change_fuses = may_change_fuses

        self.measures: list[Measure] = []
        if may_change_fuses and zones.singly_fed[zone]:
            self.measures += self._fuse_measures(network)
        works = span_works(network)
        self.measures += _priced("pen", feeds_slow, works.pen_cost, works.suits_pen)
        self.measures += _priced("rebuild", feeds_slow, works.rebuild_cost, works.suits_rebuild)
        if (in_zone & in_stretch(network, Arrangement())).any():
            self.measures += _electrodes(network, circuit)
            self.measures += _bondings(network, circuit, in_zone)
        # To choose another size for what is being changed anyway costs nothing.
        self.revisions = {
            number
            for number, each in enumerate(self.measures)
            if each.kind in REVISABLE and (each.kind, name_of(network, each)) in paid_for
        }
        for number in self.revisions:
            self.measures[number] = self.measures[number]._replace(cost=0.0)
        self._smaller_fuse_at = {self.measures[n].place: n for n in self.of_kind("smaller_fuse")}
        self.own_smaller_fuse = self._smaller_fuse_at.get(self.own_place)
        # By measure, as plain lists, since the search asks for them very often.
        self._cost = [each.cost for each in self.measures]
        self._place = [each.place for each in self.measures]
        self._span = [m.row if m.kind in ("pen", "rebuild") else NONE for m in self.measures]
        self._ratings: dict[MeasureSet, Ratings | None] = {}

    def trial(self, taken: MeasureSet, wanted: Mapping[int, float] | None = None) -> Trial | None:
        """None if it cannot be built. Fuses get the `wanted` ratings, or else the lowest."""
        spans = [span for number in taken if (span := self._span[number]) != NONE]
        if len(set(spans)) < len(spans):
            return None
        places = tuple([place for number in taken if (place := self._place[number]) != NONE])
        if wanted:
            ratings = self.fuses.rated(places, wanted)
        elif places in self._ratings:
            ratings = self._ratings[places]
        else:
            ratings = self._ratings[places] = self.fuses.rated(places, {})
        if ratings is None:
            return None
        return Trial(taken=taken, ratings=ratings, cost=self.cost(taken))

    def cost(self, taken: MeasureSet) -> float:
        return sum(map(self._cost.__getitem__, taken))

    def size(self, trial: Trial, number: int) -> int:
        """The conductor of this measure, as its number in `SpanWorks.sizes`, or NONE."""
        sizes = self.measures[number].sizes
        return trial.sizes.get(number, sizes[-1]) if sizes else NONE

    def of_kind(self, *kinds: MeasureKind) -> MeasureSet:
        return tuple(number for number, each in enumerate(self.measures) if each.kind in kinds)

    def with_fuses_behind(self, number: int) -> list[MeasureSet]:
        """This fuse measure, with ever more of the smaller fuses behind that let it go lower."""
        place = self._place[number]
        if place == NONE:
            return []
        fuses = self.fuses
        sets = []
        for rating_a in reversed(RATINGS_A):
            if fuses.lowest_a(place) <= rating_a < fuses.places[place].rating_a:
                behind = fuses.to_lower(place, rating_a, self._smaller_fuse_at)
                sets.append((*sorted(self._smaller_fuse_at[each] for each in behind), number))
        return [each for each in dict.fromkeys(sets) if len(each) > 1 and self.trial(each)]

    def _fuse_measures(self, network: Network) -> list[Measure]:
        places = self.fuses.places
        own = self.own_place
        if own == NONE or places[own].rating_a == inf:
            return []
        # The fuse of a service line is sized for its customer, so the load must be known.
        is_service = network.segments["service"] == 1
        lowered = {own} | {
            number
            for number in self.fuses.fuses_in_the_way(own)
            if places[number].peak_a > 0 or not is_service[places[number].segment]
        }
        measures = []
        for number in reversed(range(len(places))):
            place = places[number]
            if place.switch == NONE and self.fuses.lowest_a(number) < places[own].rating_a:
                cost = unit_cost(network, PRICES["section_fuse"])
                measures.append(Measure("section_fuse", place.segment, cost, number))
            elif number in lowered and self.fuses.lowest_a(number) < place.rating_a:
                cost = unit_cost(network, PRICES["smaller_fuse"])
                measures.append(Measure("smaller_fuse", place.switch, cost, number))
        return measures


def name_of(network: Network, measure: Measure) -> str:
    """Of the switch or the segment that a revisable measure changes."""
    table = network.switches if measure.kind == "smaller_fuse" else network.segments
    return str(table.ids[measure.row])


@derived
def _is_too_slow(network: Network) -> Mask:
    """By segment: whether its time can count against its fuse. An unknown one can."""
    rules = network.settings.shock
    segments = network.segments
    time_s = disconnection(network, Arrangement()).time_s
    limit_s = np.where(segments["service"] == 1, rules.service_line_s, rules.no_disconnection_s)
    too_slow: Mask = ~(time_s <= limit_s) | in_stretch(network, Arrangement())
    return too_slow | (segments["mean_disconnection_s"] > rules.no_disconnection_s)


def _on_the_way_to(network: Network, marked: Mask) -> Mask:
    """These segments, and those between them and the busbar."""
    loops = earth_fault_loops(network, Arrangement())
    found = marked.copy()
    front: Indices = np.flatnonzero(marked)
    while len(front):
        front = loops.mains.parent[front]
        front = front[(front != NONE) & ~found[front]]
        found[front] = True
    return found


def _takes_section_fuse(network: Network, circuit: Circuit) -> Mask:
    """By segment. In a ring the current has two ways, so no fuse there can be sized."""
    is_main = earth_fault_loops(network, Arrangement()).is_main
    rows = circuit.segments
    ends = nodes(network).of_end.reshape(2, -1)[:, rows]
    feeds_a_node = (supply(network, Arrangement()).feeding_segment[ends] == rows).any(axis=0)
    opened = circuit.switches[network.switches["open"][circuit.switches] == 1]
    closes_a_ring = ~feeds_a_node & ~np.isin(rows, switch_segments(network)[opened])
    return np.zeros_like(is_main) if closes_a_ring.any() else is_main


def _priced(kind: MeasureKind, chosen: Mask, costs: Floats, suits: Mask) -> list[Measure]:
    rows = np.flatnonzero(chosen & ~np.isnan(costs))
    return [
        Measure(kind, row, float(costs[row]), sizes=tuple(np.flatnonzero(suits[row]).tolist()))
        for row in rows.tolist()
    ]


def _electrodes(network: Network, circuit: Circuit) -> list[Measure]:
    """Their effect can be worked out only against a known electrode at the station."""
    earth_ohm = network.segments["earth_ohm"]
    is_main = earth_fault_loops(network, Arrangement()).is_main
    rows = circuit.segments
    if np.isnan(earth_ohm[rows[~is_main[rows]]]).all():
        return []
    cost = unit_cost(network, PRICES["electrode"])
    free = rows[is_main[rows] & np.isnan(earth_ohm[rows])]
    return [Measure("electrode", row, cost) for row in free.tolist()]


def _bondings(network: Network, circuit: Circuit, in_zone: Mask) -> list[Measure]:
    """At each load that the zone feeds, directly or through other fuses."""
    loads = network.loads
    zones = protection(network, Arrangement())
    is_own = np.zeros(zones.zones, np.bool_)
    is_own[zones.segment_zone[in_zone]] = True
    rows = circuit.loads
    is_fed = zones.zone_tree.down(is_own, np.logical_or)[zones.load_zone[rows]]
    rows = rows[is_fed & (loads["bonded"][rows] != 1) & (loads["customers"][rows] > 0)]
    price = unit_cost(network, PRICES["bonding"])
    return [
        Measure("bonding", row, price * float(loads["customers"][row])) for row in rows.tolist()
    ]
