"""What follows a fault if breakers, fuses and ties may fail: a few scenarios, each with its chance.

A scenario is the network with some devices that do not clear, and some ties that stay open. It is
analysed like any other arrangement. Its chance depends on where the fault is:

    S ─[CB]── main ──┬─[F1]── a        Scenario         Fault on main   At a   At b
                     └─[F2]── b        All work         1               0.9    0.8
                                       F1 and F2 fail   0               0.1    0.2

There, F1 has a `success` of 0.9, and F2 of 0.8. None of this depends on the weather.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np

from planner.backfeed.stages import stages
from planner.model.arrays import Array, Floats, Mask
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.reliability.clearing import clearings
from planner.reliability.usable_ties import tie_groups
from planner.topology.stages import Stage
from planner.topology.wiring import open_switches, sections, wiring


@dataclass(frozen=True, kw_only=True)
class Scenario:
    chance: Floats  # by faulted section
    stages: list[Stage]


@dataclass(frozen=True, kw_only=True)
class Scenarios:
    each: list[Scenario]  # their chances sum to 1
    crowded: Mask  # by switch: it is taken to fail together with others, to keep the scenarios few


@dataclass(frozen=True)
class ExpectedStage:
    """The sums of a `Stage`, as their mean over the scenarios."""

    time_h: float
    parts: list[tuple[Stage, Floats]]  # each with its chance, by faulted section

    def cut_off(self, by_section: Floats) -> Floats:
        total = np.zeros(len(by_section))
        for stage, chance in self.parts:
            total += chance * stage.cut_off(by_section)
        return total

    def summed_over_causes(self, by_section: Array) -> Array:
        total = np.zeros(by_section.shape)
        for stage, chance in self.parts:
            total += stage.summed_over_causes(chance[:, None] * by_section)
        return total


@derived
def may_fail(network: Network) -> bool:
    """Whether any switch has a `success` below 1."""
    return bool((network.switches["success"] < 1).any())


def expected_stages(network: Network, arrangement: Arrangement) -> Sequence[Stage | ExpectedStage]:
    """The stages after a fault, with the chance that each device fails taken into account."""
    if not may_fail(network):
        return stages(network, arrangement)
    return _mean_stages(network, arrangement)


@derived
def scenarios(network: Network, arrangement: Arrangement) -> Scenarios:
    parts = sections(network, arrangement)
    if not may_fail(network):
        only = Scenario(chance=np.ones(parts.count), stages=stages(network, arrangement))
        return Scenarios(each=[only], crowded=np.zeros(len(network.switches), np.bool_))

    stages(network, arrangement)  # the scenarios take over what they share with these
    can_fail = np.zeros(parts.count, np.bool_)
    can_fail[parts.of_segment[wiring(network, arrangement).in_service]] = True
    most = network.settings.reliability.independent_devices
    cleared = clearings(network, arrangement, most)
    solver = _Solver(network, most)

    if_cleared = solver.by_ties(arrangement, can_fail)
    found = [replace(each, chance=each.chance * cleared.all_work) for each in if_cleared]
    for failure in cleared.failures:
        tripped = replace(arrangement, not_clearing=arrangement.not_clearing | failure.not_clearing)
        if failure.open_before_ties_h is None:
            own = solver.by_ties(tripped, can_fail & (failure.chance > 0))
        else:
            own = solver.rejoining(tripped, if_cleared, failure.open_before_ties_h)
        found += [replace(each, chance=each.chance * failure.chance) for each in own]
    return Scenarios(
        each=[scenario for scenario in found if scenario.chance.any()],
        crowded=cleared.crowded | solver.crowded_ties,
    )


class _Solver:
    """It works on copies of the network, lest it push that one's own results out of its memory."""

    def __init__(self, network: Network, most_groups: int) -> None:
        self._network = network
        self._most_groups = most_groups
        self._known: dict[Hashable, Stage] = {}
        self.crowded_ties = np.zeros(len(network.switches), np.bool_)

    def by_ties(self, arrangement: Arrangement, faulted: Mask) -> list[Scenario]:
        """One for each combination of usable ties, after faults in the marked sections."""
        ties = tie_groups(self._network.replaced(), arrangement, faulted, self._most_groups)
        self.crowded_ties |= ties.crowded
        return [
            Scenario(chance=chance, stages=self._stages(arrangement, unusable))
            for unusable, chance in ties.combinations()
            if chance.any()
        ]

    def rejoining(
        self, tripped: Arrangement, if_cleared: list[Scenario], opened_h: float
    ) -> list[Scenario]:
        """For devices that are opened before any tie helps. From then on, it is as if they had
        cleared. That saves trying the ties of a whole station whenever a feeder's breaker fails."""
        ties = self._network.switches.ids[open_switches(self._network.replaced(), tripped)]
        early = [s for s in self._stages(tripped, frozenset(ties)) if s.time_h < opened_h]
        rejoined = []
        for scenario in if_cleared:
            then = self._shared(replace(_stage_at(scenario, opened_h), time_h=opened_h))
            later = [stage for stage in scenario.stages if stage.time_h > opened_h]
            rejoined.append(replace(scenario, stages=[*early, then, *later]))
        return rejoined

    def _stages(self, arrangement: Arrangement, unusable: frozenset[str]) -> list[Stage]:
        locked = replace(arrangement, locked_open=arrangement.locked_open | unusable)
        return [self._shared(stage) for stage in stages(self._network.replaced(), locked)]

    def _shared(self, stage: Stage) -> Stage:
        """An equal stage that is known already, or else this one. Each is then summed only once."""
        arrays: list[Array] = [stage.zone_of_section, stage.tree.parent]
        if stage.picked_up is not None:
            arrays += [stage.picked_up.indptr, stage.picked_up.indices, stage.picked_up.data]
        key = (stage.time_h, *(blake2b(array.tobytes()).digest() for array in arrays))
        return self._known.setdefault(key, stage)


@derived
def _mean_stages(network: Network, arrangement: Arrangement) -> list[ExpectedStage]:
    """One for the moment of the fault, and one for each time at which any scenario has a stage."""
    each = scenarios(network, arrangement).each
    times_h = sorted({stage.time_h for scenario in each for stage in scenario.stages[1:]})

    def mean(time_h: float, stage_by_scenario: list[Stage]) -> ExpectedStage:
        parts: dict[int, tuple[Stage, Floats]] = {}
        for stage, scenario in zip(stage_by_scenario, each, strict=True):
            _, earlier = parts.get(id(stage), (stage, 0.0))
            parts[id(stage)] = (stage, earlier + scenario.chance)
        return ExpectedStage(time_h, list(parts.values()))

    first = mean(0.0, [scenario.stages[0] for scenario in each])
    return [first, *(mean(h, [_stage_at(scenario, h) for scenario in each]) for h in times_h)]


def _stage_at(scenario: Scenario, time_h: float) -> Stage:
    return next(stage for stage in reversed(scenario.stages) if stage.time_h <= time_h)
