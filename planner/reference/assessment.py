"""The assessment from start to end, and the quality supplement that it gives."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Mask, sums
from planner.model.network import Network
from planner.model.problems import InputError, counted, some_of
from planner.model.results import short_repr
from planner.model.settings.base import validated
from planner.model.settings.reference import ReferenceSettings
from planner.model.states import Arrangement, Conditions
from planner.money.cables import cable_for
from planner.money.lifecycle import annuity_factor
from planner.money.power import with_power
from planner.money.prices import illustrative_note
from planner.optimiser.ties import Tie, find_ties, new_tie_notes, position_notes
from planner.reference.positions import load_positions, source_positions
from planner.reference.radial import Radial, radial_network
from planner.reference.random_faults import OutageCosts, draw_faults
from planner.reference.reserves import Reserve, choose_reserves
from planner.reference.templates import template
from planner.reliability.analysis import system_indices
from planner.reliability.indices import load_weights
from planner.reliability.notes import planning_notes
from planner.topology.supply import supplied_loads

_RUNNERS_UP = 3
_ROUGH = 0.1  # a standard error above this share gets a note


@dataclass(frozen=True, kw_only=True)
class Level:
    """A transformer belongs to the level that feeds it. Costs are for a year."""

    level: int
    line_km: float
    metres_per_customer: float
    transformers: int
    feeds: int
    feed_km: float
    spare_transformers: int
    reserve_cost: float
    radial_cost: float
    expected_cost: float
    template_reserve: float
    template_outages: float


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """Costs are for a year."""

    years: int
    seed: int
    is_reported: bool  # or else the real network's analysis stands in for a report
    reported_cost: float
    radial_cost: float
    reserve_cost: float
    expected_cost: float
    expected_cost_error: float  # one standard error
    quality_supplement: float
    sources: dict[str, tuple[float, float]]
    radial: Radial
    levels: list[Level]
    reserves: list[Reserve]
    ties: list[Tie]  # for the real network
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self,
            reported_cost=self.reported_cost,
            expected_cost=self.expected_cost,
            quality_supplement=self.quality_supplement,
        )


def quality_supplement(reserve_cost: float, reported_cost: float, expected_cost: float) -> float:
    return min(reserve_cost, max(0.0, reserve_cost - (reported_cost - expected_cost)))


def assess_reference(network: Network, **instead: float | None) -> Assessment:
    """`instead` holds values to use in place of those under the heading `reference`."""
    given = {key: value for key, value in instead.items() if value is not None}
    rules = validated(
        ReferenceSettings, network.settings.reference.model_dump() | given, "reference"
    )
    real = network
    network = with_power(network)
    loads = network.loads
    money = network.settings.money
    counting = supplied_loads(network, Arrangement())
    counting = counting & ((loads["customers"] > 0) | (loads["average_kw"] > 0))
    if not (customers := float(loads["customers"][counting].sum())):
        raise InputError("No customer has supply, so there is nothing to build a reference for.")
    points = load_positions(network, counting)
    sources = source_positions(network, counting)
    radial = radial_network(
        points, loads["average_kw"][counting], np.array(list(sources.values())), rules
    )
    each, per_h = (load_weights(network, name)[counting] for name in ("cost_each", "cost_per_h"))
    if rules.reported_saifi is None or rules.reported_saidi_h is None:
        reported_cost = system_indices(network, Conditions())["interruption_cost"]
    else:
        reported_cost = rules.reported_saifi * each.sum() + rules.reported_saidi_h * per_h.sum()

    momentary_h = network.settings.reliability.momentary_h
    outage_costs = OutageCosts(radial.downstream(each), radial.downstream(per_h), momentary_h)
    # Fresh faults the second time: the reserves were chosen to suit the first ones.
    first, second = (
        draw_faults(radial, outage_costs, rules, random)
        for random in np.random.default_rng(rules.seed).spawn(2)
    )
    reserves, covered = choose_reserves(
        radial, first.savings(len(radial.level)), rules, annuity_factor(money.interest, money.years)
    )
    costs = second.costs(covered)
    part_level = radial.level + radial.is_transformer
    by_year = sums(second.year, costs, rules.years)
    before = sums(part_level[first.node], first.cost, 5) / rules.years
    after = sums(part_level[second.node], costs, 5) / rules.years

    def level_of(level: int) -> Level:
        own = [reserve for reserve in reserves if reserve.level == level]
        feeds = sum(reserve.kind == "feed" for reserve in own)
        line_km = float(radial.length_km[radial.level == level].sum())
        density = 1000 * line_km / customers
        return Level(
            level=level,
            line_km=line_km,
            metres_per_customer=density,
            transformers=int(radial.is_transformer[part_level == level].sum()),
            feeds=feeds,
            feed_km=sum((reserve.length_km for reserve in own), 0.0),
            spare_transformers=len(own) - feeds,
            reserve_cost=sum((reserve.annual_cost for reserve in own), 0.0),
            radial_cost=float(before[level]),
            expected_cost=float(after[level]),
            template_reserve=template(rules, f"reserve_{level}", density),
            template_outages=template(rules, f"outages_{level}", density),
        )

    reserve_cost = sum((reserve.annual_cost for reserve in reserves), 0.0)
    expected_cost = float(after.sum())
    ties = find_ties(network, rules.most_real_feeds, _RUNNERS_UP)
    error = float(by_year.std(ddof=1) / rules.years**0.5)
    return Assessment(
        years=rules.years,
        seed=rules.seed,
        is_reported=rules.reported_saifi is not None,
        reported_cost=float(reported_cost),
        radial_cost=float(before.sum()),
        reserve_cost=reserve_cost,
        expected_cost=expected_cost,
        expected_cost_error=error,
        quality_supplement=quality_supplement(reserve_cost, float(reported_cost), expected_cost),
        sources=sources,
        radial=radial,
        levels=[level_of(level) for level in range(1, rules.source_level + 1)],
        reserves=reserves,
        ties=ties,
        notes=_notes(real, rules, counting, list(sources), ties)
        + _caveats(reserves, expected_cost, error),
    )


def _caveats(reserves: list[Reserve], expected_cost: float, error: float) -> list[str]:
    notes = []
    if error > _ROUGH * expected_cost:
        notes.append(
            f"The expected cost is rough, with a standard error of {error / expected_cost:.0%}. "
            "Raise `years` to steady it and the choice of reserves."
        )
    if not reserves:
        notes.append("No reserve pays in the reference network, so there is no supplement.")
    return notes


def _notes(
    network: Network, rules: ReferenceSettings, counting: Mask, sources: list[str], ties: list[Tie]
) -> list[str]:
    loads = network.loads
    notes = [
        "This is the regulator's former method, not its figures. The defaults in [reference] are "
        "illustrative, with costs in SEK."
    ]
    if rules.reported_saifi is None:
        notes.append(
            "No outages are reported, so the real network's calculated cost stands in. Give "
            "`saifi` and `saidi_h`; the observed indices of an outage log have them."
        )
    if placed := [name for name in sources if name not in rules.source_positions]:
        notes.append(
            f"Sources stand at the centre of their loads ({some_of(placed)}); "
            "reference.source_positions sets that."
        )
    if len(dark := loads.ids[~counting & (loads["customers"] > 0)]):
        notes.append(f"Left out, with no supply: {counted(len(dark), 'load')} ({some_of(dark)}).")
    if unknown := np.isnan(loads["average_kw"][counting]).sum():
        notes.append(
            f"No average_kw for {counted(unknown, 'load')}: actions.kw_per_customer gives "
            f"{network.settings.actions.kw_per_customer:g} kW for each customer."
        )
    notes += new_tie_notes(network, ties) + position_notes(network) + planning_notes(network)
    if sum(tie.pays for tie in ties) == rules.most_real_feeds:
        notes.append("More new ties may pay: the search stopped at reference.most_real_feeds.")
    if ties:
        notes += illustrative_note(network, [*cable_for(network).prices, "recloser"])
    return notes
