"""What operators record in a storm, as changes. Each keeps the outage log in step."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from planner.model.arrays import NONE
from planner.model.catalogue import catalogue
from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, Problem, suggestion
from planner.model.switched import standing_faults, standing_holds
from planner.model.table import Table
from planner.model.times import clock_text, zone_named
from planner.model.units import stamp
from planner.storm.dangers import hold_text
from planner.storm.outage_log import new_numbers, with_log
from planner.storm.repairs import planned_crews
from planner.switchgear.replay import present_state
from planner.switchgear.rewiring import as_of
from planner.switchgear.wired import Wired

_CLOCK_SLACK, _LONGEST_AGO = timedelta(minutes=5), timedelta(days=3653)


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
    """A name that is no segment's, but a breaker's or fuse's, reports that it has tripped."""
    devices = [name for name in segments if _is_only_a_device(network, name)]
    trips = _trips(network, devices, at) if devices else []
    segments = [name for name in segments if name not in devices]
    faults, when = network.tables["faults"], stamp(at)
    problems = _unknown(segments, network.segments, "segment") if segments or not trips else []
    for segment, cleared_at in zip(faults["segment"], faults["cleared_at"], strict=True):
        if segment in segments and (cleared_at is None or cleared_at > when):
            state = f"had a fault until {cleared_at}" if cleared_at else "has a fault already"
            problems.append(Problem(f"{segment} {state}."))
    _refuse(problems)
    values = {"reported_at": when, "repair_h": repair_h, "note": note}
    pairs = zip(new_numbers(faults), dict.fromkeys(segments), strict=False)
    reports = [Change("faults", key, {"segment": name, **values}) for key, name in pairs]
    return with_log(network, reports + trips)


def report_trips(network: Network, switches: Sequence[str], at: datetime) -> list[Change]:
    return with_log(network, _trips(network, switches, at))


def begin_repairs(
    network: Network,
    segments: Sequence[str],
    at: datetime,
    repair_h: float | None = None,
    crew: str | None = None,
) -> list[Change]:
    """With no crew named, each repair gets the one that the plan had for it."""
    segments = list(dict.fromkeys(segments))
    keys, crew = _standing(network, segments, at), (crew or "").strip()
    crews = [crew] * len(keys) if crew else planned_crews(network.at(at), segments)
    values = {"started_at": stamp(at)} | ({} if repair_h is None else {"repair_h": str(repair_h)})
    return [Change("faults", k, values | {"crew": c}) for k, c in zip(keys, crews, strict=True)]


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
    then = as_of(network, at)
    state, wired, changes = present_state(then).copy(), Wired.of(then), []
    for key, (name, to_open) in zip(new_numbers(network.tables["operations"]), steps, strict=False):
        switch, position = _switch_then(wired, name), "open" if to_open else "closed"
        # A breaker or fuse may only count as closed again, so its real closing is always taken.
        if state.position(switch) == position and (to_open or not _can_trip(then, name)):
            raise InputError(f"{name} is {position} already.")
        state.operate(switch, to_open=to_open)
        position = "normal" if (switch in state.circuit.normally_open) == to_open else position
        changes.append(
            Change("operations", key, {"switch": name, "position": position, "at": stamp(at)})
        )
    return with_log(network, changes)


def hold_switches(
    network: Network,
    switches: Sequence[str],
    at: datetime,
    *,
    reason: str,
    owner: str,
    segment: str | None = None,
    has_work: bool = True,
) -> list[Change]:
    problems = _unknown(switches, network.switches, "switch")
    problems += _unknown([segment], network.segments, "segment") if segment else []
    if not reason.strip():
        problems.append(Problem("Give the reason for the hold, such as a permit's number."))
    if not owner.strip():
        problems.append(Problem("Name the hold's owner: who decides when it is released."))
    if segment and not has_work:
        problems.append(
            Problem(f"Say either that there is work on {segment}, or that there is none.")
        )
    holds = network.tables["holds"]
    for hold in holds.records():
        if hold["switch"] in switches and hold["released_at"] is None:
            problems.append(
                Problem(f"{hold_text(network, str(hold['switch']))}. Release it first.")
            )
        elif hold["switch"] in switches and str(hold["released_at"]) > stamp(at):
            problems.append(Problem(f"{hold['switch']} was held until {hold['released_at']}."))
    _refuse(problems)
    values = {
        "reason": reason,
        "owner": owner,
        "held_at": stamp(at),
        "segment": segment,
        "has_work": has_work,
    }
    pairs = zip(new_numbers(holds), dict.fromkeys(switches), strict=False)
    return with_log(network, [Change("holds", k, {"switch": name, **values}) for k, name in pairs])


def release_switches(network: Network, switches: Sequence[str], at: datetime) -> list[Change]:
    holds, standing, changes = network.tables["holds"], standing_holds(network), []
    _refuse(_unknown(switches, network.switches, "switch"))
    for name in switches:
        if name not in standing:
            raise InputError(f"{name} is not held.{suggestion(name, standing)}")
        if stamp(at) < (held_at := holds["held_at"][standing[name]]):
            raise InputError(f"That is before {name} was held, at {_clock(network, held_at)}.")
        changes.append(Change("holds", holds.ids[standing[name]], {"released_at": stamp(at)}))
    return with_log(network, changes)


def _trips(network: Network, switches: Sequence[str], at: datetime) -> list[Change]:
    _refuse(_unknown(switches, network.switches, "switch"))
    then = as_of(network, at)
    state, wired = present_state(then), Wired.of(then)
    sought = {suspect.device for suspect in state.suspects.values() if suspect.is_reported}
    for name in switches:
        switch = _switch_then(wired, name)
        if not _can_trip(then, name):
            raise InputError(
                f"{name} is a disconnector, which cannot trip. Name a breaker or fuse."
            )
        if not state.circuit.sides(switch):
            raise InputError(f"{name} is on a segment that is out of service, so it cannot trip.")
        if switch in sought and switch in state.tripped:
            raise InputError(
                f"{name} has tripped already. If it was tried, record its closing first."
            )
        if switch in state.opened and switch in state.circuit.normally_open:
            raise InputError(f"{name} is open, so it cannot trip. Record its closing first.")
    pairs = zip(new_numbers(network.tables["operations"]), dict.fromkeys(switches), strict=False)
    return [
        Change("operations", key, {"switch": name, "position": "tripped", "at": stamp(at)})
        for key, name in pairs
    ]


def _can_trip(network: Network, switch: str) -> bool:
    return bool(network.switches["kind"][network.switches.index[switch]] != "disconnector")


def _is_only_a_device(network: Network, name: str) -> bool:
    is_switch = name not in network.segments.index and name in network.switches.index
    return is_switch and _can_trip(network, name)


def _switch_then(wired: Wired, name: str) -> int:
    if (switch := wired.switch(name)) == NONE:
        raise InputError(f"{name} was added to the network after that time. Give a later one.")
    return switch


def _clock(network: Network, at: str) -> str:
    return clock_text(datetime.fromisoformat(at), zone_named(network.settings.network.timezone))


def _standing(network: Network, segments: Sequence[str], at: datetime) -> list[str]:
    standing = standing_faults(network)
    _refuse(
        [
            Problem(f"'{name}' has no standing fault.{suggestion(name, standing)}")
            for name in segments
            if name not in standing
        ]
    )
    faults = network.tables["faults"]
    for name in segments:
        if stamp(at) < (reported := faults["reported_at"][standing[name]]):
            when = _clock(network, reported)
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
