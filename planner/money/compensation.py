"""Outage compensation, for one outage and as a yearly expectation."""

from dataclasses import dataclass
from math import ceil
from typing import Protocol

import numpy as np

from planner.model.arrays import Floats, filled
from planner.model.network import Network, derived
from planner.model.problems import counted
from planner.model.settings.money import CompensationRule, CompensationSettings


class RandomLengths(Protocol):
    """Outages whose lengths D are known only by their distribution."""

    def chance_over(self, limit_h: float) -> Floats:
        """P(D > limit)."""

    def chance_from(self, limit_h: float) -> Floats:
        """P(D ≥ limit)."""


@dataclass(frozen=True, kw_only=True)
class Tier:
    """A length of outage at which the compensation rises."""

    hours: float
    inclusive: bool  # whether an outage of exactly this length reaches it
    share: float  # of the yearly network cost, added to the tiers before

    def reached_by(self, outage_h: Floats) -> Floats:
        reached = outage_h >= self.hours if self.inclusive else outage_h > self.hours
        return reached.astype(np.float64)

    def chance(self, lengths: RandomLengths) -> Floats:
        """The chance that an outage of random length reaches it."""
        if self.inclusive:
            return lengths.chance_from(self.hours)
        return lengths.chance_over(self.hours)


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """A rule with one year's amounts: a staircase in the length of the outage."""

    tiers: tuple[Tier, ...]
    least_amount: float  # that a tier adds
    cap_share: float
    cap_amount: float
    holds_h: float  # how long supply must hold for an outage to have ended
    notes: tuple[str, ...]

    def rises(self, annual_cost: Floats) -> Floats:
        """What each tier adds for customers with these yearly costs: a row for each tier.

        A tier adds max(s · C, M), until the total reaches the cap. C is the customer's yearly
        network cost, s the tier's share, and M the least amount.
        """
        shares = np.array([tier.share for tier in self.tiers])[:, None]
        uncapped = np.cumsum(np.maximum(shares * annual_cost, self.least_amount), axis=0)
        cap = np.minimum(self.cap_share * annual_cost, self.cap_amount)
        return np.asarray(np.diff(np.minimum(uncapped, cap), axis=0, prepend=0.0))

    def due(self, outage_h: Floats, annual_cost: Floats) -> Floats:
        """What one customer is owed for each of these outages."""
        reached = np.array([tier.reached_by(outage_h) for tier in self.tiers])
        total: Floats = (self.rises(annual_cost) * reached).sum(axis=0)
        return total


def tariff_for(settings: CompensationSettings, year: int | None) -> Tariff:
    """`year` is the present one, if it is known. The setting `year` goes before it."""
    rule = settings.chosen_rule()
    notes = []
    least_amount = 0.0
    if rule.least_of_base:
        given = rule.base_amounts | settings.base_amounts
        base_amounts = {int(of_year): amount for of_year, amount in given.items()}
        year = settings.year or year or max(base_amounts)
        known = max((y for y in base_amounts if y <= year), default=min(base_amounts))
        if known != year:
            notes.append(
                f"The base amount for {year} is not known, so that of {known} is used. "
                "Add it to compensation.base_amounts."
            )
        least_amount = _rounded_up(rule.least_of_base * base_amounts[known], rule.round_up_to)
    return Tariff(
        tiers=_tiers(rule),
        least_amount=least_amount,
        cap_share=rule.cap_share,
        cap_amount=np.inf if rule.cap_amount is None else rule.cap_amount,
        holds_h=rule.holds_h,
        notes=tuple(notes),
    )


def _tiers(rule: CompensationRule) -> tuple[Tier, ...]:
    """Those that the rule lists, and then one for each started period until the cap is reached."""
    tiers = []
    share_so_far = 0.0
    for hours, total_share in rule.steps:
        tiers.append(Tier(hours=hours, inclusive=True, share=total_share - share_so_far))
        share_so_far = total_share
    if rule.then_after_h is not None:
        periods = ceil((rule.cap_share - share_so_far) / rule.then_share)
        for period in range(periods):
            hours = rule.then_after_h + period * rule.then_every_h
            tiers.append(Tier(hours=hours, inclusive=False, share=rule.then_share))
    return tuple(tiers)


def _rounded_up(amount: float, unit: float) -> float:
    # Without `round`, noise in the last digit could lift an exact multiple by a whole unit.
    return ceil(round(amount / unit, 9)) * unit


@derived
def tariff(network: Network) -> Tariff:
    today = network.today
    return tariff_for(network.settings.compensation, today.year if today else None)


def annual_costs(network: Network) -> Floats:
    return filled(network.loads["annual_cost"], network.settings.compensation.annual_cost)


@derived
def rises_by_load(network: Network) -> Floats:
    """What each tier adds for all of a load's customers together."""
    rises: Floats = tariff(network).rises(annual_costs(network)) * network.loads["customers"]
    return rises


def compensation_notes(network: Network) -> list[str]:
    settings = network.settings.compensation
    currency = network.settings.network.currency
    notes = list(tariff(network).notes)
    if unknown := np.isnan(network.loads["annual_cost"]).sum():
        notes.append(
            f"No annual_cost, so compensation assumes {settings.annual_cost:,.0f} {currency} "
            f"a customer: {counted(unknown, 'load')}."
        )
    if (own := settings.chosen_rule().currency) not in ("", currency):
        notes.append(
            f"The amounts of the compensation rule '{settings.rule}' are in {own}, but the "
            f"network's currency is {currency}. Nothing is converted."
        )
    return notes
