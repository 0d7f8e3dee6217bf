"""What a set of switchings does, by the real analysis, for each segment as it is and as cable.

A segment's faults add to the figures independently of every other's. So once the switches are
settled, the effect of any choice of cablings is a sum.
"""

from collections.abc import Sequence

import numpy as np

from planner.allocation.yearly import state_columns
from planner.model.arrays import Floats
from planner.model.network import Network
from planner.model.states import conditions_of
from planner.optimiser.candidates import Candidates
from planner.reliability.analysis import segment_shares
from planner.reliability.indices import indices
from planner.reliability.outages import Outages

Switchings = frozenset[int]
AS_IS = 0
CABLED = 1
_LIMITS_H = [12.0, 24.0]


class Effects:
    def __init__(self, candidates: Candidates, figures: Sequence[str]) -> None:
        self.candidates = candidates
        self.network = candidates.network
        self.states = state_columns(self.network)[1]
        self.evaluations = 0
        self._wanted = {key: indices(_LIMITS_H)[key] for key in figures}
        self._cabled = self.network.replaced([candidates.with_cable(candidates.can_cable)])
        by_state = [self._shares(self.network, state.id, self._cabled) for state in self.states]
        self.unchanged: Floats = np.sum(
            [
                state.probability * shares
                for state, shares in zip(self.states, by_state, strict=True)
            ],
            axis=0,
        )
        self._by_state = by_state

    def network_with(self, switchings: Switchings) -> Network:
        segments = self.candidates.built(self.network.segments, switchings)
        return self.network.replaced([segments, self.candidates.switched(switchings)])

    def of(self, switchings: Switchings) -> Floats:
        """Compiled shares, indexed by AS_IS or CABLED, then figure, then segment."""
        if not switchings:
            return self.unchanged
        self.evaluations += 1
        network = self.network_with(switchings)
        total = self.unchanged.copy()
        segments = self._cabled.segments.with_columns(status=network.segments["status"])
        cabled = self._cabled.replaced([segments, network.switches])
        for state, before in zip(self.states, self._by_state, strict=True):
            if weight := state.probability * state.automation_effect:
                total += weight * (self._shares(network, state.id, cabled) - before)
        return total

    def _shares(self, network: Network, state: str, cabled: Network) -> Floats:
        conditions = conditions_of(network, [state])
        shares = []
        for variant in (network, cabled):
            if variant is cabled:
                cabled.learn_from(network)  # they have the same zones
            found = segment_shares(
                variant, conditions, self._wanted, _LIMITS_H, Outages(variant, conditions)
            )
            shares.append(list(found.values()))
        return np.array(shares)
