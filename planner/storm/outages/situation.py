"""Who is without power, for how long, and what compensation that has come to."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Columns
from planner.model.network import Network
from planner.model.units import HOUR_S
from planner.money.compensation import compensation_notes
from planner.storm.outages.interruptions import as_the_rule_counts, interruptions, rule_in
from planner.switchgear.events import storms
from planner.switchgear.replay import spells_of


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
    spells = interruptions(network, -1)
    rule = rule_in(network, -1)
    now_s = present_s(network)
    soon_h = network.settings.storm.soon_h
    outages = as_the_rule_counts(spells, rule)
    lasting = np.isinf(outages.end_s)
    out_h = (np.minimum(outages.end_s, now_s) - outages.start_s) / HOUR_S
    # These are [tier, outage]. `rises` is what a tier adds to the sum, once it is reached.
    rises = rule.rises(outages.annual_cost) * outages.customers
    reached = np.array([tier.reached_by(out_h) for tier in rule.tiers])
    soon = np.array([tier.reached_by(out_h + soon_h * lasting) for tier in rule.tiers])
    tier_s = outages.start_s + HOUR_S * np.array([[tier.hours] for tier in rule.tiers])
    coming_s = tier_s[(reached == 0) & (rises > 0) & lasting]
    owed = (rises * reached).sum(axis=0)

    still_out = np.flatnonzero(lasting)
    row = network.loads.rows_of(outages.load[still_out])
    longest_first = np.lexsort((row, -out_h[still_out]))
    still_out = still_out[longest_first]
    row = row[longest_first]
    played = spells_of(network, -1)
    present = np.flatnonzero(np.isinf(played.end_s))
    # The lasting spell of each of those loads, which tells the cause. Spells are in order of load.
    spell = present[np.searchsorted(played.load[present], row)]
    loads = {
        "id": outages.load[still_out],
        "row": row,
        "customers": network.loads["customers"][row],
        "since_s": outages.start_s[still_out],
        "out_h": out_h[still_out],
        "to_12_h": 12 - out_h[still_out],
        "to_24_h": 24 - out_h[still_out],
        "compensation": owed[still_out],
        "cause": played.cause[spell],
        "device": played.device[spell],
    }
    spell_h = (np.minimum(spells.end_s, now_s) - spells.start_s) / HOUR_S
    return Situation(
        now_s=now_s,
        began_s=storms(network)[-1][0].at_s if storms(network) else np.nan,
        loads=loads,
        customers_out=float(loads["customers"].sum()),
        customer_hours=float(spell_h @ spells.customers),
        compensation=float(owed.sum()),
        falling_due=float((rises * (soon - reached)).sum()),
        next_due_s=float(coming_s.min()) if len(coming_s) else np.nan,
        notes=compensation_notes(network) if len(spells.load) else [],
    )
