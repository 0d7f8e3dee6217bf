"""What operators record in a storm, as changes. Each keeps the outage log in step."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import count

import numpy as np

from planner.model.catalogue import catalogue
from planner.model.change import Change, apply_changes
from planner.model.network import Network
from planner.model.problems import InputError, Problem, suggestion
from planner.model.switched import standing_faults
from planner.model.table import Record, Table
from planner.model.times import clock_text, moment_of, zone_named
from planner.model.units import stamp
from planner.storm.events import as_of, storms
from planner.storm.grid import faulted_now, grid, open_now, planned_arrangement
from planner.storm.timeline import spells_of

_CLOCK_SLACK, _LONGEST_AGO = timedelta(minutes=5), timedelta(days=3653)
RECLOSE = "Reclose any breaker, and replace any fuse, that the fault still holds open."


def plausible(at: datetime, now: datetime) -> datetime:
    if at > now + _CLOCK_SLACK:
        raise InputError(
            f"{stamp(at)} is in the future. Record what has happened, or check the time zone."
        )
    if at < now - _LONGEST_AGO:
        raise InputError(f"{stamp(at)} is over ten years ago. Check the year.")
    return at


def report_faults(
    network: Network,
    segments: Sequence[str],
    at: datetime,
    repair_h: float | None = None,
    note: str | None = None,
) -> list[Change]:
    faults, when = network.tables["faults"], stamp(at)
    problems = _unknown(segments, network.segments, "segment")
    for segment, cleared_at in zip(faults["segment"], faults["cleared_at"], strict=True):
        if segment in segments and (cleared_at is None or cleared_at > when):
            state = f"had a fault until {cleared_at}" if cleared_at else "has a fault already"
            problems.append(Problem(f"{segment} {state}."))
    _refuse(problems)
    values = {"reported_at": when, "repair_h": repair_h, "note": note}
    pairs = zip(_numbers(faults), dict.fromkeys(segments), strict=False)
    return with_log(
        network, [Change("faults", key, {"segment": name, **values}) for key, name in pairs]
    )


def begin_repairs(
    network: Network, segments: Sequence[str], at: datetime, repair_h: float | None = None
) -> list[Change]:
    values = {"started_at": stamp(at)} | ({} if repair_h is None else {"repair_h": str(repair_h)})
    return [Change("faults", key, values) for key in _standing(network, segments, at)]


def clear_faults(network: Network, segments: Sequence[str], at: datetime) -> list[Change]:
    """Also takes the parts that were used off the stock."""
    changes = [
        Change("faults", key, {"cleared_at": stamp(at)}) for key in _standing(network, segments, at)
    ]
    used: dict[str, float] = {}
    for segment in dict.fromkeys(segments):
        kind = (
            catalogue(network).find(network.segments["type"][network.segments.index[segment]]) or {}
        )
        used[str(kind["part"])] = used.get(str(kind["part"]), 0) + float(
            kind["parts_per_fault"] or 1
        )
    for part, number in used.items():
        if row := network.tables["spares"].find(part):
            changes.append(
                Change("spares", part, {"stock": max(0.0, float(row["stock"] or 0) - number)})
            )
    return with_log(network, changes)


def operate(network: Network, steps: Sequence[tuple[str, bool]], at: datetime) -> list[Change]:
    """Each step is a switch, and whether it was opened."""
    _refuse(_unknown([name for name, _ in steps], network.switches, "switch"))
    site = grid(network, planned_arrangement(network))
    is_open, changes = open_now(as_of(network, at), site), []
    for key, (name, to_open) in zip(_numbers(network.tables["operations"]), steps, strict=False):
        row, position = network.switches.index[name], "open" if to_open else "closed"
        if is_open[row] == to_open:
            raise InputError(f"{name} is {position} already.")
        is_open[row] = to_open
        position = "normal" if site.normally_open[row] == to_open else position
        changes.append(
            Change("operations", key, {"switch": name, "position": position, "at": stamp(at)})
        )
    return with_log(network, changes)


def customers_dark(network: Network) -> float:
    site = grid(network, planned_arrangement(network))
    return float(
        site.customers[site.dark(open_now(network, site), faulted_now(network, site))].sum()
    )


def with_log(network: Network, changes: list[Change]) -> list[Change]:
    """Also rewrites the outage log of each storm that these changes alter."""
    if not any(change.table in ("faults", "operations") for change in changes):
        return changes
    after, log = apply_changes(network, changes), network.tables["outages"]
    before_storms, after_storms = (
        {tuple(events): n for n, events in enumerate(storms(each))} for each in (network, after)
    )
    rows: dict[str, Record] = {}
    for events in after_storms.keys() - before_storms.keys():
        is_latest = after_storms[events] == len(after_storms) - 1
        rows |= _log_rows(after, -1 if is_latest else after_storms[events])
    spans = [
        (stamp(moment_of(e[0].at_s)), stamp(moment_of(e[-1].at_s)))
        for e in before_storms.keys() - after_storms.keys()
    ]
    outdated = [
        key
        for key, start in zip(log.ids, log["start"], strict=True)
        if key not in rows and any(first <= start <= last for first, last in spans)
    ]
    known = dict(zip(log.ids, log["customers"], strict=True))
    new = [
        Change("outages", key, row)
        for key, row in sorted(rows.items())
        if known.get(key) != row["customers"]
    ]
    return [*changes, *(Change("outages", key, None) for key in outdated), *new]


def _log_rows(network: Network, storm: int) -> dict[str, Record]:
    spells, site = spells_of(network, storm), grid(network, planned_arrangement(network))
    customers: Counter[tuple[float, float, str | None]] = Counter()
    for n in np.flatnonzero(np.isfinite(spells.end_s)).tolist():
        customers[spells.start_s[n], spells.end_s[n], spells.cause[n]] += int(
            site.customers[spells.section[n]]
        )
    rows: dict[str, Record] = {}
    for (start_s, end_s, segment), number in customers.items():
        start, end = stamp(moment_of(start_s)), stamp(moment_of(end_s))
        rows[f"{start}/{end}/{segment or ''}"] = {
            "start": start,
            "end": end,
            "customers": number,
            "segment": segment,
        }
    return rows


def _standing(network: Network, segments: Sequence[str], at: datetime) -> list[str]:
    standing = standing_faults(network)
    _refuse(
        [
            Problem(f"'{name}' has no standing fault.{suggestion(name, standing)}")
            for name in segments
            if name not in standing
        ]
    )
    faults, zone = network.tables["faults"], zone_named(network.settings.network.timezone)
    for name in segments:
        if stamp(at) < (reported := faults["reported_at"][standing[name]]):
            when = clock_text(datetime.fromisoformat(reported), zone)
            raise InputError(f"That is before the fault on {name} was reported, at {when}.")
    return [faults.ids[standing[name]] for name in segments]


def _unknown(names: Collection[str], table: Table, noun: str) -> list[Problem]:
    if not names:
        return [Problem(f"Name a {noun}.")]
    missing = [name for name in names if name not in table.index]
    return [
        Problem(f"There is no {noun} '{name}'.{suggestion(name, table.index)}") for name in missing
    ]


def _refuse(problems: list[Problem]) -> None:
    if problems:
        raise InputError(problems)


def _numbers(table: Table) -> Iterator[str]:
    return map(str, count(max((int(key) for key in table.ids if key.isdecimal()), default=0) + 1))
