"""Other ratings for the fuses that cannot carry their load, or are not selective."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from planner.electrical.lines import lines
from planner.model.arrays import NONE, Floats, filled
from planner.model.catalogue import line_km
from planner.model.change import Change
from planner.model.links import switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.remedies.cheapest import Remedy, remedies
from planner.remedies.demands import Demands
from planner.remedies.verification import verified
from planner.remedies.works import Work
from planner.shock.disconnection import disconnection
from planner.shock.fuse_checks import fuse_checks, is_selective
from planner.shock.fuse_curves import RATINGS_A
from planner.shock.protection import protection

Flaw = Literal["overloaded", "not_selective"]


@dataclass(frozen=True, kw_only=True)
class Plan:
    ratings_a: dict[str, float]  # empty if the shared works are enough
    shared: tuple[Work, ...]  # the remedies of these fuses, which are costed there

    @property
    def changes(self) -> tuple[Change, ...]:
        own = (Change("switches", fuse, {"rating_a": a}) for fuse, a in self.ratings_a.items())
        return (*(change for work in self.shared for change in work.changes), *own)


@dataclass(frozen=True, kw_only=True)
class Resizing:
    flaw: Flaw
    fuse: str  # of fuses that are not selective, the one ahead
    rating_a: float
    peak_a: float
    behind: dict[str, float]  # the ratings of those that it is not selective with
    plan: Plan | None  # None if no ratings can be shown to do


@derived
def resizings(network: Network, demands: Demands) -> list[Resizing]:
    """As the network is normally switched. New ratings are verified as remedies are."""
    with network.variants():
        checks = fuse_checks(network, Arrangement())
        if not (checks.overloaded | checks.not_selective).any():
            return []
        fuses = _Fuses(network, demands)
        behind = fuses.too_large_behind()
        rows = sorted({*np.flatnonzero(checks.overloaded).tolist(), *behind})
        choices = {fuses.names[row]: list(fuses.plans(row, behind.get(row, []))) for row in rows}
        chosen: dict[str, Plan] = {}
        while choices := {f: left for f, left in choices.items() if left and f not in chosen}:
            tried = {fuse: left.pop(0) for fuse, left in choices.items()}
            proposals = {fuse: plan.changes for fuse, plan in tried.items()}
            chosen |= {fuse: tried[fuse] for fuse in verified(network, demands, proposals)}
        return [
            Resizing(
                flaw="overloaded" if checks.overloaded[row] else "not_selective",
                fuse=fuses.names[row],
                rating_a=float(fuses.rating_a[row]),
                peak_a=float(checks.peak_a[row]),
                behind={fuses.names[n]: float(fuses.rating_a[n]) for n in behind.get(row, [])},
                plan=chosen.get(fuses.names[row]),
            )
            for row in rows
        ]


class _Fuses:
    """The arrays are in the order of `Protection.fuses`."""

    def __init__(self, network: Network, demands: Demands) -> None:
        self._rules = network.settings.shock
        self._zones = zones = protection(network, Arrangement())
        self._checks = fuse_checks(network, Arrangement())
        self.names: list[str] = network.switches.ids[zones.fuses].tolist()
        self.rating_a = network.switches["rating_a"][zones.fuses]
        self._is_service = network.segments["service"][switch_segments(network)[zones.fuses]] == 1
        self._largest_a = _largest_ratings_a(network)
        self._remedies = {
            fuse: each
            for fuse, each in remedies(network, demands).items()
            if isinstance(each, Remedy)
        }
        self._remedies_changing: dict[str, list[Remedy]] = {}  # by the fuse that they change
        for remedy in self._remedies.values():
            for change in (c for work in remedy.works for c in work.changes):
                if change.table == "switches":
                    self._remedies_changing.setdefault(change.id, []).append(remedy)
        self._next_behind = _next_behind(network)

    def too_large_behind(self) -> dict[int, list[int]]:
        """For a fuse, those behind it that it is not selective with."""
        zones = self._zones
        depth = zones.zone_tree.down(np.ones(zones.zones))[zones.fuse_zone]
        row_of = {name: row for row, name in enumerate(self.names)}
        pairs = set()
        for row in np.flatnonzero(self._checks.not_selective).tolist():
            if (rival := row_of.get(self._checks.evidence["rival_id"][row])) is not None:
                pairs.add((rival, row) if depth[rival] < depth[row] else (row, rival))
        found: dict[int, list[int]] = {}
        for ahead, behind in sorted(pairs):
            found.setdefault(ahead, []).append(behind)
        return found

    def plans(self, row: int, behind: list[int]) -> Iterator[Plan]:
        """The preferred first. A rating that a remedy changes is left to that remedy."""
        shared = self._works_to_build_on(row, behind)
        settled_a = {
            change.id: cast(float, change.values["rating_a"])
            for work in shared
            for change in work.changes
            if change.table == "switches" and change.values
        }
        if self.names[row] in settled_a:
            yield Plan(ratings_a={}, shared=shared)
            return
        choices = []
        for rating_a in self._own_ratings_a(row, behind):
            if (new_a := self._lowered(row, rating_a, settled_a)) is not None:
                choices.append(({row: rating_a} if rating_a > self.rating_a[row] else {}) | new_a)
        # Smaller fuses behind clear faults sooner, but a service fuse is sized for its customer.
        choices.sort(key=lambda new_a: any(self._is_service[n] for n in new_a if n != row))
        for new_a in choices:
            yield Plan(ratings_a={self.names[n]: a for n, a in new_a.items()}, shared=shared)

    def _works_to_build_on(self, row: int, behind: list[int]) -> tuple[Work, ...]:
        """These fuses' remedies, and any remedy that changes this fuse or one behind it."""
        names = [self.names[each] for each in (row, *behind)]
        found = [self._remedies[name] for name in names if name in self._remedies]
        front = [row]
        for each in front:  # it grows on the way
            found += self._remedies_changing.get(self.names[each], [])
            front += self._next_behind.get(each, [])
        works = (work for remedy in found for work in (*remedy.shared, *remedy.works))
        return tuple({id(work): work for work in works}.values())

    def _own_ratings_a(self, row: int, behind: list[int]) -> list[float]:
        """Its own if that carries the load, and larger ones up to the first that is selective."""
        ratings_a = [] if self._checks.overloaded[row] else [float(self.rating_a[row])]
        behind_a = self.rating_a[behind].max(initial=0)
        for rating_a in RATINGS_A:
            carries = self._checks.peak_a[row] <= rating_a <= self._largest_a[row]
            if carries and rating_a > self.rating_a[row]:
                ratings_a.append(float(rating_a))
                if is_selective(rating_a, behind_a, self._rules):
                    break
        return ratings_a

    def _lowered(
        self, row: int, rating_a: float, settled_a: dict[str, float]
    ) -> dict[int, float] | None:
        """The largest ratings behind that are selective with this one. None if there are none."""
        new_a: dict[int, float] = {}
        front = [(each, rating_a) for each in self._next_behind.get(row, [])]
        for each, ahead_a in front:  # it grows on the way
            own_a = settled_a.get(self.names[each], float(self.rating_a[each]))
            if not np.isnan(own_a) and not is_selective(ahead_a, own_a, self._rules):
                fit = [a for a in RATINGS_A if is_selective(ahead_a, a, self._rules)]
                is_load_unknown = self._is_service[each] and not self._checks.peak_a[each] > 0
                if not fit or is_load_unknown or self.names[each] in settled_a:
                    return None
                new_a[each] = own_a = float(fit[-1])
            least_a = float(np.fmin(ahead_a, own_a))
            front += [(further, least_a) for further in self._next_behind.get(each, [])]
        return new_a


