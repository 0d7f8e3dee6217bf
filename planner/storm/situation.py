"""Who is without power, for how long, and what compensation that has come to."""

from dataclasses import dataclass

import numpy as np

from planner.allocation.compensation import Tariff, compensation_notes, rises_by_load, tariff
from planner.model.arrays import Columns, Floats, Indices
from planner.model.network import Network
from planner.switchgear.events import storms
from planner.switchgear.replay import spells_of
from planner.switchgear.spells import Spells

HOUR_S = 3600.0


@dataclass(frozen=True)
class Situation:
    """The latest storm, whether or not it is over."""

    now_s: float
    began_s: float  # NaN if there has been none
    loads: Columns  # those without power. The two-hour rule is applied to `since_s`.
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
    spells, rule = spells_of(network, -1), tariff(network)
    now_s, soon_h = present_s(network), network.settings.storm.soon_h
    load, start_s, end_s, last = _periods(spells, rule)
    lasting = np.isinf(end_s)
    out_h = (np.minimum(end_s, now_s) - start_s) / HOUR_S
    rises = rises_by_load(network)[:, load]
    reached = np.array([step.reached_by(out_h) for step in rule.steps])
    soon = np.array([step.reached_by(out_h + soon_h * lasting) for step in rule.steps])
    step_s = start_s + HOUR_S * np.array([[step.hours] for step in rule.steps])
    coming_s = step_s[(reached == 0) & (rises > 0) & lasting]
    owed = (rises * reached).sum(axis=0)

    own = np.flatnonzero(lasting)
    own = own[np.argsort(-out_h[own], kind="stable")]
    customers = network.loads["customers"]
    loads = {
        "id": network.loads.ids[load[own]],
        "row": load[own],
        "customers": customers[load[own]],
        "since_s": start_s[own],
        "out_h": out_h[own],
        "to_12_h": 12 - out_h[own],
        "to_24_h": 24 - out_h[own],
        "compensation": owed[own],
        "cause": spells.cause[last[own]],
        "device": spells.device[last[own]],
    }
    spell_h = (np.minimum(spells.end_s, now_s) - spells.start_s) / HOUR_S
    return Situation(
        now_s=now_s,
        began_s=storms(network)[-1][0].at_s if storms(network) else np.nan,
        loads=loads,
        customers_out=float(loads["customers"].sum()),
        customer_hours=float(spell_h @ customers[spells.load]),
        compensation=float(owed.sum()),
        falling_due=float((rises * (soon - reached)).sum()),
        next_due_s=float(coming_s.min()) if len(coming_s) else np.nan,
        notes=compensation_notes(network) if len(load) else [],
    )


def _periods(spells: Spells, rule: Tariff) -> tuple[Indices, Floats, Floats, Indices]:
    """Outages as the rule counts them: load, start, end, and the last spell of each.

    Once an outage is long enough to be compensated, a short return of power does not end it.
    """
    starts = spells.start_s.copy()
    ends_period = np.ones(len(starts), np.bool_)
    for spell in np.flatnonzero(np.diff(spells.load) == 0).tolist():
        is_compensated = spells.end_s[spell] - starts[spell] >= HOUR_S * rule.steps[0].hours
        if is_compensated and starts[spell + 1] - spells.end_s[spell] < HOUR_S * rule.holds_h:
            starts[spell + 1], ends_period[spell] = starts[spell], False
    last = np.flatnonzero(ends_period)
    return spells.load[last], starts[last], spells.end_s[last], last
