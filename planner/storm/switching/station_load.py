"""The most that a large station may come to carry while the advice is followed.

Each of its feeders can then be judged alone, with the station at that load. Otherwise every step
would need a load flow of all the feeders there that have a tie closed.
"""

from collections.abc import Container
from dataclasses import dataclass
from math import ceil

from planner.backfeed.check import FeedCheck
from planner.switchgear.state import SwitchState

_LEAST_FEEDERS = 7  # a smaller station is quick enough to solve as it is
_WITH_LOSSES = 1.2  # load that is fed the long way round draws more at the busbar
_STEPS_OF_NORMAL_LOAD = 20  # the result is rounded up, so that few new records change it


@dataclass(frozen=True, kw_only=True)
class MostLoad:
    mva: complex
    sections: frozenset[int]  # all that it covers


def most_load(
    check: FeedCheck,
    state: SwitchState,
    station: int,
    *,
    on_normal_supply: Container[int],
) -> MostLoad | None:
    """None for a small station, or one with several busbars. It is never below the normal load.

    `on_normal_supply` has the sections that no tie feeds, and that none is needed for.
    """
    heads = check.heads_by_station.of(station)
    busbars = set(check.maker.node_of_point[check.areas.head_point[heads]].tolist())
    if len(heads) < _LEAST_FEEDERS or len(busbars) > 1:
        return None
    circuit = state.circuit
    areas = {station, *check.areas.head_area[heads].tolist()}
    own = [section for area in sorted(areas) for section in check.areas.sections.of(area).tolist()]
    kept = [section for section in own if section in on_normal_supply]
    reached = list(kept)
    seen = {*kept, circuit.root}
    for section in reached:
        for _, other in circuit.beside[section]:
            if other not in seen and other not in on_normal_supply and state.is_clear([other]):
                seen.add(other)
                reached.append(other)
    normal_mva = complex(check.section_mva[own].sum())
    mva = complex(check.section_mva[kept].sum())
    mva += _WITH_LOSSES * complex(check.section_mva[reached[len(kept) :]].sum())
    if normal_mva.real <= 0 or normal_mva.imag <= 0:
        return None
    share = max(1.0, mva.real / normal_mva.real, mva.imag / normal_mva.imag)
    share = ceil(share * _STEPS_OF_NORMAL_LOAD) / _STEPS_OF_NORMAL_LOAD
    return MostLoad(mva=share * normal_mva, sections=frozenset(reached))
