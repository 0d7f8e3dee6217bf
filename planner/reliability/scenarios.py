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
from planner.topology.wiring import sections, wiring


@dataclass(frozen=True, kw_only=True)
class Scenario:
    chance: Floats  # by faulted section
    stages: list[Stage]


@dataclass(frozen=True, kw_only=True)
class Scenarios:
    each: list[Scenario]  # where a section can fail, their chances sum to 1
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
    crowded = cleared.crowded
    found = []
    known: dict[Hashable, Stage] = {}  # many stages are alike, and are kept and summed only once
    for way in cleared.ways:
        # The work is done on copies, lest it push the network's own results out of its memory.
        tripped = replace(arrangement, not_clearing=arrangement.not_clearing | way.not_clearing)
        ties = tie_groups(network.replaced(), tripped, can_fail & (way.chance > 0), most)
        crowded = crowded | ties.crowded
        for unusable, tie_chance in ties.combinations():
            chance = way.chance * tie_chance
            if chance.any():
                locked = replace(tripped, locked_open=arrangement.locked_open | unusable)
                own = [_shared(stage, known) for stage in stages(network.replaced(), locked)]
                found.append(Scenario(chance=chance, stages=own))
    return Scenarios(each=found, crowded=crowded)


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

    found = [mean(0.0, [scenario.stages[0] for scenario in each])]
    for time_h in times_h:
        begun = [[s for s in scenario.stages if s.time_h <= time_h] for scenario in each]
        found.append(mean(time_h, [own[-1] for own in begun]))
    return found


def _shared(stage: Stage, known: dict[Hashable, Stage]) -> Stage:
    """An equal stage that is known already, or else this one."""
    arrays: list[Array] = [stage.zone_of_section, stage.tree.parent]
    if stage.picked_up is not None:
        arrays += [stage.picked_up.indptr, stage.picked_up.indices, stage.picked_up.data]
    key = (stage.time_h, *(blake2b(array.tobytes()).digest() for array in arrays))
    return known.setdefault(key, stage)
