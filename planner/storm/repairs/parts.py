"""The parts that repairs use: what is left, when more come, and what must be ordered."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from planner.model.arrays import filled
from planner.model.catalogue import catalogue, type_rows
from planner.model.change import Change
from planner.model.network import Network
from planner.model.times import seconds_of
from planner.storm.crews.duties import counts_from_s
from planner.storm.crews.resources import STOCK, coming
from planner.storm.repairs.work import Job


@dataclass(frozen=True, kw_only=True)
class PartSupply:
    deliveries: dict[str, list[tuple[float, float]]]  # by part: hours from now, and the total then
    short: dict[str, float]  # by part: how many must be ordered
    to_call: list[str]  # rows of the resources table that are needed, and have not been called


def parts_for(network: Network, segments: Sequence[str]) -> list[tuple[str, float]]:
    """For each: the part that a repair takes, if any, and how many."""
    types = catalogue(network)
    kinds = type_rows(network)[network.segments.rows_of(list(segments))]
    counts = filled(types["parts_per_fault"], 1.0)[kinds].tolist()
    return [(part or "", count) for part, count in zip(types["part"][kinds], counts, strict=True)]


def part_supply(network: Network, jobs: Sequence[Job], now_s: float) -> PartSupply:
    supply = PartSupply(deliveries={}, short={}, to_call=[])
    used = _used_beyond_stock(network)
    for part in dict.fromkeys(job.part for job in jobs if job.part):
        if not (arrivals := coming(network, part, now_s)):
            continue  # nobody keeps count of it
        with_part = [job for job in jobs if job.part == part]
        wanted = sum(job.parts_used for job in with_part if not job.is_begun)
        # What is left for the others, once the begun repairs have had theirs.
        total = -sum(job.parts_used for job in with_part if job.is_begun)
        deliveries = supply.deliveries[part] = []
        for arrival in arrivals:
            used_up = 0.0 if arrival.name == STOCK else min(arrival.count, used[part])
            used[part] -= used_up
            if arrival.must_be_called and total < wanted and used_up < arrival.count:
                supply.to_call.append(arrival.name)
            total += arrival.count - used_up
            deliveries.append((arrival.in_h, total))
        emergency_h = max(network.settings.spares.emergency_delivery_h, arrivals[-1].in_h)
        deliveries.append((emergency_h, inf))
        if wanted > total:
            supply.short[part] = wanted - total
    return supply


def use_parts(network: Network, faults: Iterable[tuple[str, str]]) -> list[Change]:
    """Takes parts off the stock, and notes the rest. Each fault is its number and segment."""
    spares = network.tables["spares"]
    changes = []
    stock = dict(zip(spares.ids, spares["stock"].tolist(), strict=True))
    for key, segment in faults:
        ((part, count),) = parts_for(network, [segment])
        taken = min(count, stock.get(part, 0.0))
        if taken:
            stock[part] -= taken
            changes.append(Change("spares", part, {"stock": stock[part]}))
        if part and taken < count:
            changes.append(Change("faults", key, {"parts_beyond_stock": count - taken}))
    return changes


def _used_beyond_stock(network: Network) -> defaultdict[str, float]:
    """By part, in the present storm."""
    faults = network.tables["faults"]
    from_s = counts_from_s(network)
    used = defaultdict[str, float](float)
    for row in np.flatnonzero(faults["parts_beyond_stock"] > 0).tolist():
        segment = faults["segment"][row]
        at = faults["made_permanent_at"][row] or faults["cleared_at"][row]
        if at and seconds_of(at) > from_s and segment in network.segments.index:
            ((part, _),) = parts_for(network, [segment])
            used[part] += faults["parts_beyond_stock"][row]
    return used