def _next_behind(network: Network) -> dict[int, list[int]]:
    """For a fuse, those that follow it directly, at the same voltage."""
    zones = protection(network, Arrangement())
    fuse_of_zone = np.full(zones.zones, NONE)
    fuse_of_zone[zones.fuse_zone] = np.arange(len(zones.fuses))
    parent = np.where(zones.is_transforming, NONE, zones.zone_tree.parent)
    fuse_of_zone[zones.is_transforming] = NONE
    found: dict[int, list[int]] = {}
    for row, zone in enumerate(parent[zones.fuse_zone].tolist()):
        while zone != NONE and fuse_of_zone[zone] == NONE:
            zone = parent[zone]
        if zone != NONE:
            found.setdefault(int(fuse_of_zone[zone]), []).append(row)
    return found


def _largest_ratings_a(network: Network) -> Floats:
    """By fuse: what the weakest line of its zone may carry.

    It is 0 if a line's limit is unknown, or if a time could not be worked out for a larger fuse.
    """
    zones = protection(network, Arrangement())
    line = lines(network)
    segments = network.segments
    limit_a = np.where(line_km(network) > 0, filled(line.max_a, 0.0), np.inf)
    is_estimated = disconnection(network, Arrangement()).estimated
    limit_a[~is_estimated | ~np.isnan(segments["mean_disconnection_s"])] = 0.0
    return -zones.most_by_zone(-limit_a, zones.low_voltage)[zones.fuse_zone]
