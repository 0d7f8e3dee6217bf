"""Holding switches, and releasing them."""

from collections.abc import Sequence
from datetime import datetime

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, Problem, suggestion
from planner.model.switched import standing_holds
from planner.model.units import stamp
from planner.storm.outages.log import new_numbers, with_log
from planner.storm.records.checks import clock, refuse, unknown
from planner.storm.switching.dangers import hold_text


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
    problems = unknown(switches, network.switches, "switch")
    problems += unknown([segment], network.segments, "segment") if segment else []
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
    refuse(problems)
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
    holds = network.tables["holds"]
    standing = standing_holds(network)
    changes = []
    refuse(unknown(switches, network.switches, "switch"))
    for name in switches:
        if name not in standing:
            raise InputError(f"{name} is not held.{suggestion(name, standing)}")
        if stamp(at) < (held_at := holds["held_at"][standing[name]]):
            raise InputError(f"That is before {name} was held, at {clock(network, held_at)}.")
        changes.append(Change("holds", holds.ids[standing[name]], {"released_at": stamp(at)}))
    return with_log(network, changes)
