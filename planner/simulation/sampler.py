"""Draws years for a network and its alternatives, a block of them at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.allocation.matrix import StateColumn
from planner.allocation.variants import Variants
from planner.model.arrays import Floats, Indices, pick, sums
from planner.model.network import Network
from planner.model.rows import UNCHANGED
from planner.model.states import conditions_of
from planner.reliability.indices import indices
from planner.reliability.scenarios import may_fail
from planner.reliability.temporary import has_temporary_faults
from planner.simulation.consequences import Consequences
from planner.simulation.faults import FaultBand, Faults
from planner.simulation.weather import draw_shares

_BLOCK_FAULTS = 100_000
_BLOCK_YEARS = 5_000

Years = dict[str, Floats]  # a value for each year, by figure


@dataclass(frozen=True)
class _Grid:
    """One network in one state, seen from the segments of all the networks together.

    If any has temporary faults, all the segments are listed once more, for those.
    """

    rows: Indices
    faults_per_year: Floats
    consequences: Consequences


class _Variants(NamedTuple):
    """An alternative with its automation, and without. The same object if that changes nothing."""

    whole: _Grid
    structural: _Grid


class _Bands(NamedTuple):
    own: FaultBand  # the faults of the unchanged network
    added: FaultBand  # those that only alternatives suffer


class Sampler:
    """A block has random streams of its own, so it is the same whoever draws it, and whenever."""

    def __init__(
        self,
        designs: Mapping[str, Variants],
        states: Sequence[StateColumn],
        limits_h: Sequence[float],
        spell_h: float,
    ) -> None:
        self.keys = [*indices(limits_h), "compensation", "repairs"]
        self._names = list(designs)
        self._states = states
        self._spell_h = spell_h
        self._probabilities = np.array([state.probability for state in states])
        networks = [n for design in designs.values() for n in (design.whole, design.structural)]
        ids = list(dict.fromkeys(name for n in networks for name in n.segments.ids))
        with_temporary = any(map(has_temporary_faults, networks))
        self._devices_may_fail = any(map(may_fail, networks))

        def grid(network: Network, state: StateColumn) -> _Grid:
            pays = not state.force_majeure or network.settings.compensation.in_force_majeure
            found = Consequences(network, conditions_of(network, [state.id]), limits_h, pays=pays)
            rows = network.segments.rows_of(ids)
            if with_temporary:
                rows = np.append(rows, found.temporary_rows(rows))
            return _Grid(rows, pick(found.faults_per_year, rows, 0.0), found)

        self._grids: list[dict[str, _Variants]] = []  # by state and alternative
        self._bands: list[_Bands] = []  # by state
        for state in states:
            grids = {}
            for name, design in designs.items():
                whole = grid(design.whole, state)
                alike = design.structural is design.whole or state.automation_effect == 1
                grids[name] = _Variants(whole, whole if alike else grid(design.structural, state))
            own = grids[UNCHANGED].whole.faults_per_year
            highest = np.max([g.faults_per_year for pair in grids.values() for g in pair], axis=0)
            self._grids.append(grids)
            # What only alternatives suffer is drawn apart, so that they leave the network's own
            # years as they are.
            self._bands.append(_Bands(FaultBand(np.zeros_like(own), own), FaultBand(own, highest)))

        by_state = [[bands.own.per_year, bands.added.per_year] for bands in self._bands]
        own_per_year, added_per_year = self._probabilities @ by_state
        self.faults_per_year = float(own_per_year + added_per_year)
        self.block_years = int(np.clip(_BLOCK_FAULTS / max(own_per_year, 1), 1, _BLOCK_YEARS))

    def block(self, seed: int, number: int, years: int) -> dict[str, Years]:
        def stream(*purpose: int) -> np.random.Generator:
            return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number, *purpose)))

        shares = draw_shares(stream(), self._probabilities, self._spell_h, years)
        totals: dict[str, Years] = {
            name: {key: np.zeros(years) for key in self.keys} for name in self._names
        }
        for s, state in enumerate(self._states):
            for b, band in enumerate(self._bands[s]):
                drawn = band.draw(
                    stream(s, b), shares[:, s], devices_may_fail=self._devices_may_fail
                )
                for faults in drawn:
                    for name, variants in self._grids[s].items():
                        _add(totals[name], faults, variants, state.automation_effect)
        return totals


def _add(totals: Years, faults: Faults, variants: _Variants, effect: float) -> None:
    whole, structural = variants
    years = len(totals["repairs"])
    in_whole = faults.level < whole.faults_per_year[faults.segment]
    # A tie fails and needs repair whether or not it is of any help.
    costs = whole.consequences.repair_cost[whole.rows[faults.segment[in_whole]]]
    totals["repairs"] += sums(faults.year[in_whole], costs, years)

    suffered = [(whole, in_whole)]
    if structural is not whole:
        helps = faults.automation < effect
        in_structural = faults.level < structural.faults_per_year[faults.segment]
        suffered = [(whole, in_whole & helps), (structural, in_structural & ~helps)]
    for grid, happens in suffered:
        year = faults.year[happens]
        rows = grid.rows[faults.segment[happens]]
        devices = None if faults.devices is None else faults.devices[happens]
        for key, values in grid.consequences.of(rows, faults.repair[happens], devices):
            totals[key] += sums(year, values, years)
