"""Puts trials through the shock analysis."""

from collections.abc import Iterator, Sequence

import numpy as np

from planner.model.arrays import NONE, Floats, Mask, filled, ratio, sums
from planner.model.network import Network
from planner.model.states import Arrangement, Conditions
from planner.remedies.copies import changed_copies
from planner.remedies.measures import Options, Trial
from planner.shock.assessment import assess_shock
from planner.shock.coincidence import comparison_years
from planner.shock.disconnection import disconnection
from planner.shock.protection import protection
from planner.shock.survey import survey

_MOST_SEGMENTS_AT_ONCE = 50_000
_LEAST_SHORTFALL = 1e-3
_BEYOND_THE_CURVE_S = 20_000.0


class Judge:
    """A trial passes if its fuse and its section fuses pass, and no other fuse begins to fail."""

    def __init__(self, network: Network, conditions: Conditions, had_time: Mask) -> None:
        """`had_time` marks the segments whose time was known before any remedy."""
        self._network = network
        self._conditions = conditions
        self._had_time = had_time
        self._fails_now = np.zeros(len(network.switches), np.bool_)
        fuses = protection(network, Arrangement()).fuses
        self._fails_now[fuses] = assess_shock(network, conditions).failing

    def others_failing(self, options: Options) -> list[int]:
        """The rows of the other fuses of the circuit that fail as it is."""
        rows = options.circuit.switches
        return [row for row in rows[self._fails_now[rows]].tolist() if row != options.fuse]

    def shortfalls(self, trials: Sequence[tuple[Options, Trial]]) -> Floats:
        """0 for a trial that passes. Otherwise it grows with the distance from passing."""
        return np.concatenate([self._shortfalls(batch) for batch in _batches(trials)])

    def _shortfalls(self, trials: Sequence[tuple[Options, Trial]]) -> Floats:
        copies = changed_copies(self._network, trials)
        network = copies.network
        zones = protection(network, Arrangement())
        fails = assess_shock(network, self._conditions).failing

        # By fuse: its copy, and its row in the original, which is NONE for a section fuse.
        new = copies.section_fuse_copy
        copy = np.append(copies.switches.copy, new)[zones.fuses]
        row = np.append(copies.switches.row, np.full(len(new), NONE))[zones.fuses]
        is_own = (row == NONE) | (row == np.array([options.fuse for options, _ in trials])[copy])
        step = len(self._fails_now) + 1
        mended = [n * step + each for n, (_, t) in enumerate(trials) for each in t.also_mended]
        counts = fails & (is_own | ~self._fails_now[row] | np.isin(copy * step + row, mended))

        # A fuse must not pass because a time has become unknown.
        is_lost = np.isnan(disconnection(network, Arrangement()).time_s) & zones.low_voltage
        is_lost &= self._had_time[copies.segments.row]
        lost = sums(zones.segment_zone, is_lost, zones.zones)[zones.fuse_zone]
        distance = _distances(network, self._conditions) + _LEAST_SHORTFALL
        return sums(copy, np.where(counts, distance, 0.0) + lost * is_own, len(trials))


def _distances(network: Network, conditions: Conditions) -> Floats:
    """By fuse: the sum of ln(figure / limit), over the figures that are beyond their limits.

    It only steers the search. The verdict is the shock analysis's own.
    """
    rules = network.settings.shock
    zones = protection(network, Arrangement())
    times = disconnection(network, Arrangement())
    is_service = network.segments["service"] == 1
    limit_s = np.where(is_service, rules.service_line_s, rules.no_disconnection_s)
    # Where the fuse may never melt, more current still counts as a step forward.
    weakness = filled(ratio(zones.rating_a[zones.segment_zone], times.current_a), 0.0)
    time_s = np.where(np.isinf(times.time_s), _BEYOND_THE_CURVE_S * (1 + weakness), times.time_s)
    too_slow = np.log(np.fmax(time_s / limit_s, 1.0)) + (is_service & np.isnan(time_s))

    state_factor = conditions.failure_factor * conditions.contact_factor
    coincidences = survey(network, Arrangement()).worst_coincidences * state_factor
    too_often = np.log(
        np.fmax(ratio(rules.accepted_years, comparison_years(coincidences, rules)), 1)
    )
    by_zone = sums(zones.segment_zone, too_slow * zones.low_voltage, zones.zones)
    distances: Floats = by_zone[zones.fuse_zone] + too_often
    return distances


def _batches(trials: Sequence[tuple[Options, Trial]]) -> Iterator[Sequence[tuple[Options, Trial]]]:
    start = 0
    segments = 0
    for end, (options, _) in enumerate(trials, 1):
        segments += len(options.circuit.segments)
        if segments >= _MOST_SEGMENTS_AT_ONCE or end == len(trials):
            yield trials[start:end]
            start = end
            segments = 0
