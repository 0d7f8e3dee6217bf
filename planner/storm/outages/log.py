"""Keeps the outage log, the ends of trips and calls, and work areas in line with the records."""

import json
from collections.abc import Iterator
from datetime import datetime
from itertools import count

from planner.model.change import Change, apply_changes
from planner.model.network import Network
from planner.model.switched import is_disturbed, standing_holds, switch_positions
from planner.model.table import Table
from planner.model.tables import STORM_TABLES
from planner.model.times import moment_of
from planner.model.units import stamp
from planner.storm.outages.logged import log_changes
from planner.storm.switching.off_normal import switch_statuses
from planner.switchgear.events import CALM_S, storms
from planner.switchgear.holds import kept_dead_since
from planner.switchgear.replay import played
from planner.switchgear.rewiring import way_back
from planner.switchgear.wired import WiringLookup


def with_log(network: Network, changes: list[Change]) -> list[Change]:
    """Also rewrites the outage log of each storm that these changes alter."""
    if not any(change.table in STORM_TABLES for change in changes):
        return changes
    after = apply_changes(network, changes)
    # A trip that stands again joins its storm to the next, which may alter that one's trips too.
    while resolutions := _resolutions(network, after):
        changes = [*changes, *resolutions]
        after = apply_changes(after, resolutions)
    changes = [*changes, *_work_areas(after)]

    logging = log_changes(
        network, _storms_only_in(network, after), after, _storms_only_in(after, network)
    )
    network.reuse_results_of(after)  # so that the storm is not played again when these are applied
    return [*changes, *logging]


def record_rewiring(before: Network, after: Network, now: datetime) -> list[Change]:
    """What to add to an edit or import, so that it changes a storm only from now on."""
    if not storms(before):
        return []
    events = storms(before)[-1]
    last_s = max(event.at_s for event in events if event.kind != "rewire")
    if not is_disturbed(before) and now.timestamp() - last_s >= CALM_S:
        return []
    if (earlier := way_back(before, after)) is None:
        return []
    at_s = max(now.timestamp(), events[-1].at_s)
    key = next(new_numbers(after.tables["rewirings"]))
    rewiring = Change("rewirings", key, {"at": stamp(moment_of(at_s)), "earlier": earlier})
    # A second later, since what has the same time is played on the earlier wiring.
    return with_log(after, [rewiring, *_now_normal(after, stamp(moment_of(at_s + 1)))])


def _now_normal(network: Network, at: str) -> list[Change]:
    """For the switches whose position in the storm an edit has made their normal one."""
    wired = WiringLookup.of(network)
    names = [
        name
        for name, position in switch_positions(network).items()
        if (wired.switch(name) in wired.normal.circuit.normally_open) == (position == "open")
    ]
    pairs = zip(new_numbers(network.tables["operations"]), names, strict=False)
    return [
        Change("operations", k, {"switch": name, "position": "normal", "at": at})
        for k, name in pairs
    ]


def new_numbers(table: Table) -> Iterator[str]:
    return map(str, count(max((int(key) for key in table.ids if key.isdecimal()), default=0) + 1))


def _storms_only_in(network: Network, other: Network) -> list[int]:
    """The storms that `other` lacks. The latest is given as -1, as its replay is kept so."""
    own = storms(network)
    shared = set(map(tuple, storms(other)))
    return [
        -1 if number == len(own) - 1 else number
        for number, events in enumerate(own)
        if tuple(events) not in shared
    ]


def _resolutions(before: Network, after: Network) -> list[Change]:
    """Stores when each trip and call ended, where the replay now gives another time."""
    changes = []
    for storm in _storms_only_in(after, before):
        for event in storms(after)[storm]:
            if event.kind == "tripped":
                table = after.tables["operations"]
                times_s = played(after, storm).resolved_s
            elif event.kind == "power_lost":
                table = after.tables["signs"]
                times_s = played(after, storm).calls_resolved_s
            else:
                continue
            at = stamp(moment_of(times_s[event.record])) if event.record in times_s else None
            if at != table["resolved_at"][table.index[event.record]]:
                changes.append(Change(table.name, event.record, {"resolved_at": at}))
    return changes


def _work_areas(network: Network) -> list[Change]:
    """Stores what each hold keeps dead, so that no record that is dated back can shrink it."""
    holds = network.tables["holds"]
    changes = []
    for name, row in standing_holds(network).items():
        stored = kept_dead_since(holds.record(row))
        hold = switch_statuses(network)[name].hold
        keeps_dead = hold.keeps_dead if hold else []
        if added := [segment for segment in keeps_dead if segment not in stored]:
            grew_s = played(network, -1).work_grew_s.get(name, storms(network)[-1][-1].at_s)
            since = stored | dict.fromkeys(added, stamp(moment_of(grew_s)))
            changes.append(Change("holds", holds.ids[row], {"kept_dead": json.dumps(since)}))
    return changes
