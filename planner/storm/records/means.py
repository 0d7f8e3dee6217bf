"""Crews that are sent out or to rest, help that is called, and mobile generators."""

from collections.abc import Sequence
from datetime import datetime
from math import inf

from planner.model.catalogue import catalogue
from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.model.switched import is_disturbed, standing_faults, standing_generators
from planner.model.units import stamp
from planner.storm.crews import crew_text
from planner.storm.duties import searchers_behind
from planner.storm.outage_log import new_numbers, with_log
from planner.storm.records.checks import clock, refuse, unknown
from planner.storm.repairs import repair_plan
from planner.storm.resources import called_s
from planner.storm.search.candidates import suspected
from planner.storm.situation import situation


def assign_crew(
    network: Network, jobs: Sequence[str], at: datetime, crew: str | None = None
) -> list[Change]:
    """A job is a faulted segment or a tripped device. With no crew named, it gets the plan's."""
    faults, standing = network.tables["faults"], standing_faults(network)
    _check_jobs(network, jobs)
    crews = dict.fromkeys(jobs, (crew or "").strip())
    if not all(crews.values()):
        plan = repair_plan(network.at(at), situation(network.at(at)))
        crews |= {each.search.fault.device: each.crew for each in plan.searches}
        crews |= {repair.segment: repair.crew for repair in plan.repairs}
    changes, numbers = [], new_numbers(network.tables["duties"])
    for name in dict.fromkeys(jobs):
        if name in standing:
            changes.append(Change("faults", faults.ids[standing[name]], {"crew": crews[name]}))
            continue
        since_s = min(each.since_s for each in suspected(network) if each.device == name)
        if at.timestamp() < since_s:
            raise InputError(f"That is before the first sign of the fault behind {name}.")
        duty = {"crew": crews[name], "kind": "search", "device": name, "at": stamp(at)}
        changes.append(Change("duties", next(numbers), duty))
    return changes


def call_off_crews(network: Network, jobs: Sequence[str], at: datetime) -> list[Change]:
    """For a search, this also says that everyone is clear of the line."""
    faults, standing = network.tables["faults"], standing_faults(network)
    _check_jobs(network, jobs)
    changes, numbers = [], new_numbers(network.tables["duties"])
    for name in dict.fromkeys(jobs):
        if name in standing:
            nobody = {"crew": None, "started_at": None}
            changes.append(Change("faults", faults.ids[standing[name]], nobody))
            continue
        ended = {"ended_at": stamp(at)}
        searchers = searchers_behind(network, name)
        changes += [Change("duties", searcher.record, ended) for searcher in searchers]
        duty = {"kind": "search", "device": name, "at": stamp(at)}
        changes.append(Change("duties", next(numbers), duty | ended))
    return changes


def rest_crews(network: Network, crews: Sequence[str], at: datetime) -> list[Change]:
    plan = repair_plan(network.at(at), situation(network.at(at)))
    busy = {repair.crew: repair.segment for repair in plan.repairs if repair.is_begun}
    busy |= {each.crew: each.search.fault.device for each in plan.searches if each.is_begun}
    known = {*(crew.name for crew in plan.crews), *filter(None, network.tables["faults"]["crew"])}
    for name in crews:
        if name in busy:
            raise InputError(
                f"{busy[name]} has {crew_text(name)} at work. "
                "Give it to another crew, or call them off."
            )
        if name not in known:
            raise InputError(
                f"There is no crew '{name}' in this storm.{suggestion(name, sorted(known))}"
            )
    pairs = zip(new_numbers(network.tables["duties"]), dict.fromkeys(crews), strict=False)
    return [
        Change("duties", k, {"crew": name, "kind": "rest", "at": stamp(at)}) for k, name in pairs
    ]


def call_help(
    network: Network, names: Sequence[str], at: datetime, count: float | None = None
) -> list[Change]:
    """A name is a row of the resources table, or a part to order: by default, all that is short."""
    resources = network.tables["resources"]
    parts = {*network.tables["spares"].ids, *filter(None, catalogue(network)["part"])}
    changes, numbers = [], new_numbers(network.tables["callouts"])
    for name in dict.fromkeys(names):
        values: dict[str, str | float] = {"name": name, "at": stamp(at)}
        if name in resources.index and (count is None or name not in parts):
            if count is not None:
                raise InputError(f"{name} has its count in the resources table. Give none here.")
            if called_s(network).get(name, inf) <= at.timestamp() and is_disturbed(network):
                raise InputError(f"{name} has been called already.")
        elif name in parts:
            values["count"] = _shortfall(network.at(at), name) if count is None else count
        else:
            hint = suggestion(name, [*resources.ids, *sorted(parts)])
            raise InputError(f"'{name}' is neither in the resources table nor a part.{hint}")
        changes.append(Change("callouts", next(numbers), values))
    return changes


def connect_generators(network: Network, loads: Sequence[str], at: datetime) -> list[Change]:
    refuse(unknown(loads, network.loads, "load"))
    generators = network.tables["generators"]
    for load, removed_at in zip(generators["load"], generators["removed_at"], strict=True):
        if load in loads and not removed_at:
            raise InputError(f"{load} has a generator already.")
        if load in loads and removed_at > stamp(at):
            raise InputError(f"{load} had a generator until {clock(network, removed_at)}.")
    pairs = zip(new_numbers(generators), dict.fromkeys(loads), strict=False)
    return with_log(
        network, [Change("generators", k, {"load": n, "connected_at": stamp(at)}) for k, n in pairs]
    )


def remove_generators(network: Network, loads: Sequence[str], at: datetime) -> list[Change]:
    generators, standing, changes = network.tables["generators"], standing_generators(network), []
    for name in loads:
        if name not in standing:
            raise InputError(f"{name} has no generator.{suggestion(name, standing)}")
        if stamp(at) < (since := generators["connected_at"][standing[name]]):
            raise InputError(
                f"That is before {name} got its generator, at {clock(network, since)}."
            )
        changes.append(
            Change("generators", generators.ids[standing[name]], {"removed_at": stamp(at)})
        )
    return with_log(network, changes)


def _check_jobs(network: Network, jobs: Sequence[str]) -> None:
    known = [
        *standing_faults(network),
        *(each.device for each in suspected(network) if len(each.rows)),
    ]
    for name in [name for name in jobs if name not in known]:
        raise InputError(
            f"'{name}' has no standing fault, and none is sought behind it."
            + suggestion(name, known)
        )


def _shortfall(network: Network, part: str) -> float:
    if count := repair_plan(network, situation(network)).to_order.get(part):
        return count
    raise InputError(f"The plan is not short of {part}. Say how many were ordered.")
