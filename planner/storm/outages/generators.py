"""Mobile generators: where one saves most, and which are no longer needed."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Columns, Floats
from planner.model.network import Network, derived
from planner.model.problems import some_of
from planner.model.switched import standing_generators
from planner.model.units import HOUR_S
from planner.money.compensation import annual_costs
from planner.reliability.analysis import Reliability
from planner.storm.outages.interruptions import rule_in
from planner.switchgear.replay import present_state
from planner.switchgear.wired import WiringLookup

_MOST_SITES = 10


@dataclass(frozen=True, kw_only=True)
class GeneratorSite:
    load: str
    customers: float
    kw: float  # NaN if it is not known
    customer_hours: float  # that a generator saves, if it is sent now
    compensation: float  # that it saves


def generator_sites(
    network: Network, loads: Columns, back_s: Floats, now_s: float
) -> list[GeneratorSite]:
    """The best first, weighted by priority. `loads` are those that are out, until `back_s`."""
    rules = network.settings.storm
    rows = loads["row"]
    wait_h = np.where(np.isfinite(back_s), (back_s - now_s) / HOUR_S, 0.0)
    saved = loads["customers"] * (wait_h - rules.generator_setup_h)
    kw = network.loads["average_kw"][rows]
    worth = np.where(kw > rules.generator_kw, 0.0, saved * network.loads["priority"][rows])
    best = np.argsort(-worth, kind="stable")[: min(_MOST_SITES, int((worth > 0).sum()))]
    rule = rule_in(network, -1)
    costs = annual_costs(network)[rows[best]]
    out_h = loads["out_h"][best]
    owed_without = rule.due(out_h + wait_h[best], costs)
    # For each customer: what is owed without a generator, less what is owed with one.
    saved_each = owed_without - rule.due(out_h + rules.generator_setup_h, costs)
    return [
        GeneratorSite(
            load=loads["id"][n],
            customers=float(loads["customers"][n]),
            kw=float(kw[n]),
            customer_hours=float(saved[n]),
            compensation=float(each * loads["customers"][n]),
        )
        for n, each in zip(best.tolist(), saved_each.tolist(), strict=True)
    ]


@derived
def on_generators(network: Network) -> dict[str, bool]:
    """The loads that have one, and whether their line is dead."""
    if not (loads := standing_generators(network)):
        return {}
    state = present_state(network)
    wired = WiringLookup.of(network)
    return {load: not state.is_live(wired.load_section(load)) for load in loads}


def customers_out(network: Network, result: Reliability) -> float:
    """Those whom the network does not supply, less those who have a generator."""
    count = result.system["unsupplied_customers"]
    if loads := list(standing_generators(network)):
        rows = network.loads.rows_of(loads)
        count -= float(network.loads["customers"][rows] @ ~result.loads["supplied"][rows])
    return count


def generator_notes(network: Network) -> list[str]:
    if unneeded := [load for load, is_dead in on_generators(network).items() if not is_dead]:
        return [
            f"Remove the generator: the line is live at {some_of(unneeded)}. "
            "Stop it before the load is connected again."
        ]
    return []
