"""What if a segment is out for maintenance: who loses supply or N-1, and the added risk."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, get_args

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

Effect = Literal[
    "loses supply",
    "loses supply unless jumpers are opened",
    "loses N-1",
    "more single points of failure",
]
EFFECTS: tuple[Effect, ...] = get_args(Effect)  # the worst first
LOSES_SUPPLY, NEEDS_JUMPERS, LOSES_N_1, WEAKER = EFFECTS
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

    def customers(self, effect: Effect) -> float:
        return float(self.loads["customers"][self.loads["effect"] == effect].sum())


def maintenance(network: Network, conditions: Conditions, name: str) -> Maintenance:
    if (row := network.segments.index.get(name)) is None:
        raise InputError(f"There is no segment '{name}'.{suggestion(name, network.segments.index)}")
    before = conditions.arrangement
    if not wiring(network, before).in_service[row]:
        raise InputError(f"{name} is out of service already. Choose a segment that is in service.")
    # A copy takes the trial's results, so that they do not crowd out the network's own.
    trial = network.replaced()
    rearranged = _rearranged(trial, before, name)
    during = rearranged.arrangement
    notes = list(assumptions(network, conditions))
    if too_weak := rearranged.too_weak:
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


@dataclass(frozen=True)
class _Rearranged:
    arrangement: Arrangement  # during the work
    too_weak: list[str]  # ties that reach what is cut off, but cannot carry it all


@derived
def _rearranged(network: Network, before: Arrangement, name: str) -> _Rearranged:
    """Takes the segment out, and closes the fewest ties that feed what this cuts off."""
    out = replace(before, segments_out=before.segments_out | {name})
    dark = supplied_loads(network, before) & ~supplied_loads(network, out)
    if not dark.any():
        return _Rearranged(out, too_weak=[])
    # One segment less cuts off one island at most, so any of the dark loads stands for all.
    dark_section = int(sections(network, out).of_node[load_nodes(network)[dark.argmax()]])
    dark_kw = load_weights(network, "kw")[dark].sum()

    # By switch point.
    closes_at_h = switch_points(network, out).closes_at_h
    may_close = (closes_at_h >= 0) & np.isfinite(closes_at_h)
    is_strong_enough = tie_limits_kw(network, out) >= dark_kw

    ties = _fewest_ties(network, out, dark_section, usable=may_close & is_strong_enough)
    if not ties:
        return _Rearranged(out, too_weak=_fewest_ties(network, out, dark_section, usable=may_close))
    during = replace(
        out,
        switches_closed=out.switches_closed.union(ties),
        switches_opened=out.switches_opened.difference(ties),
    )
    return _Rearranged(during, too_weak=[])


def _fewest_ties(
    network: Network, arrangement: Arrangement, section: int, usable: Mask
) -> list[str]:
    """The open switches on the way from this section to a source, over usable switch points."""
    # An island is the sections that closed switches join. Those with a source join the root's.
    points = switch_points(network, arrangement)
    closed = points.closes_at_h < 0
    root = points.sections
    count, island = components(
        root + 1,
        np.append(points.one[closed], points.fed),
        np.append(points.other[closed], np.full(len(points.fed), root)),
    )
    # By switch point: the islands on its two sides.
    one = island[points.one]
    other = island[points.other]
    parent = search_tree(count, one[usable], other[usable], int(island[root])).parent
    way = [int(island[section])]  # the islands from this section's to the root's
    while parent[way[-1]] != NONE:
        way.append(int(parent[way[-1]]))

    chosen = []
    for near, far in pairwise(way):
        is_between = ((one == near) & (other == far)) | ((one == far) & (other == near))
        chosen.append((usable & is_between).argmax())  # the first of them
    to_close = open_switches(network, arrangement) & np.isin(points.of_switch, chosen)
    return list(network.switches.ids[to_close])


def _affected(network: Network, before: Arrangement, during: Arrangement, row: int) -> Columns:
    # By load: its cuts of order one, or NaN without supply. `own` counts the segment worked on,
    # and `others` the rest. `after` counts the rest again, during the work.
    is_own = np.arange(len(network.segments)) == row
    own = single_cut_counts(network, before, is_own)
    others = single_cut_counts(network, before, ~is_own)
    after = single_cut_counts(network, during, ~is_own)
    applies: dict[Effect, Mask] = {
        LOSES_SUPPLY: np.isnan(after),
        NEEDS_JUMPERS: own > 0,  # it has supply with the segment gone, but not with its section
        LOSES_N_1: (others == 0) & (after > 0),
        WEAKER: after > others,
    }
    # By load: the place in EFFECTS of the worst that applies.
    effect = np.select([applies[each] for each in EFFECTS], list(range(len(EFFECTS))), NONE)
    effect[np.isnan(own)] = NONE  # it had no supply to lose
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
    """What the work adds for the loads that keep their supply."""
    during = replace(before, arrangement=_rearranged(network, before.arrangement, name).arrangement)
    had_supply = supplied_loads(network, before.arrangement)
    has_supply = supplied_loads(network, during.arrangement)
    kept = had_supply & has_supply

    # The rest are by load, for those that are kept.
    customers = load_weights(network, "customers")[kept]
    cost_each = load_weights(network, "cost_each")[kept]
    cost_per_h = load_weights(network, "cost_per_h")[kept]
    outage = contributions(network)
    figures = [outage.frequency, outage.hours]
    figures_before = Outages(network, before).by_load(figures)[:, kept]
    figures_during = Outages(network, during).by_load(figures)[:, kept]
    _, hours_before = figures_before
    _, hours_during = figures_during
    # The two sums are taken in different orders, so equal figures differ by rounding.
    is_same = np.isclose(figures_before, figures_during, rtol=1e-12, atol=0)
    added_frequency, added_hours = np.where(is_same, 0.0, figures_during - figures_before)
    added_cost = cost_each @ added_frequency + cost_per_h @ added_hours
    return {
        "saidi_h": float(ratio(customers @ hours_before, customers.sum())),
        "saidi_h_during": float(ratio(customers @ hours_during, customers.sum())),
        "added_interruptions_per_day": customers @ added_frequency / _DAYS_PER_YEAR,
        "added_customer_hours_per_day": customers @ added_hours / _DAYS_PER_YEAR,
        "added_cost_per_day": added_cost / _DAYS_PER_YEAR,
        "customers_cut_off": network.loads["customers"][had_supply & ~has_supply].sum(),
    }
