"""The outage log's rows, and how they follow a change of the records.

A storm is played on the present loads, and once it is over on the present wiring too. So a replay
may differ from what was logged at the time. Only what the new record itself alters is rewritten.
"""

import json
from collections import defaultdict
from math import isnan
from typing import NamedTuple

import numpy as np

from planner.model.change import Change
from planner.model.network import Network
from planner.model.table import Record
from planner.model.times import moment_of, seconds_of
from planner.model.units import stamp
from planner.switchgear.events import storms
from planner.switchgear.replay import played

LoggedLoads = dict[str, tuple[int, float | None]]  # by load: its customers and `annual_cost`


class _Spell(NamedTuple):
    load: str
    start_s: float
    end_s: float


class _SpellDetails(NamedTuple):
    segment: str | None  # whose fault caused it
    customers: int
    annual_cost: float | None


def rows_in(network: Network, storm: int) -> list[Record]:
    events = storms(network)[storm]
    log = network.tables["outages"]
    first, last = (stamp(moment_of(event.at_s)) for event in (events[0], events[-1]))
    times = enumerate(zip(log["start"], log["end"], strict=True))
    return [log.record(row) for row, (start, end) in times if start <= last and first <= end]


def unpacked(row: Record) -> LoggedLoads:
    """Empty for a row from before the log kept its loads."""
    loads = json.loads(str(row["loads"] or "{}"))
    return {load: (customers, cost) for load, (customers, cost) in loads.items()}


def log_changes(
    before: Network, old_storms: list[int], after: Network, new_storms: list[int]
) -> list[Change]:
    """For a change of the records that turns some storms into others."""
    old_rows = {str(row["id"]): row for storm in old_storms for row in rows_in(before, storm)}
    logged = {
        _Spell(load, start_s, end_s): _SpellDetails(
            segment=str(row["segment"] or "") or None, customers=customers, annual_cost=cost
        )
        for row in old_rows.values()
        for start_s, end_s in [(seconds_of(str(row["start"])), seconds_of(str(row["end"])))]
        for load, (customers, cost) in unpacked(row).items()
    }
    spells = _ended_spells(after, new_storms)
    if logged and all(row["loads"] for row in old_rows.values()):
        spells = _reconciled(logged, _ended_spells(before, old_storms), spells)
    rows = _as_rows(spells)
    log = before.tables["outages"]
    known = dict(zip(log.ids, log["loads"], strict=True))
    outdated = [Change("outages", key, None) for key in old_rows if key not in rows]
    new = [
        Change("outages", key, row) for key, row in rows.items() if known.get(key) != row["loads"]
    ]
    return outdated + new


def _reconciled(
    logged: dict[_Spell, _SpellDetails],
    played_before: dict[_Spell, _SpellDetails],
    played_now: dict[_Spell, _SpellDetails],
) -> dict[_Spell, _SpellDetails]:
    """What is logged stays if no replay gives it. What only replays have given stays out."""
    kept = {spell: details for spell, details in logged.items() if spell not in played_before}
    by_load: dict[str, list[_Spell]] = defaultdict(list)
    for spell in logged:
        by_load[spell.load].append(spell)
    found = dict(kept)
    for spell, details in played_now.items():
        overlapping = [
            old
            for old in by_load[spell.load]
            if old.start_s < spell.end_s and spell.start_s < old.end_s
        ]
        if not overlapping and spell not in played_before:
            found[spell] = details
        elif overlapping and (spell in kept or not any(old in kept for old in overlapping)):
            found[spell] = logged[overlapping[0]]._replace(segment=details.segment)
    return found


def _ended_spells(network: Network, numbers: list[int]) -> dict[_Spell, _SpellDetails]:
    loads = network.loads
    found = {}
    for spells in (played(network, storm).spells for storm in numbers):
        ended = np.isfinite(spells.end_s)
        for load, start_s, end_s, cause, customers, cost in zip(
            loads.ids[spells.load[ended]].tolist(),
            spells.start_s[ended].tolist(),
            spells.end_s[ended].tolist(),
            spells.cause[ended].tolist(),
            loads["customers"][spells.load[ended]].tolist(),
            loads["annual_cost"][spells.load[ended]].tolist(),
            strict=True,
        ):
            found[_Spell(load, start_s, end_s)] = _SpellDetails(
                segment=cause, customers=int(customers), annual_cost=None if isnan(cost) else cost
            )
    return found


def _as_rows(spells: dict[_Spell, _SpellDetails]) -> dict[str, Record]:
    """Loads that lost power together and got it back together share a row."""
    groups: dict[tuple[float, float, str], LoggedLoads] = defaultdict(dict)
    for spell, details in spells.items():
        group = groups[spell.start_s, spell.end_s, details.segment or ""]
        group[spell.load] = (details.customers, details.annual_cost)
    rows: dict[str, Record] = {}
    for (start_s, end_s, segment), loads in sorted(groups.items()):
        start = stamp(moment_of(start_s))
        end = stamp(moment_of(end_s))
        rows[f"{start}/{end}/{segment}"] = {
            "start": start,
            "end": end,
            "customers": sum(customers for customers, _ in loads.values()),
            "segment": segment or None,
            "loads": json.dumps(loads, ensure_ascii=False, sort_keys=True, separators=(",", ":")),
        }
    return rows
