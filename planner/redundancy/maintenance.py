"""What if a segment is out for maintenance: who loses supply or N-1, and the added risk."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from planner.model.arrays import NONE, Columns, Mask, ratio
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.problems import InputError, counted, some_of, suggestion
from planner.model.results import short_repr
from planner.model.states import Arrangement, Conditions
from planner.model.units import HOURS_PER_YEAR
from planner.redundancy.cuts import single_cut_counts
from planner.redundancy.weather import by_weather
from planner.reliability.contributions import contributions
from planner.reliability.indices import load_weights
from planner.reliability.notes import assumptions
from planner.reliability.outages import Outages
from planner.topology.capacity import tie_limits_kw
from planner.topology.graph import components, search_tree
from planner.topology.supply import supplied_loads
from planner.topology.switch_points import switch_points
from planner.topology.wiring import open_switches, sections, wiring

LOSES_SUPPLY, NEEDS_JUMPERS, LOSES_N_1, WEAKER = EFFECTS = (
    "loses supply",
    "loses supply unless jumpers are opened",
    "loses N-1",
    "more single points of failure",
)
_DAYS_PER_YEAR = HOURS_PER_YEAR / 24


@dataclass(frozen=True, kw_only=True)
class Maintenance:
    conditions: Conditions
    segment: str
    ties: list[str]  # to close before the work
    loads: Columns  # those affected, each with the worst of the EFFECTS
    risk: Columns  # by weather state, for the loads that keep their supply
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self, segment=self.segment, ties=len(self.ties), loads=len(self.loads["id"])
        )

    def customers(self, effect: str) -> float:
        return float(self.loads["customers"][self.loads["effect"] == effect].sum())


def maintenance(network: Network, conditions: Conditions, name: str) -> Maintenance:
    if (row := network.segments.index.get(name)) is None:
        raise InputError(f"There is no segment '{name}'.{suggestion(name, network.segments.index)}")
    before = conditions.arrangement
    if not wiring(network, before).in_service[row]:
        raise InputError(f"{name} is out of service already. Choose a segment that is in service.")
    # A copy takes the trial's results, so that they do not crowd out the network's own.
    trial = network.replaced()
    during, too_weak = _rearranged(trial, before, name)
    notes = list(assumptions(network, conditions))
    if too_weak:
        notes.append(
            f"No tie can carry all that is cut off. Part of it may be fed by {some_of(too_weak)}."
        )
    loads = _affected(trial, before, during, row)
    if jumpered := (loads["effect"] == NEEDS_JUMPERS).sum():
        notes.append(
            f"Switches alone cannot isolate {name} and keep {counted(jumpered, 'load')} supplied. "
            "The added risk is for the segment disconnected at both its ends."
        )
    return Maintenance(
        conditions=conditions,
        segment=name,
        ties=sorted(during.switches_closed - before.switches_closed),
        loads=loads,
        risk=by_weather(network, conditions, lambda state: _risk(trial, state, name)),
        notes=notes,
    )


@derived
def _rearranged(network: Network, before: Arrangement, name: str) -> tuple[Arrangement, list[str]]:
    """Closes the fewest ties that feed what is cut off. Else, names those that are too weak."""
    out = replace(before, segments_out=before.segments_out | {name})
    dark = supplied_loads(network, before) & ~supplied_loads(network, out)
    if not dark.any():
        return out, []
    links = switch_points(network, out)
    is_open = open_switches(network, out)
    closed = links.closes_at_h < 0
    root = links.sections
    count, island = components(
        root + 1,
        np.append(links.one[closed], links.fed),
        np.append(links.other[closed], np.full(len(links.fed), root)),
    )
    one = island[links.one]
    other = island[links.other]
    # One segment less cuts off one island at most.
    start = int(island[sections(network, out).of_node[load_nodes(network)[dark.argmax()]]])

    def ties_to_close(usable: Mask) -> list[str]:
        parent = search_tree(count, one[usable], other[usable], int(island[root])).parent
        way = [start]
        while parent[way[-1]] != NONE:
            way.append(int(parent[way[-1]]))
        chosen = [
            (usable & ((one == a) & (other == b) | (one == b) & (other == a))).argmax()
            for a, b in pairwise(way)
        ]
        return list(network.switches.ids[is_open & np.isin(links.of_switch, chosen)])

    limit_kw = tie_limits_kw(network, out)
    may_close = ~closed & np.isfinite(links.closes_at_h)
    ties = ties_to_close(may_close & (limit_kw >= load_weights(network, "kw")[dark].sum()))
    if not ties:
        return out, ties_to_close(may_close)
    return replace(
        out,
        switches_closed=out.switches_closed.union(ties),
        switches_opened=out.switches_opened.difference(ties),
    ), []


def _affected(network: Network, before: Arrangement, during: Arrangement, row: int) -> Columns:
    is_own = np.arange(len(network.segments)) == row
    own, others = (single_cut_counts(network, before, rows) for rows in (is_own, ~is_own))
    after = single_cut_counts(network, during, ~is_own)
    effect = np.select(
        [np.isnan(own), np.isnan(after), own > 0, (others == 0) & (after > 0), after > others],
        [NONE, *range(len(EFFECTS))],
        NONE,
    )
    customers = network.loads["customers"]
    rows = np.lexsort((-customers, effect))
    rows = rows[effect[rows] != NONE]
    return {
        "id": network.loads.ids[rows],
        "customers": customers[rows],
        "effect": np.array(EFFECTS, dtype=object)[effect[rows]],
        "first_order_cuts": (own + others)[rows],
        "first_order_cuts_during": after[rows],
    }


def _risk(network: Network, before: Conditions, name: str) -> dict[str, float]:
    during = replace(before, arrangement=_rearranged(network, before.arrangement, name)[0])
    had, has = (supplied_loads(network, each.arrangement) for each in (before, during))
    kept = had & has
    outage = contributions(network)
    customers, cost_each, cost_per_h = (
        load_weights(network, weight)[kept] for weight in ("customers", "cost_each", "cost_per_h")
    )
    was, becomes = (
        Outages(network, each).by_load([outage.frequency, outage.hours])[:, kept]
        for each in (before, during)
    )
    # The two sums are taken in different orders, so equal figures differ by rounding.
    frequency, hours = np.where(np.isclose(was, becomes, 1e-12, 0), 0.0, becomes - was)
    return {
        "saidi_h": float(ratio(customers @ was[1], customers.sum())),
        "saidi_h_during": float(ratio(customers @ becomes[1], customers.sum())),
        "added_interruptions_per_day": customers @ frequency / _DAYS_PER_YEAR,
        "added_customer_hours_per_day": customers @ hours / _DAYS_PER_YEAR,
        "added_cost_per_day": (cost_each @ frequency + cost_per_h @ hours) / _DAYS_PER_YEAR,
        "customers_cut_off": network.loads["customers"][had & ~has].sum(),
    }
