"""The compensation that each load is owed, for any period."""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.model.arrays import Columns, sums
from planner.model.network import Network
from planner.model.units import HOUR_S
from planner.money.compensation import compensation_notes
from planner.storm.outages.interruptions import as_the_rule_counts, interruptions, rule_in
from planner.storm.outages.situation import present_s
from planner.switchgear.events import storms


@dataclass(frozen=True, kw_only=True)
class Owed:
    outages: Columns  # those that earn compensation, in order of start
    loads: Columns  # the same, added up by load, the largest first
    notes: list[str]

    @property
    def total(self) -> float:
        return float(self.loads["compensation"].sum())


def owed(network: Network, from_s: float = -inf, until_s: float = inf) -> Owed:
    """An outage belongs to the period in which it began. One that lasts counts until now."""
    found = []
    now_s = present_s(network)
    last = len(storms(network)) - 1
    for storm, events in enumerate(storms(network)):
        if events[0].at_s >= until_s or events[-1].at_s < from_s:
            continue
        rule = rule_in(network, storm)
        spells = interruptions(network, -1 if storm == last else storm, has_ended=storm != last)
        counted = as_the_rule_counts(spells, rule)
        counted = counted.only((from_s <= counted.start_s) & (counted.start_s < until_s))
        hours = (np.minimum(counted.end_s, now_s) - counted.start_s) / HOUR_S
        each = rule.due(hours, counted.annual_cost)
        # Tuples, which sort by start and then by load. They are turned into columns below.
        found += [
            (
                counted.start_s[n],
                counted.load[n],
                counted.end_s[n],
                hours[n],
                counted.customers[n],
                each[n],
            )
            for n in np.flatnonzero(each > 0).tolist()
        ]
    start_s, load, end_s, out_h, customers, amounts = (
        zip(*sorted(found), strict=True) if found else [()] * 6
    )
    outages = {
        "id": np.array(load, object),
        "start_s": np.array(start_s, np.float64),
        "end_s": np.array(end_s, np.float64),
        "hours": np.array(out_h, np.float64),
        "customers": np.array(customers, np.float64),
        "each": np.array(amounts, np.float64),
    }
    outages["compensation"] = outages["each"] * outages["customers"]
    notes = compensation_notes(network) if found else []
    if np.isinf(outages["end_s"]).any():
        notes.append("Some of these outages still last, so their amounts may grow.")
    return Owed(outages=outages, loads=_by_load(outages), notes=notes)


def _by_load(outages: Columns) -> Columns:
    """`customers` is the number in the load's latest outage."""
    names, of_outage = np.unique(outages["id"], return_inverse=True)
    customers = np.zeros(len(names))
    customers[of_outage] = outages["customers"]
    totals = {
        "id": names,
        "customers": customers,
        "outages": np.bincount(of_outage, minlength=len(names)),
        "hours": sums(of_outage, outages["hours"], len(names)),
        "compensation": sums(of_outage, outages["compensation"], len(names)),
    }
    order = np.argsort(-totals["compensation"], kind="stable")
    return {name: column[order] for name, column in totals.items()}
