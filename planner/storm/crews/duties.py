"""What the records tell of the crews in the present storm: who searches, works and rests."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from math import inf

from planner.model.network import Network, derived
from planner.model.switched import standing_searches
from planner.model.times import seconds_of
from planner.model.units import HOUR_S
from planner.switchgear.events import storms
from planner.switchgear.replay import present_state

_LONGEST_AHEAD_S = 3 * 24 * 3600


@dataclass(frozen=True, kw_only=True)
class Searcher:
    """A crew that was sent to look, and is not recorded as clear of the line."""

    crew: str
    device: str
    record: str
    sections: frozenset[int]  # where it may be


@dataclass(frozen=True, kw_only=True)
class Shift:
    began_s: float
    idle_since_s: float  # infinite while it is at work
    is_resting: bool


def counts_from_s(network: Network) -> float:
    """Help may be called ahead of a storm, but not before the one before it had ended."""
    if not (found := storms(network)):
        return -inf
    earlier_s = found[-2][-1].at_s if len(found) > 1 else -inf
    return max(earlier_s, found[-1][0].at_s - _LONGEST_AHEAD_S)


@derived
def searchers(network: Network) -> list[Searcher]:
    duties = network.tables["duties"]
    return [
        Searcher(
            crew=duties["crew"][row] or "",
            device=duties["device"][row],
            record=duties.ids[row],
            sections=present_state(network).searched.get(duties.ids[row], frozenset()),
        )
        for row in standing_searches(network)
    ]


def searchers_on(network: Network, sections: Collection[int]) -> list[Searcher]:
    return [each for each in searchers(network) if not each.sections.isdisjoint(sections)]


@derived
def searchers_in_the_way(network: Network) -> list[Searcher]:
    """Those who keep some line dead on which no fault is sought any more."""
    if not searchers(network):
        return []
    suspects = present_state(network).suspects.values()
    sought = {section for suspect in suspects for section in suspect.sections}
    return [each for each in searchers(network) if not (each.sections and each.sections <= sought)]


def taken_over_at(network: Network, row: int) -> str:
    """When its present crew began on a fault whose repair has begun."""
    faults = network.tables["faults"]
    duties = network.tables["duties"]
    left = duties["ended_at"][duties["fault"] == faults.ids[row]]
    return str(max([faults["started_at"][row], *filter(None, left)]))


@derived
def shifts(network: Network) -> dict[str, Shift]:
    """By crew that has a record: its latest shift, which began after its last whole rest."""
    faults = network.tables["faults"]
    from_s = counts_from_s(network)
    spans: dict[str, list[tuple[float, float]]] = defaultdict(list)  # by crew: from and until
    rested_s: dict[str, float] = {}  # by crew: when it was last sent to rest
    for row, (crew, end) in enumerate(zip(faults["crew"], faults["cleared_at"], strict=True)):
        end_s = seconds_of(end) if end else inf
        if crew and faults["started_at"][row] and end_s > from_s:
            spans[crew].append((seconds_of(taken_over_at(network, row)), end_s))
    for duty in network.tables["duties"].records():
        crew = str(duty["crew"])
        at_s = seconds_of(str(duty["at"]))
        if at_s <= from_s or not duty["crew"]:
            continue
        if duty["kind"] == "rest":
            rested_s[crew] = max(at_s, rested_s.get(crew, at_s))
            spans[crew].append((at_s, at_s))
        else:
            end_s = seconds_of(str(duty["ended_at"])) if duty["ended_at"] else inf
            spans[crew].append((at_s, end_s))

    rest_s = HOUR_S * network.settings.storm.rest_h
    found = {}
    for crew, worked in spans.items():
        began_s = idle_since_s = -inf
        for start_s, end_s in sorted(worked):
            began_s = start_s if start_s - idle_since_s >= rest_s else began_s
            idle_since_s = max(idle_since_s, end_s)
        is_resting = rested_s.get(crew) == idle_since_s
        found[crew] = Shift(began_s=began_s, idle_since_s=idle_since_s, is_resting=is_resting)
    return found
