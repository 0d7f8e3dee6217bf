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
from planner.model.table import Table
from planner.model.times import moment_of
from planner.model.units import stamp
from planner.storm.events import as_of, storms
from planner.storm.grid import faulted_now, grid, open_now, planned_arrangement
from planner.storm.timeline import spells_of

_CLOCK_SLACK = timedelta(minutes=5)


def not_in_future(at: datetime, now: datetime) -> datetime:
    if at > now + _CLOCK_SLACK:
        raise InputError(
            f"{stamp(at)} is in the future. Record what has happened, or check the time zone."
        )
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
    return _logged(
        network, [Change("faults", key, {"segment": name, **values}) for key, name in pairs], at
    )


def begin_repairs(
    network: Network, segments: Sequence[str], at: datetime, repair_h: float | None = None
) -> list[Change]:
    values = {"started_at": stamp(at)} | ({} if repair_h is None else {"repair_h": str(repair_h)})
    return [Change("faults", key, values) for key in _standing(network, segments)]


def clear_faults(network: Network, segments: Sequence[str], at: datetime) -> list[Change]:
    """Also takes the parts that were used off the stock."""
    changes = [
        Change("faults", key, {"cleared_at": stamp(at)}) for key in _standing(network, segments)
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
    return _logged(network, changes, at)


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
    return _logged(network, changes, at)


def customers_dark(network: Network) -> float:
    site = grid(network, planned_arrangement(network))
    return float(
        site.customers[site.dark(open_now(network, site), faulted_now(network, site))].sum()
    )


def _logged(network: Network, changes: list[Change], at: datetime) -> list[Change]:
    """Rewrites the log of the storm that these belong to, since they may be dated back."""
    after, log = apply_changes(network, changes), network.tables["outages"]
    storm = max(n for n, events in enumerate(storms(after)) if events[0].at_s <= at.timestamp())
    events, site = storms(after)[storm], grid(after, planned_arrangement(after))
    spells = spells_of(after, -1 if storm == len(storms(after)) - 1 else storm)
    customers: Counter[tuple[float, float, str | None]] = Counter()
    for n in np.flatnonzero(np.isfinite(spells.end_s)).tolist():
        customers[spells.start_s[n], spells.end_s[n], spells.cause[n]] += int(
            site.customers[spells.section[n]]
        )
    rows = {}
    for (start_s, end_s, segment), number in customers.items():
        start, end = stamp(moment_of(start_s)), stamp(moment_of(end_s))
        rows[f"{start}/{end}/{segment or ''}"] = {
            "start": start,
            "end": end,
            "customers": number,
            "segment": segment,
        }
    first, last = stamp(moment_of(events[0].at_s)), stamp(moment_of(events[-1].at_s))
    outdated = [
        key
        for key, start in zip(log.ids, log["start"], strict=True)
        if first <= start <= last and key not in rows
    ]
    known = dict(zip(log.ids, log["customers"], strict=True))
    new = [
        Change("outages", key, row)
        for key, row in rows.items()
        if known.get(key) != row["customers"]
    ]
    return [*changes, *(Change("outages", key, None) for key in outdated), *new]


def _standing(network: Network, segments: Sequence[str]) -> list[str]:
    standing = standing_faults(network)
    _refuse(
        [
            Problem(f"'{name}' has no standing fault.{suggestion(name, standing)}")
            for name in segments
            if name not in standing
        ]
    )
    return [network.tables["faults"].ids[standing[name]] for name in segments]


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
