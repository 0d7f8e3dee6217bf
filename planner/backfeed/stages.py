"""Every stage of switching after a fault, with what the ties pick up at each.

A tie is limited if it has a capacity that some fault could exceed, or if there is data to check its
voltages and currents. The zones' trees are built as if those ties could not close. A search then
finds what they feed after all. None of this depends on the weather.
"""

from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.backfeed.check import FeedCheck, feed_check
from planner.backfeed.pick_up import Picked, PickUp
from planner.backfeed.scopes import Layout, Scope, layout_of, scopes
from planner.backfeed.verdicts import Verdicts
from planner.backfeed.zones import OrderedStage, Zones
from planner.electrical.limits import Limit
from planner.electrical.remembered import Remembered
from planner.model.arrays import NONE, Indices, Mask
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.capacity import binding_limits
from planner.topology.stages import Stage, first_stage, later_stages
from planner.topology.switch_points import switch_points
from planner.topology.wiring import as_connected

_ENTRIES_TO_REMEMBER = 2_000_000


@dataclass(frozen=True)
class BackFeeds:
    stages: list[Stage]
    limits: dict[int, Limit]  # by switch point: what stops that tie after some fault


class _ScopeResult(NamedTuple):
    """It goes by codes, since the numbers of sections and switch points change with edits."""

    entries: (
        Indices  # rows of stage, faulted section, other section and sign. See `Stage.picked_up`
    )
    limits: dict[int, Limit]


_scope_results = Remembered[_ScopeResult](_ENTRIES_TO_REMEMBER, lambda kept: 10 + len(kept.entries))


def stages(network: Network, arrangement: Arrangement) -> list[Stage]:
    return back_feeds(network, arrangement).stages


@derived
def back_feeds(network: Network, arrangement: Arrangement) -> BackFeeds:
    first = first_stage(network, arrangement)
    capacity_kw = binding_limits(network, arrangement, first.zone_of_section, first.tree)
    is_tie = closable_ties(network, arrangement)
    check = feed_check(network, as_connected(network, arrangement)) if is_tie.any() else None
    is_limited = is_tie & (np.isfinite(capacity_kw) | (check.is_checked if check else False))
    later = later_stages(network, arrangement, tuple(np.flatnonzero(is_limited).tolist()))
    if not is_limited.any():
        return BackFeeds([first, *later], {})

    layout = layout_of(network, arrangement, is_limited, capacity_kw)
    ordered = [OrderedStage(stage) for stage in later]
    common = (tuple(stage.time_h for stage in later), check.rules if check else None)
    results = []
    for scope in scopes(network, arrangement, layout, check):
        key = (common, scope.key)
        results.append(
            _scope_results.get(key)
            or _scope_results.keep(key, _search(layout, scope, ordered, check))
        )
    point_of_code = dict(
        zip(
            layout.point_code[is_limited].tolist(), np.flatnonzero(is_limited).tolist(), strict=True
        )
    )
    # The stations' scopes come last. A limit after a feeder's own fault tells more, so it wins.
    limits = {
        point_of_code[code]: limit
        for result in reversed(results)
        for code, limit in result.limits.items()
    }
    return BackFeeds([first, *_with_pick_ups(layout, later, results)], dict(sorted(limits.items())))


def closable_ties(network: Network, arrangement: Arrangement) -> Mask:
    """By switch point."""
    closes_at_h = switch_points(network, arrangement).closes_at_h
    return (closes_at_h >= 0) & np.isfinite(closes_at_h)


def _search(
    layout: Layout, scope: Scope, stages: list[OrderedStage], check: FeedCheck | None
) -> _ScopeResult:
    verdicts = Verdicts(check, layout.areas.sections.of_all(scope.areas)) if check else None
    zones_by_stage = [Zones(layout, scope, stage) for stage in stages]
    if verdicts:
        _ask_about_the_largest_outage(layout, zones_by_stage[-1], verdicts)
    entries = []
    limits: dict[int, Limit] = {}
    earlier: Zones | None = None
    picked: dict[int, Picked] = {}  # by faulted zone
    for number, zones in enumerate(zones_by_stage):
        # Zones only split as time passes. So each was part of one earlier zone.
        was = {
            zone: int(earlier.zone_of_section[section]) if earlier else NONE
            for zone, section in zones.first_section.items()
        }
        picked_before = picked
        picked = {}
        limits = {}  # only those of the last stage stand
        for faulted, ties in zones.ties_by_faulted_zone().items():
            before = picked_before.get(was[faulted], {})
            kept = {zone: before[old] for zone, old in was.items() if old in before}
            search = PickUp(layout, zones, verdicts, faulted=faulted, kept=kept)
            for tie in ties:
                search.feed_through(tie)
            picked[faulted] = search.picked
            limits = search.limits | limits
            entries += [
                (number, zones.first_section[faulted], zones.first_section[zone], sign)
                for zone, sign in _as_subtrees(zones, search.picked).items()
            ]
        earlier = zones
    table = np.array(entries, np.int64).reshape(-1, 4)
    table[:, 1:3] = layout.section_code[table[:, 1:3]]
    return _ScopeResult(table, {int(layout.point_code[tie]): each for tie, each in limits.items()})


def _ask_about_the_largest_outage(layout: Layout, zones: Zones, verdicts: Verdicts) -> None:
    """Only saves load flows. If a tie can take all of that, it can take all of any other."""
    for faulted, ties in islice(zones.ties_by_faulted_zone().items(), 1):
        for tie in ties:
            PickUp(layout, zones, verdicts, faulted=faulted, kept={}).try_all(tie)


def _as_subtrees(zones: Zones, picked: Picked) -> dict[int, int]:
    """The picked zones as whole subtrees, to add (1) or take away (−1).

    In the chain a ── b ── c, picking up b and c is +b, and picking up b alone is +b −c.
    """
    signs = {}
    for zone in picked:
        if zones.parent[zone] != NONE:  # or else it had no supply to lose
            if zones.parent[zone] not in picked:
                signs[zone] = 1
            signs |= {child: -1 for child in zones.children[zone] if child not in picked}
    return signs


def _with_pick_ups(layout: Layout, stages: list[Stage], results: list[_ScopeResult]) -> list[Stage]:
    entries = np.concatenate([np.zeros((0, 4), np.int64), *(each.entries for each in results)])
    number, faulted_code, other_code, sign = entries.T
    by_code = np.argsort(layout.section_code)
    faulted = by_code[np.searchsorted(layout.section_code, faulted_code, sorter=by_code)]
    other = by_code[np.searchsorted(layout.section_code, other_code, sorter=by_code)]
    completed = []
    for own_number, stage in enumerate(stages):
        own = number == own_number
        places = (stage.zone_of_section[faulted[own]], stage.zone_of_section[other[own]])
        matrix = csr_array((sign[own].astype(np.float64), places), shape=(stage.zones, stage.zones))
        completed.append(replace(stage, picked_up=matrix))
    return completed
