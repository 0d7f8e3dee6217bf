"""Faults, from their report to their repair."""

from collections.abc import Sequence
from datetime import datetime

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, Problem
from planner.model.switched import standing_faults, temporary_repairs
from planner.model.units import stamp
from planner.storm.outages.log import new_numbers, with_log
from planner.storm.records.checks import clock, refuse, standing_keys, unknown
from planner.storm.records.crews import leaving, searches_ended
from planner.storm.records.switching import can_trip, trips
from planner.storm.repairs.parts import use_parts
from planner.storm.repairs.plan import planned_crews


def report_faults(
    network: Network,
    segments: Sequence[str],
    at: datetime,
    repair_h: float | None = None,
    note: str | None = None,
) -> list[Change]:
    """A name that is no segment's, but a breaker's or fuse's, reports that it has tripped."""
    devices = [
        name
        for name in segments
        if name not in network.segments.index
        and can_trip(network, name)
        and name in network.switches.index
    ]
    tripped = trips(network, devices, at) if devices else []
    segments = [name for name in segments if name not in devices]
    faults = network.tables["faults"]
    when = stamp(at)
    problems = unknown(segments, network.segments, "segment") if segments or not tripped else []
    for segment, cleared_at in zip(faults["segment"], faults["cleared_at"], strict=True):
        if segment in segments and (cleared_at is None or cleared_at > when):
            state = f"had a fault until {cleared_at}" if cleared_at else "has a fault already"
            problems.append(Problem(f"{segment} {state}."))
    refuse(problems)
    values = {"reported_at": when, "repair_h": repair_h, "note": note}
    pairs = zip(new_numbers(faults), dict.fromkeys(segments), strict=False)
    reports = [Change("faults", key, {"segment": name, **values}) for key, name in pairs]
    return with_log(network, reports + tripped)


def begin_repairs(
    network: Network,
    segments: Sequence[str],
    at: datetime,
    repair_h: float | None = None,
    crew: str | None = None,
) -> list[Change]:
    """With no crew named, each repair gets the one that the plan had for it."""
    segments = list(dict.fromkeys(segments))
    for name in segments:
        if name in temporary_repairs(network) and name not in standing_faults(network):
            raise InputError(
                f"{name} is in service on a temporary repair. While that is made permanent, hold "
                "its switches and name the segment. Then clear it once more."
            )
    keys = standing_keys(network, segments, at)
    crew = (crew or "").strip()
    crews = [crew] * len(keys) if crew else planned_crews(network.at(at), segments)
    values = {"started_at": stamp(at)} | ({} if repair_h is None else {"repair_h": str(repair_h)})
    faults = network.tables["faults"]
    numbers = new_numbers(network.tables["duties"])
    changes = []
    for key, name in zip(keys, crews, strict=True):
        changes.append(Change("faults", key, values | {"crew": name}))
        changes += leaving(network, faults.index[key], at, numbers, next_crew=name)
    # A name that the plan chose does not tell that those who searched have come away.
    return with_log(network, changes + searches_ended(network, [crew], at))


def clear_faults(
    network: Network, segments: Sequence[str], at: datetime, *, is_temporary: bool = False
) -> list[Change]:
    """Also takes the parts that were used. A temporary repair takes them when cleared again."""
    faults = network.tables["faults"]
    temporary = temporary_repairs(network)
    segments = list(dict.fromkeys(segments))
    made_permanent = [
        n
        for n in segments
        if n in temporary and n not in standing_faults(network) and not is_temporary
    ]
    repaired = [name for name in segments if name not in made_permanent]
    keys = standing_keys(network, repaired, at)
    values = {"cleared_at": stamp(at), "is_temporary": is_temporary}
    changes = [Change("faults", key, values) for key in keys]
    for name in made_permanent:
        if stamp(at) < (cleared_at := faults["cleared_at"][temporary[name]]):
            raise InputError(
                f"That is before {name} was repaired, at {clock(network, cleared_at)}."
            )
        keys.append(faults.ids[temporary[name]])
        changes.append(Change("faults", keys[-1], {"made_permanent_at": stamp(at)}))
    if not is_temporary:
        changes += use_parts(network, zip(keys, repaired + made_permanent, strict=True))
    return with_log(network, changes)
