"""What a set of switchings does, by the real analysis, for each segment as it is and as cable.

A segment's faults add to the figures independently of every other's. So once the switches are
settled, the effect of any choice of cablings is a sum.

An array of *shares* holds each segment's part in each figure: [AS_IS or CABLED, figure, segment].
If two lines add 0.4 and 0.2 h to SAIDI, and would add 0.1 and 0.05 h as cable, then SAIDI is 0.6 h,
and cabling the first alone gives 0.1 + 0.2 = 0.3 h.
"""

from collections.abc import Sequence

import numpy as np

from planner.allocation.yearly import state_columns
from planner.model.arrays import Floats
from planner.model.network import Network
from planner.model.states import conditions_of
from planner.optimiser.candidates import Candidates
from planner.reliability.analysis import segment_shares
from planner.reliability.indices import ALWAYS_LONGER_THAN_H, indices
from planner.reliability.outages import Outages

Switchings = frozenset[int]  # their numbers in `Candidates`
AS_IS = 0
CABLED = 1
_LIMITS_H = list(ALWAYS_LONGER_THAN_H)


class Effects:
    def __init__(self, candidates: Candidates, figures: Sequence[str]) -> None:
        self.candidates = candidates
        self.network = candidates.network
        _, self.states = state_columns(self.network)
        self.evaluations = 0  # how many sets have been analysed
        self._wanted = {key: indices(_LIMITS_H)[key] for key in figures}
        self._cabled = self.network.replaced([candidates.with_cable(candidates.can_cable)])
        self._unchanged_by_state = [
            self._shares(self.network, self._cabled, state.id) for state in self.states
        ]
        weighted = [
            state.probability * shares
            for state, shares in zip(self.states, self._unchanged_by_state, strict=True)
        ]
        self.unchanged: Floats = np.sum(weighted, axis=0)  # the shares with no switching

    def network_with(self, switchings: Switchings) -> Network:
        segments = self.candidates.built(self.network.segments, switchings)
        return self.network.replaced([segments, self.candidates.switched(switchings)])

    def of(self, switchings: Switchings) -> Floats:
        """The shares with these switchings, compiled over the weather states.

        As in the matrix, a state counts only its `automation_effect` of the change that they make.
        """
        if not switchings:
            return self.unchanged
        self.evaluations += 1
        network = self.network_with(switchings)
        total = self.unchanged.copy()
        segments = self._cabled.segments.with_columns(status=network.segments["status"])
        cabled = self._cabled.replaced([segments, network.switches])
        for state, before in zip(self.states, self._unchanged_by_state, strict=True):
            if weight := state.probability * state.automation_effect:
                total += weight * (self._shares(network, cabled, state.id) - before)
        return total

    def _shares(self, network: Network, cabled: Network, state: str) -> Floats:
        conditions = conditions_of(network, [state])
        shares = []
        for variant in (network, cabled):
            if variant is cabled:
                cabled.reuse_results_of(network)  # they have the same zones
            found = segment_shares(
                variant,
                conditions,
                definitions=self._wanted,
                limits_h=_LIMITS_H,
                outages=Outages(variant, conditions),
            )
            shares.append(list(found.values()))
        return np.array(shares)
