"""What a set of switchings does, by the real analysis, for each segment as it is and as cable.

A segment's faults add to the figures independently of every other's. So once the switches are
settled, the effect of any choice of cablings is a sum.

An array of *shares* holds each segment's part in each figure: [AS_IS or CABLED, figure, segment].
If two lines add 0.4 and 0.2 h to SAIDI, and would add 0.1 and 0.05 h as cable, then SAIDI is 0.6 h,
and cabling the first alone gives 0.1 + 0.2 = 0.3 h.

There is one exception. A cable's impedance changes what the ties can pick up after other faults.
Shares leave that out, but for the cablings that are `rebuilt` before the analysis. So they are
exact for just those cablings, and a close estimate for any others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.allocation.yearly import state_columns
from planner.electrical.levels import has_voltages
from planner.model.arrays import Floats
from planner.model.network import Network
from planner.model.states import conditions_of
from planner.optimiser.candidates import Candidates
from planner.reliability.analysis import segment_shares
from planner.reliability.indices import ALWAYS_LONGER_THAN_H, indices
from planner.reliability.outages import Outages

Switchings = frozenset[int]  # their numbers in `Candidates`
Cablings = frozenset[int]  # the rows of their segments
AS_IS = 0
CABLED = 1
_LIMITS_H = list(ALWAYS_LONGER_THAN_H)
_STRUCTURES_TO_KEEP = 8


@dataclass(frozen=True, kw_only=True)
class _Structure:
    """The network with some cablings and no switchings, and its shares."""

    network: Network
    by_state: list[Floats]
    compiled: Floats


class Effects:
    def __init__(self, candidates: Candidates, figures: Sequence[str]) -> None:
        self.candidates = candidates
        self.network = network = candidates.network
        _, self.states = state_columns(network)
        self.evaluations = 0  # how many sets have been analysed
        self._wanted = {key: indices(_LIMITS_H)[key] for key in figures}
        self.cabled = network.replaced([candidates.with_cable(candidates.can_cable)])
        has_ties = bool(candidates.ties) or bool((network.switches["open"] == 1).any())
        self.has_load_flows = has_voltages(network) and has_ties
        self.cabling_moves_limits = (
            self.has_load_flows and candidates.cables_have_impedance and candidates.can_cable.any()
        )
        self._as_built = self._structure(network)
        self._rebuilt = lru_cache(_STRUCTURES_TO_KEEP)(self._with_rebuilt)
        self.unchanged: Floats = self._as_built.compiled  # the shares with no switching

    def network_with(self, switchings: Switchings) -> Network:
        return self._switched(self.network, switchings)

    def of(self, switchings: Switchings, rebuilt: Cablings = frozenset()) -> Floats:
        """The shares with these switchings, compiled over the weather states.

        As in the matrix, a state counts only its `automation_effect` of the change that they make.
        A segment that is `rebuilt` is cable already, so its two shares are the same.
        """
        structure = self._rebuilt(rebuilt) if rebuilt else self._as_built
        if not switchings:
            return structure.compiled
        self.evaluations += 1
        network = self._switched(structure.network, switchings)
        total = structure.compiled.copy()
        segments = self.cabled.segments.with_columns(status=network.segments["status"])
        cabled = self.cabled.replaced([segments, network.switches])
        for state, before in zip(self.states, structure.by_state, strict=True):
            if weight := state.probability * state.automation_effect:
                total += weight * (self._shares(network, cabled, state.id) - before)
        return total

    def _switched(self, network: Network, switchings: Switchings) -> Network:
        segments = self.candidates.built(network.segments, switchings)
        return network.replaced([segments, self.candidates.switched(switchings)])

    def _with_rebuilt(self, rebuilt: Cablings) -> _Structure:
        self.evaluations += 1
        chosen = np.zeros(len(self.network.segments), np.bool_)
        chosen[list(rebuilt)] = True
        return self._structure(self.network.replaced([self.candidates.with_cable(chosen)]))

    def _structure(self, network: Network) -> _Structure:
        by_state = [self._shares(network, self.cabled, state.id) for state in self.states]
        weighted = [
            state.probability * shares for state, shares in zip(self.states, by_state, strict=True)
        ]
        return _Structure(network=network, by_state=by_state, compiled=np.sum(weighted, axis=0))

    def _shares(self, network: Network, cabled: Network, state: str) -> Floats:
        conditions = conditions_of(network, [state])

        def shares(of_zones: Network, outages: Outages) -> list[Floats]:
            found = segment_shares(
                of_zones, conditions, definitions=self._wanted, limits_h=_LIMITS_H, outages=outages
            )
            return list(found.values())

        as_is = shares(network, Outages(network, conditions))
        cabled.reuse_results_of(network)  # they have the same zones
        of_zones = network if self.has_load_flows else cabled
        return np.array([as_is, shares(of_zones, Outages(cabled, conditions, stages_of=of_zones))])
