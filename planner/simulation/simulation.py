"""The distribution of a year, for a network and for alternatives to it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from planner.allocation.matrix import StateColumn
from planner.allocation.variants import Variants, likely_slips, variants_of
from planner.allocation.yearly import TRADITIONAL, blended, state_columns, year_of
from planner.model.alternatives import find_alternative
from planner.model.arrays import ratio
from planner.model.catalogue import of_type
from planner.model.network import Network
from planner.model.problems import InputError, some_of
from planner.model.results import short_repr
from planner.model.rows import UNCHANGED
from planner.model.settings.simulation import MOST_YEARS
from planner.model.states import AVERAGE, WEATHER, conditions_of, group_of
from planner.model.switched import is_disturbed
from planner.model.units import HOURS_PER_YEAR
from planner.money.compensation import compensation_notes
from planner.reliability.analysis import system_indices
from planner.reliability.indices import indices, long_outage_limits
from planner.reliability.notes import assumptions
from planner.simulation.sampler import Sampler, Years
from planner.simulation.statistics import (
    ONE_IN_TEN,
    Estimate,
    Spread,
    mean_of,
    percentile_ranks,
    spread_of,
)

_MOST_FAULTS = 1e10
_FEW_YEARS = 100


@dataclass(frozen=True)
class Outcome:
    """The years of one alternative. `cost` is compensation plus repairs."""

    id: str
    years: Years
    figures: dict[str, Spread]
    changes: dict[str, Estimate]  # of the mean, against the unchanged network in the same years
    system: dict[str, float]  # the means, with the keys of the reliability analysis

    def __repr__(self) -> str:
        return short_repr(self, id=self.id, saidi_h=self.system["saidi_h"])

    @property
    def one_in_ten_year_cost(self) -> Estimate:
        return self.figures["cost"].percentiles[ONE_IN_TEN]


@dataclass(frozen=True, kw_only=True)
class Simulation:
    years: int
    seed: int
    state: str | None  # the one that is held all year, or None for weather in spells
    spell_h: float | None
    outcomes: dict[str, Outcome]  # the unchanged network first
    refused: dict[str, str]
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self,
            years=self.years,
            seed=self.seed,
            outcomes=len(self.outcomes),
            saidi_h=self.system["saidi_h"],
        )

    @property
    def unchanged(self) -> Outcome:
        return self.outcomes[UNCHANGED]

    @property
    def system(self) -> dict[str, float]:
        return self.unchanged.system


def simulate_years(
    network: Network,
    years: int | None = None,
    seed: int = 0,
    state: str | None = None,
    alternatives: Iterable[str] = (),
    workers: int = 2,
    progress: Callable[[float], None] = lambda _: None,
) -> Simulation:
    """`progress` is told the share that is done, and may raise to stop the work."""
    settings = network.settings.simulation
    years = _whole("years", settings.years if years is None else years, 2, MOST_YEARS)
    seed = _whole("seed", seed, 0, 2**63 - 1)
    workers = _whole("workers", workers, 1, 256)
    states = _states(network, state)
    limits_h = long_outage_limits(network)
    designs, refused = _designs(network, alternatives)
    analytic = {}
    for name, design in list(designs.items()):
        progress(0.0)
        try:
            analytic[name] = _analytic(design, states, limits_h)
        except InputError as refusal:
            if name == UNCHANGED:
                raise
            refused[name] = _cause(refusal)
            del designs[name]
    sampler = Sampler(designs, states, limits_h, settings.spell_h)
    if sampler.faults_per_year * years > _MOST_FAULTS:
        raise InputError(
            f"{years:,} years of {sampler.faults_per_year:,.0f} faults each would take hours. "
            "Ask for fewer years, or check the failure rates."
        )
    drawn = _draw(
        sampler, list(designs), years=years, seed=seed, workers=workers, progress=progress
    )
    ranks = percentile_ranks(years)
    usual = max(states, key=lambda each: each.probability).id
    outcomes = {}
    for name, own in drawn.items():
        figures = {key: spread_of(own[key], analytic[name][key], ranks) for key in own}
        changes = {key: mean_of(own[key] - drawn[UNCHANGED][key]) for key in own}
        system = _system(designs[name].whole, usual, figures)
        outcomes[name] = Outcome(
            id=name, years=own, figures=figures, changes=changes, system=system
        )
    notes = _notes(network, states, state, designs) + _doubts(outcomes.values())
    spell_h = settings.spell_h if state is None else None
    return Simulation(
        years=years,
        seed=seed,
        state=state,
        spell_h=spell_h,
        outcomes=outcomes,
        refused=refused,
        notes=notes,
    )


def figure_keys(network: Network) -> list[str]:
    return [*indices(long_outage_limits(network)), "compensation", "repairs", "cost"]


def _whole(name: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} is {value}. Give a whole number from {least} to {most:,}.")
    return int(value)


def _states(network: Network, held: str | None) -> list[StateColumn]:
    if held == AVERAGE:
        return [TRADITIONAL]
    states = state_columns(network, None if held is None else group_of(network, held)).states
    if held is not None:
        return [replace(state, probability=1.0) for state in states if state.id == held]
    total = sum(state.probability for state in states)  # may be a rounding away from 1
    return [replace(s, probability=s.probability / total) for s in states if s.probability]


def _designs(network: Network, names: Iterable[str]) -> tuple[dict[str, Variants], dict[str, str]]:
    designs = {}
    refused = {}
    for name in dict.fromkeys([UNCHANGED, *names]):
        changes = find_alternative(network, name).changes
        try:
            designs[name] = variants_of(network, changes)
        except InputError as refusal:
            refused[name] = _cause(refusal)
    return designs, refused


def _cause(refusal: InputError) -> str:
    return some_of([str(problem) for problem in refusal.problems], most=2)


def _analytic(
    design: Variants, states: Sequence[StateColumn], limits_h: Sequence[float]
) -> dict[str, float]:
    """The expected year, as the matrix compiles it."""

    def index(state: StateColumn, key: str) -> float:
        def of(network: Network) -> Callable[[], float]:
            return lambda: system_indices(network, conditions_of(network, [state.id]))[key]

        return blended(state, of(design.structural), of(design.whole))

    money = [(state.probability, year_of(design, state)) for state in states]
    found = {key: sum(s.probability * index(s, key) for s in states) for key in indices(limits_h)}
    found["compensation"] = sum(probability * year["compensation"] for probability, year in money)
    found["repairs"] = sum(probability * year["repairs"] for probability, year in money)
    return found | {"cost": found["compensation"] + found["repairs"]}


def _draw(
    sampler: Sampler,
    names: Sequence[str],
    *,
    years: int,
    seed: int,
    workers: int,
    progress: Callable[[float], None],
) -> dict[str, Years]:
    drawn: dict[str, Years] = {n: {key: np.empty(years) for key in sampler.keys} for n in names}
    starts = range(0, years, sampler.block_years)

    def fill(number: int) -> int:
        start = starts[number]
        end = min(start + sampler.block_years, years)
        for name, block in sampler.block(seed, number, end - start).items():
            for key, values in block.items():
                drawn[name][key][start:end] = values
        return end

    # NumPy releases the interpreter's lock, so threads use several cores and share the tables.
    pool = ThreadPoolExecutor(workers, "simulation")
    try:
        for end in pool.map(fill, range(len(starts))):
            progress(end / years)
    finally:
        pool.shutdown(cancel_futures=True)
    for own in drawn.values():
        own["cost"] = own["compensation"] + own["repairs"]
    return drawn


def _system(network: Network, state: str, figures: Mapping[str, Spread]) -> dict[str, float]:
    means = {key: spread.mean.value for key, spread in figures.items()}
    means["caidi_h"] = float(ratio(means["saidi_h"], means["saifi"]))
    means["asai"] = 1 - means["saidi_h"] / HOURS_PER_YEAR
    # What is left are counts of customers, which are not drawn.
    counted = system_indices(network, conditions_of(network, [state]))
    return {key: means.get(key, value) for key, value in counted.items()}


def _notes(
    network: Network,
    states: Sequence[StateColumn],
    held: str | None,
    designs: Mapping[str, Variants],
) -> list[str]:
    notes = [n for s in states for n in assumptions(network, conditions_of(network, [s.id]))]
    if held is None and (group := state_columns(network).name) != WEATHER:
        notes.append(f"There are no {WEATHER} states, so those of '{group}' come in spells.")
    if is_disturbed(network):
        notes.append("Years are drawn on the normal switching, not on that of the present storm.")
    if uncosted := set(network.segments["type"][np.isnan(of_type(network, "repair_cost"))]):
        notes.append(f"No repair_cost, so repairs count as free: type {some_of(sorted(uncosted))}.")
    exempt = [state.id for state in states if state.force_majeure]
    if exempt and not network.settings.compensation.in_force_majeure:
        notes.append(f"No compensation is paid in force majeure: state {some_of(exempt)}.")
    for name, design in designs.items():
        if design.note:
            notes.append(f"{name}: {design.note}, since its customers depend on that.")
        if design.edits:
            notes += [f"{name}: {slip}." for slip in likely_slips(network, design)]
    return list(dict.fromkeys([*notes, *compensation_notes(network)]))


def _doubts(outcomes: Iterable[Outcome]) -> list[str]:
    rare = dict.fromkeys(
        key
        for outcome in outcomes
        for key, years in outcome.years.items()
        if outcome.figures[key].analytic > 0 and np.count_nonzero(years) < _FEW_YEARS
    )
    if not rare:
        return []
    return [
        f"Fewer than {_FEW_YEARS} of the years add to {some_of(list(rare))}, so the intervals of "
        "the means may be too narrow. Draw more years."
    ]
