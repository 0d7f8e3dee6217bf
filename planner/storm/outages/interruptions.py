"""Each load's times without power, and the compensation that they come to.

Those that have ended are read from the outage log, which keeps each load's customers and charge as
they were. So no later edit changes them.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.model.arrays import Array, Floats, Indices, Mask, filled, pick
from planner.model.network import Network, derived
from planner.model.times import moment_of, seconds_of, zone_named
from planner.model.units import HOUR_S
from planner.money.compensation import Tariff, annual_costs, tariff_for
from planner.storm.outages.logged import rows_in, unpacked
from planner.switchgear.events import storms
from planner.switchgear.replay import spells_of
from planner.switchgear.spells import NO_SPELLS


@dataclass(frozen=True, kw_only=True)
class Interruptions:
    """By load and then start."""

    load: Array  # its name
    start_s: Floats
    end_s: Floats  # infinite while it lasts
    customers: Floats
    annual_cost: Floats

    def only(self, rows: Indices | Mask) -> Self:
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})


@derived
def interruptions(network: Network, storm: int, *, has_ended: bool = False) -> Interruptions:
    """`has_ended` avoids the replay of a storm that is known to be all in the log."""
    logged = _logged(network, storm)
    loads = network.loads
    spells = NO_SPELLS if has_ended and logged is not None else spells_of(network, storm)
    is_unlogged = np.isinf(spells.end_s) | (logged is None)
    row = spells.load[is_unlogged]
    found = Interruptions(
        load=loads.ids[row],
        start_s=spells.start_s[is_unlogged],
        end_s=spells.end_s[is_unlogged],
        customers=loads["customers"][row].astype(np.float64),
        annual_cost=annual_costs(network)[row],
    )
    if logged is None:
        return found
    both = Interruptions(
        **{name: np.append(column, vars(found)[name]) for name, column in vars(logged).items()}
    )
    number: dict[str, int] = {}
    by_load = [number.setdefault(name, len(number)) for name in both.load.tolist()]
    return both.only(np.lexsort((both.start_s, np.array(by_load))))


def rule_in(network: Network, storm: int) -> Tariff:
    """With the amounts of the year in which the storm began."""
    zone = zone_named(network.settings.network.timezone)
    began = moment_of(storms(network)[storm][0].at_s).astimezone(zone) if storms(network) else None
    return tariff_for(network.settings.compensation, began.year if began else None)


def as_the_rule_counts(spells: Interruptions, rule: Tariff) -> Interruptions:
    """Once an outage is long enough to be compensated, a short return of power does not end it."""
    starts = spells.start_s.copy()
    ends_period = np.ones(len(starts), np.bool_)
    for spell in np.flatnonzero(spells.load[1:] == spells.load[:-1]).tolist():
        is_compensated = spells.end_s[spell] - starts[spell] >= HOUR_S * rule.tiers[0].hours
        if is_compensated and starts[spell + 1] - spells.end_s[spell] < HOUR_S * rule.holds_h:
            starts[spell + 1] = starts[spell]
            ends_period[spell] = False
    return replace(spells, start_s=starts).only(ends_period)


def _logged(network: Network, storm: int) -> Interruptions | None:
    """None where the log does not tell, as for a storm from before it kept the loads."""
    if not storms(network):
        return None
    rows = []
    for row in rows_in(network, storm):
        if not (loads := unpacked(row)):
            return None
        start_s = seconds_of(str(row["start"]))
        end_s = seconds_of(str(row["end"]))
        rows += [
            (load, start_s, end_s, float(count), np.nan if cost is None else cost)
            for load, (count, cost) in loads.items()
        ]
    if not rows:
        return None
    names, starts_s, ends_s, customers, costs = zip(*rows, strict=True)
    # A charge that was not known then may have been entered since.
    default = network.settings.compensation.annual_cost
    present = pick(annual_costs(network), network.loads.rows_of(list(names)), default)
    return Interruptions(
        load=np.array(names, object),
        start_s=np.array(starts_s),
        end_s=np.array(ends_s),
        customers=np.array(customers),
        annual_cost=filled(np.array(costs), present),
    )
