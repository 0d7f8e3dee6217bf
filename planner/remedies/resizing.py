"""Other ratings for the fuses that cannot carry their load, or are not selective."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner.electrical.lines import lines
from planner.model.arrays import Floats, filled
from planner.model.catalogue import line_km
from planner.model.change import Change
from planner.model.links import switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.remedies.demands import Demands
from planner.remedies.verification import verified
from planner.shock.disconnection import disconnection
from planner.shock.fuse_checks import fuse_checks, is_selective
from planner.shock.fuse_curves import RATINGS_A
from planner.shock.protection import protection

Flaw = Literal["overloaded", "not_selective"]


@dataclass(frozen=True, kw_only=True)
class Resizing:
    flaw: Flaw
    fuse: str  # of fuses that are not selective, the one ahead
    rating_a: float
    peak_a: float
    behind: dict[str, float]  # the ratings of those that it is not selective with
    new_ratings_a: dict[str, float]  # empty if none can be shown to do

    @property
    def changes(self) -> tuple[Change, ...]:
        return _changes(self.new_ratings_a)


@derived
def resizings(network: Network, demands: Demands) -> list[Resizing]:
    """As the network is normally switched. New ratings are verified as remedies are."""
    with network.variants():
        checks = fuse_checks(network, Arrangement())
        if not (checks.overloaded | checks.not_selective).any():
            return []
        fuses = _Fuses(network)
        behind = fuses.too_large_behind()
        rows = sorted({*np.flatnonzero(checks.overloaded).tolist(), *behind})
        choices = {fuses.names[row]: list(fuses.choices(row, behind.get(row, []))) for row in rows}
        chosen: dict[str, dict[str, float]] = {}
        while choices := {f: left for f, left in choices.items() if left and f not in chosen}:
            tried = {fuse: left.pop(0) for fuse, left in choices.items()}
            proposals = {fuse: _changes(ratings_a) for fuse, ratings_a in tried.items()}
            chosen |= {fuse: tried[fuse] for fuse in verified(network, demands, proposals)}
        return [
            Resizing(
                flaw="overloaded" if checks.overloaded[row] else "not_selective",
                fuse=fuses.names[row],
                rating_a=float(fuses.rating_a[row]),
                peak_a=float(checks.peak_a[row]),
                behind={fuses.names[n]: float(fuses.rating_a[n]) for n in behind.get(row, [])},
                new_ratings_a=chosen.get(fuses.names[row], {}),
            )
            for row in rows
        ]


def _changes(ratings_a: dict[str, float]) -> tuple[Change, ...]:
    return tuple(Change("switches", fuse, {"rating_a": a}) for fuse, a in ratings_a.items())


class _Fuses:
    """The arrays are in the order of `Protection.fuses`."""

    def __init__(self, network: Network) -> None:
        self._rules = network.settings.shock
        self._zones = zones = protection(network, Arrangement())
        self._checks = fuse_checks(network, Arrangement())
        self.names: list[str] = network.switches.ids[zones.fuses].tolist()
        self.rating_a = network.switches["rating_a"][zones.fuses]
        self._is_service = network.segments["service"][switch_segments(network)[zones.fuses]] == 1
        self._largest_a = _largest_ratings_a(network)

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

    def choices(self, row: int, behind: list[int]) -> Iterator[dict[str, float]]:
        """Smaller fuses behind come first, since they clear faults sooner and not later."""
        rules = self._rules
        if not self._checks.overloaded[row] and not self._is_service[behind].any():
            smaller = [a for a in RATINGS_A if is_selective(self.rating_a[row], a, rules)]
            if smaller:
                yield {self.names[each]: float(smaller[-1]) for each in behind}
        behind_a = self.rating_a[behind].max(initial=0)
        for rating_a in RATINGS_A:
            carries = self._checks.peak_a[row] <= rating_a <= self._largest_a[row]
            if (
                carries
                and rating_a > self.rating_a[row]
                and is_selective(rating_a, behind_a, rules)
            ):
                yield {self.names[row]: float(rating_a)}
                return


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
