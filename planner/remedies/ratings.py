"""The places for fuses in a circuit, and the ratings that carry the load and stay selective."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from math import inf, isnan

import numpy as np

from planner.model.arrays import NONE, Mask
from planner.model.links import nodes, switch_ends, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.remedies.circuits import Circuit
from planner.remedies.peaks import peak_currents_a
from planner.shock.disconnection import earth_fault_loops
from planner.shock.fuse_checks import is_selective
from planner.shock.fuse_curves import RATINGS_A
from planner.topology.supply import supply

Ratings = dict[int, float]  # by the number of a place


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where a fuse sits, or where a section fuse could be put."""

    segment: int
    switch: int  # NONE if it is empty
    rating_a: float  # infinite if unknown, so that nothing can be shown selective ahead of it
    peak_a: float
    ahead: int  # the number of the next place towards the source, or NONE


class FusePlaces:
    """Numbered from the busbar outwards, so a place comes after those ahead of it."""

    def __init__(self, network: Network, circuit: Circuit, sites: Mask) -> None:
        """`sites` marks the segments whose near end may get a section fuse."""
        self.places = _places(network, circuit, sites)
        self._is_selective = _selectivity_test(network)
        # For each place: all the places on the way to it, and the present fuses behind it.
        self._ahead: list[frozenset[int]] = []
        self._fuses_behind: list[list[int]] = [[] for _ in self.places]
        for number, place in enumerate(self.places):
            is_first = place.ahead == NONE
            self._ahead.append(
                frozenset() if is_first else self._ahead[place.ahead] | {place.ahead}
            )
            if place.switch != NONE:
                for ahead in self._ahead[number]:
                    self._fuses_behind[ahead].append(number)
        self._fuses_ahead = [
            [n for n in way if self.places[n].switch != NONE] for way in self._ahead
        ]
        self._lowest_a: dict[tuple[int, float], float] = {}

    def lowest_a(self, number: int, largest_behind_a: float = 0.0) -> float:
        """The least standard rating that will do here. Infinite if there is none."""
        key = (number, largest_behind_a)
        if key not in self._lowest_a:
            peak_a = self.places[number].peak_a
            fit = (a for a in RATINGS_A if a >= peak_a and self._is_selective(a, largest_behind_a))
            self._lowest_a[key] = float(next(fit, inf))
        return self._lowest_a[key]

    def fuses_behind(self, number: int) -> list[int]:
        return self._fuses_behind[number]

    def fuses_in_the_way(self, number: int) -> list[int]:
        """The fuses behind this place that keep the place ahead of them from its lowest rating."""
        return [
            behind
            for behind in self._fuses_behind[number]
            if (place := self.places[behind]).rating_a < inf
            and not self._is_selective(self.lowest_a(place.ahead), place.rating_a)
        ]

    def to_lower(self, number: int, rating_a: float, changeable: Collection[int]) -> list[int]:
        """Of these fuses, those that must be lowered for this place to get this rating."""
        most_a = {number: rating_a}
        for behind in self._fuses_behind[number]:
            ahead_a = min(most_a[n] for n in self._ahead[behind] if n in most_a)
            if behind in changeable and not self._is_selective(
                ahead_a, self.places[behind].rating_a
            ):
                fit = (a for a in RATINGS_A if self._is_selective(ahead_a, a))
                most_a[behind] = max(fit, default=0.0)
        return [each for each in most_a if each != number]

    def rated(self, taken: Collection[int], wanted: Mapping[int, float]) -> Ratings | None:
        """New ratings for these places: as wanted, or else the lowest. None if they cannot be had.

        A lower rating never clears a fault later, and leaves more room for the fuses ahead.
        So if the lowest ratings fail, all do.
        """
        places = self.places
        ratings: Ratings = {}
        for number in sorted(taken, reverse=True):
            behind_a = [a for other, a in ratings.items() if number in self._ahead[other]]
            behind_a += [places[n].rating_a for n in self._fuses_behind[number] if n not in ratings]
            lowest_a = self.lowest_a(number, max(behind_a, default=0.0))
            ratings[number] = rating_a = wanted.get(number, lowest_a)
            if not lowest_a <= rating_a < places[number].rating_a:
                return None
            # An unknown rating ahead counts as infinite here: a smaller fuse can only gain.
            for ahead in self._fuses_ahead[number]:
                if not self._is_selective(places[ahead].rating_a, rating_a):
                    return None
        return ratings


@derived
def _selectivity_test(network: Network) -> Callable[[float, float], bool]:
    """The same few pairs of ratings come up again and again."""
    rules = network.settings.shock
    return cache(lambda ahead_a, behind_a: bool(is_selective(ahead_a, behind_a, rules)))


@derived
def _depths(network: Network) -> np.ndarray:
    return supply(network, Arrangement()).tree.down(np.ones(len(network.segments), np.intp))


def _places(network: Network, circuit: Circuit, sites: Mask) -> list[Place]:
    switches = network.switches
    paths = supply(network, Arrangement())
    is_main = earth_fault_loops(network, Arrangement()).is_main
    peak_a = peak_currents_a(network)

    # The closed fuses at each segment's near end and far end. A transformer's near end is no
    # part of the low voltage.
    rows = circuit.switches
    rows = rows[(switches["kind"][rows] == "fuse") & (switches["open"][rows] != 1)]
    segment = switch_segments(network)[rows]
    is_near = nodes(network).of_end[switch_ends(network)[rows]] == paths.upstream_node[segment]
    at_end: dict[tuple[int, bool], list[int]] = {}
    for row, on, near in zip(rows.tolist(), segment.tolist(), is_near.tolist(), strict=True):
        if is_main[on] or (not near and on in circuit.tops):
            at_end.setdefault((on, near), []).append(row)

    places: list[Place] = []
    last_place = {NONE: NONE}  # by segment: the last place on the way to its far end
    outwards = circuit.segments[np.argsort(_depths(network)[circuit.segments], kind="stable")]
    for on in outwards.tolist():
        ahead = last_place.get(int(paths.tree.parent[on]), NONE)
        near_rows = at_end.get((on, True), [NONE] if sites[on] else [])
        for row in [*near_rows, *at_end.get((on, False), [])]:
            place = Place(
                segment=on, switch=row, rating_a=inf, peak_a=float(peak_a[on]), ahead=ahead
            )
            if row != NONE and not isnan(rating_a := float(switches["rating_a"][row])):
                place = replace(place, rating_a=rating_a)
            ahead = len(places)
            places.append(place)
        last_place[on] = ahead
    return places
