"""Help that is called, parts that are ordered, and mobile generators."""

from collections.abc import Sequence
from datetime import datetime
from math import inf

from planner.model.catalogue import catalogue
from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.model.switched import is_disturbed, standing_generators
from planner.model.units import stamp
from planner.storm.crews.resources import called_s
from planner.storm.outages.log import new_numbers, with_log
from planner.storm.outages.situation import situation
from planner.storm.records.checks import clock, refuse, unknown
from planner.storm.repairs.plan import repair_plan


def call_help(
    network: Network, names: Sequence[str], at: datetime, count: float | None = None
) -> list[Change]:
    """A name is a row of the resources table, or a part to order: by default, all that is short."""
    resources = network.tables["resources"]
    parts = {*network.tables["spares"].ids, *filter(None, catalogue(network)["part"])}
    changes = []
    numbers = new_numbers(network.tables["callouts"])
    for name in dict.fromkeys(names):
        values: dict[str, str | float] = {"name": name, "at": stamp(at)}
        if name in resources.index and (count is None or name not in parts):
            if count is not None:
                raise InputError(f"{name} has its count in the resources table. Give none here.")
            if called_s(network).get(name, inf) <= at.timestamp() and is_disturbed(network):
                raise InputError(f"{name} has been called already.")
        elif name in parts:
            if count is not None and not count > 0:
                raise InputError("An order is for more than 0 parts.")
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
    generators = network.tables["generators"]
    standing = standing_generators(network)
    changes = []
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


def _shortfall(network: Network, part: str) -> float:
    if count := repair_plan(network, situation(network)).to_order.get(part):
        return count
    raise InputError(f"The plan is not short of {part}. Say how many were ordered.")
