"""What the records tell of the crews in the present storm: who searches, works and rests."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf

from planner.model.arrays import NONE
from planner.model.network import Network, derived
from planner.model.switched import is_disturbed
from planner.model.times import seconds_of
from planner.switchgear.events import storms
from planner.switchgear.evidence import cut_off
from planner.switchgear.replay import present_state
from planner.switchgear.wired import Wired

_LONGEST_AHEAD_S = 3 * 24 * 3600


@dataclass(frozen=True, kw_only=True)
class Searcher:
    crew: str
    since_s: float
    record: str
    behind: str  # the device that is now taken to have tripped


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
def searching_crews(network: Network) -> dict[str, list[Searcher]]:
    """By the device that they were sent to. They stay out if calls then point further up."""
    found: dict[str, list[Searcher]] = defaultdict(list)
    duties = [row for row in network.tables["duties"].records() if row["kind"] == "search"]
    if not duties or not is_disturbed(network):
        return {}
    state, wired = present_state(network), Wired.of(network)
    behind = {s: each for each in state.suspects.values() for s in cut_off(state, each)}
    own = {each.device: each for each in state.suspects.values()}
    for duty in duties:
        device, since_s = wired.device(str(duty["device"])), seconds_of(str(duty["at"]))
        if duty["ended_at"] or device == NONE:
            continue
        near = (behind[side] for side in state.circuit.sides(device) if side in behind)
        suspect = own.get(device) or next(near, None)
        if suspect and suspect.since_s <= since_s:
            found[str(duty["device"])].append(
                Searcher(
                    crew=str(duty["crew"]),
                    since_s=since_s,
                    record=str(duty["id"]),
                    behind=state.circuit.names[suspect.device],
                )
            )
    return dict(found)


def searchers_behind(network: Network, device: str) -> list[Searcher]:
    everyone = (each for sent in searching_crews(network).values() for each in sent)
    return [searcher for searcher in everyone if searcher.behind == device]


def was_called_off_s(network: Network, device: str) -> float:
    """When those who searched behind a device were last recorded as clear of the line."""
    duties = network.tables["duties"]
    ends = duties["ended_at"][duties["device"] == device]
    return max((seconds_of(at) for at in ends if at), default=-inf)


@derived
def shifts(network: Network) -> dict[str, Shift]:
    """The latest of each crew that has a record. It began after the last break of a whole rest."""
    faults, from_s = network.tables["faults"], counts_from_s(network)
    searching = {each.record for sent in searching_crews(network).values() for each in sent}
    spans: dict[str, list[tuple[float, float]]] = defaultdict(list)
    rested_s: dict[str, float] = {}
    for crew, start, end in zip(
        faults["crew"], faults["started_at"], faults["cleared_at"], strict=True
    ):
        if crew and start and (not end or seconds_of(end) > from_s):
            spans[crew].append((seconds_of(start), seconds_of(end) if end else inf))
    for duty in network.tables["duties"].records():
        crew, at_s = str(duty["crew"]), seconds_of(str(duty["at"]))
        if at_s <= from_s or not duty["crew"]:
            continue
        if duty["kind"] == "rest":
            rested_s[crew] = max(at_s, rested_s.get(crew, at_s))
            spans[crew].append((at_s, at_s))
        else:
            end_s = seconds_of(str(duty["ended_at"] or duty["at"]))
            spans[crew].append((at_s, inf if duty["id"] in searching else end_s))

    rest_s, found = 3600 * network.settings.storm.rest_h, {}
    for crew, own in spans.items():
        began_s = idle_since_s = -inf
        for start_s, end_s in sorted(own):
            began_s = start_s if start_s - idle_since_s >= rest_s else began_s
            idle_since_s = max(idle_since_s, end_s)
        is_resting = rested_s.get(crew) == idle_since_s
        found[crew] = Shift(began_s=began_s, idle_since_s=idle_since_s, is_resting=is_resting)
    return found
