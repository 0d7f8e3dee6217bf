"""What if a segment is out for maintenance: who loses supply or N-1, and the added risk."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from planner.electrical.levels import has_voltages
from planner.electrical.limits import Limit
from planner.model.arrays import NONE, Columns, Mask, ratio
from planner.model.network import Network
from planner.model.problems import InputError, counted, some_of, suggestion
from planner.model.results import short_repr
from planner.model.states import Arrangement, Conditions
from planner.model.units import HOURS_PER_YEAR
from planner.redundancy.cuts import single_cut_counts
from planner.redundancy.weather import by_weather
from planner.redundancy.work_switching import MOST_WAYS, WorkSwitching, work_switching
from planner.reliability.contributions import contributions
from planner.reliability.indices import load_weights
from planner.reliability.notes import assumptions
from planner.reliability.outages import Outages
from planner.shock.ties import shock_factor
from planner.topology.supply import supplied_loads
from planner.topology.wiring import wiring

Effect = Literal[
    "loses supply",
    "loses supply unless jumpers are opened",
    "loses N-1",
    "more single points of failure",
]
EFFECTS: tuple[Effect, ...] = get_args(Effect)  # the worst first
LOSES_SUPPLY, NEEDS_JUMPERS, LOSES_N_1, WEAKER = EFFECTS
_DAYS_PER_YEAR = HOURS_PER_YEAR / 24
_MOST_TO_EXPLAIN = 3


@dataclass(frozen=True, kw_only=True)
class Maintenance:
    conditions: Conditions
    segment: str
    ties: list[str]  # to close before the work
    is_checked: bool | None  # for voltage and current. None if no power takes another way
    limit: Limit | None  # what the work breaks, or what keeps the first tie from being used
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
    factor = shock_factor(conditions)
    switching = work_switching(trial, before, name, factor)
    during = switching.arrangement
    check = switching.check
    notes = assumptions(network, conditions) + _limit_notes(network, name, switching)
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
        is_checked=check.is_checked if check else None,
        limit=check.limit if check else next(iter(switching.refused.values()), None),
        loads=loads,
        risk=by_weather(network, conditions, lambda state: _risk(trial, state, name, factor)),
        notes=notes,
    )


def _limit_notes(network: Network, name: str, switching: WorkSwitching) -> list[str]:
    refused = list(switching.refused.items())
    notes = [
        f"Closing {' and '.join(ties)} will not do, since {limit.text}."
        for ties, limit in refused[:_MOST_TO_EXPLAIN]
    ]
    if others := [" and ".join(ties) for ties, _ in refused[_MOST_TO_EXPLAIN:]]:
        notes.append(f"Also out of limits: {some_of(others)}.")
    notes += [
        f"Do not close {' and '.join(ties)}, since {fuse.text}"
        for ties, fuse in switching.unsafe.items()
    ]
    check = switching.check
    if check is None:
        if len(refused) + len(switching.unsafe) == MOST_WAYS:
            notes.append(f"Only the {MOST_WAYS} ways with the fewest ties were tried.")
        if too_weak := some_of(switching.too_weak):
            notes.append(
                f"No tie can carry all that is cut off. Part of it may be fed by {too_weak}."
            )
    elif check.limit:
        notes.append(
            f"Do not take {name} out at peak load, since {check.limit.text}. Move some load "
            "away first, or choose a time of low load."
        )
    elif not check.is_checked:
        cause = (
            "a feeder's electrical data is missing or wrong"
            if has_voltages(network)
            else "no source has a voltage_kv"
        )
        notes.append(f"Voltages and currents during the work are unchecked, since {cause}.")
    return notes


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


def _risk(network: Network, before: Conditions, name: str, factor: float) -> dict[str, float]:
    """What the work adds for the loads that keep their supply."""
    during = replace(
        before, arrangement=work_switching(network, before.arrangement, name, factor).arrangement
    )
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
