"""Outage compensation, for one outage and as a yearly expectation."""

from dataclasses import dataclass
from math import ceil
from typing import Protocol

import numpy as np

from planner.model.arrays import Floats, filled
from planner.model.network import Network, derived
from planner.model.problems import counted
from planner.model.settings.money import CompensationSettings


class RandomLengths(Protocol):
    """Outages whose lengths D are known only by their distribution."""

    def chance_over(self, limit_h: float) -> Floats:
        """P(D > limit)."""

    def chance_from(self, limit_h: float) -> Floats:
        """P(D ≥ limit)."""


@dataclass(frozen=True)
class Tier:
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
    least_amount: float
    cap_share: float
    cap_amount: float
    holds_h: float
    notes: tuple[str, ...]

    def rises(self, annual_cost: Floats) -> Floats:
        """What each tier adds for customers with these yearly costs: a row for each tier."""
        shares = np.array([tier.share for tier in self.tiers])[:, None]
        uncapped = np.cumsum(np.maximum(shares * annual_cost, self.least_amount), axis=0)
        cap = np.minimum(self.cap_share * annual_cost, self.cap_amount)
        return np.asarray(np.diff(np.minimum(uncapped, cap), axis=0, prepend=0.0))

    def due(self, outage_h: Floats, annual_cost: Floats) -> Floats:
        reached = np.array([tier.reached_by(outage_h) for tier in self.tiers])
        total: Floats = (self.rises(annual_cost) * reached).sum(axis=0)
        return total


def tariff_for(settings: CompensationSettings, year: int | None) -> Tariff:
    rule = settings.chosen_rule()
    notes = []
    totals = [0.0, *(share for _, share in rule.steps)]
    tiers = [Tier(h, True, totals[n + 1] - totals[n]) for n, (h, _) in enumerate(rule.steps)]
    if rule.then_after_h is not None:
        periods = ceil(max(0.0, rule.cap_share - totals[-1]) / rule.then_share)
        starts_h = (rule.then_after_h + n * rule.then_every_h for n in range(periods))
        tiers += [Tier(hours, False, rule.then_share) for hours in starts_h]
    least_amount = 0.0
    if rule.least_of_base:
        amounts = {int(y): a for y, a in (rule.base_amounts | settings.base_amounts).items()}
        year = settings.year or year or max(amounts)
        known = max((y for y in amounts if y <= year), default=min(amounts))
        if known != year:
            notes.append(
                f"The base amount for {year} is not known, so that of {known} is used. "
                "Add it to compensation.base_amounts."
            )
        units = round(rule.least_of_base * amounts[known] / rule.round_up_to, 9)
        least_amount = ceil(units) * rule.round_up_to
    cap_amount = np.inf if rule.cap_amount is None else rule.cap_amount
    return Tariff(
        tiers=tuple(tiers),
        least_amount=least_amount,
        cap_share=rule.cap_share,
        cap_amount=cap_amount,
        holds_h=rule.holds_h,
        notes=tuple(notes),
    )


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
