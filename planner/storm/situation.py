"""Who is without power, for how long, and what compensation that has come to."""

from dataclasses import dataclass

import numpy as np

from planner.allocation.compensation import Tariff, compensation_notes, rises_by_load, tariff
from planner.model.arrays import NONE, Columns, Floats, Indices, pick, sums
from planner.model.network import Network
from planner.storm.events import storms
from planner.storm.grid import Grid, grid, planned_arrangement
from planner.storm.timeline import Spells, spells_of

HOUR_S = 3600.0


@dataclass(frozen=True)
class Situation:
    """The latest storm, whether or not it is over."""

    now_s: float
    began_s: float  # NaN if there has been none
    since_s: Floats  # by section; NaN where there is power. The two-hour rule is applied.
    loads: Columns  # those without power
    customers_out: float
    customer_hours: float
    compensation: float
    falling_due: float  # within `soon_h`, if nobody gets power back
    next_due_s: float  # NaN if nothing more can fall due
    notes: list[str]

    def customers_over(self, hours: float, *, inclusive: bool) -> float:
        out_h = self.loads["out_h"]
        return float(self.loads["customers"][out_h >= hours if inclusive else out_h > hours].sum())

    @property
    def longest_h(self) -> float:
        return float(self.loads["out_h"].max(initial=0))


def present_s(network: Network) -> float:
    """The network's time is to the minute, so its latest event may lie a little beyond that."""
    latest = storms(network)[-1][-1].at_s if storms(network) else 0.0
    return max(latest, network.now.timestamp() if network.now else latest)


def situation(network: Network) -> Situation:
    site, spells, rule = (
        grid(network, planned_arrangement(network)),
        spells_of(network, -1),
        tariff(network),
    )
    now_s, soon_h = present_s(network), network.settings.storm.soon_h
    section, start_s, end_s, last = _periods(spells, rule)
    lasting = np.isinf(end_s)
    out_h = (np.minimum(end_s, now_s) - start_s) / HOUR_S
    rises = np.array([sums(site.of_load, row, site.size) for row in rises_by_load(network)])[
        :, section
    ]
    reached = np.array([step.reached_by(out_h) for step in rule.steps])
    soon = np.array([step.reached_by(out_h + soon_h * lasting) for step in rule.steps])
    step_s = start_s + HOUR_S * np.array([[step.hours] for step in rule.steps])
    coming_s = step_s[(reached == 0) & (rises > 0) & lasting]

    period = np.full(site.size, NONE)
    period[section[lasting]] = np.flatnonzero(lasting)
    loads = _loads(network, site, period, start_s, out_h, rule)
    loads["cause"] = spells.cause[last[period[site.of_load[loads.pop("row")]]]]
    spell_h = (np.minimum(spells.end_s, now_s) - spells.start_s) / HOUR_S
    return Situation(
        now_s,
        storms(network)[-1][0].at_s if storms(network) else np.nan,
        pick(start_s, period, np.nan),
        loads,
        float(loads["customers"].sum()),
        float((spell_h * site.customers[spells.section]).sum()),
        float((rises * reached).sum()),
        float((rises * (soon - reached)).sum()),
        float(coming_s.min()) if len(coming_s) else np.nan,
        compensation_notes(network) if len(section) else [],
    )


def _periods(spells: Spells, rule: Tariff) -> tuple[Indices, Floats, Floats, Indices]:
    """Outages as the rule counts them: section, start, end, and the last spell of each.

    Once an outage is long enough to be compensated, a short return of power does not end it.
    """
    starts = spells.start_s.copy()
    ends_period = np.ones(len(starts), np.bool_)
    for spell in np.flatnonzero(np.diff(spells.section) == 0).tolist():
        is_compensated = spells.end_s[spell] - starts[spell] >= HOUR_S * rule.steps[0].hours
        if is_compensated and starts[spell + 1] - spells.end_s[spell] < HOUR_S * rule.holds_h:
            starts[spell + 1], ends_period[spell] = starts[spell], False
    last = np.flatnonzero(ends_period)
    return spells.section[last], starts[last], spells.end_s[last], last


def _loads(
    network: Network, site: Grid, period: Indices, start_s: Floats, out_h: Floats, rule: Tariff
) -> Columns:
    rows = np.flatnonzero((period[site.of_load] != NONE) & (network.loads["customers"] > 0))
    rows = rows[np.argsort(-out_h[period[site.of_load[rows]]], kind="stable")]
    own, rises = period[site.of_load[rows]], rises_by_load(network)[:, rows]
    reached = np.array([step.reached_by(out_h[own]) for step in rule.steps])
    return {
        "row": rows,
        "id": network.loads.ids[rows],
        "section": site.of_load[rows],
        "customers": network.loads["customers"][rows],
        "since_s": start_s[own],
        "out_h": out_h[own],
        "to_12_h": 12 - out_h[own],
        "to_24_h": 24 - out_h[own],
        "compensation": (rises * reached).sum(axis=0),
    }
