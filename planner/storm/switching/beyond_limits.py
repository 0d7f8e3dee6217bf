"""Back-feeds that are beyond their limits as the switches stand, and reclosings that would be."""

from dataclasses import dataclass

from planner.electrical.limits import Limit
from planner.model.arrays import NONE
from planner.model.network import Network, derived
from planner.model.problems import some_of
from planner.model.switched import is_disturbed
from planner.storm.switching.involved import Moves
from planner.storm.switching.limits import BackFeedLimits, is_no_worse, load_flows
from planner.switchgear.events import MOVES, storms
from planner.switchgear.replay import played, present_state
from planner.switchgear.state import SwitchState
from planner.switchgear.wired import WiringLookup


@dataclass(frozen=True, kw_only=True)
class BrokenLimit:
    ties: tuple[str, ...]
    limit: Limit

    @property
    def text(self) -> str:
        ties = some_of(list(self.ties))
        if self.limit.kind == "two_levels":
            return f"With {ties} closed, {self.limit.text}. Open it."
        return f"With {ties} closed, {self.limit.text} at peak load. Shed load."


@derived
def broken_limits(network: Network) -> list[BrokenLimit]:
    if not is_disturbed(network) or not load_flows(network):
        return []
    state = present_state(network)
    limits = BackFeedLimits(network, state)
    sides = [side for tie in limits.closed_ties(state) for side in state.circuit.ends[tie]]
    found = (
        BrokenLimit(ties=tuple(sorted(_name(state, tie) for tie in each.ties)), limit=each.limit)
        for each in limits.verdicts(state, sides)
        if each.limit
    )
    return list({each.text: each for each in found}.values())


def newly_broken_limits(before: Network, after: Network) -> list[BrokenLimit]:
    """Those that were kept before, or were broken by less."""
    if not (now := broken_limits(after)):
        return []
    earlier = {tie: each.limit for each in broken_limits(before) for tie in each.ties}
    return [
        each
        for each in now
        if not any(is_no_worse(each.limit, earlier.get(tie)) for tie in each.ties)
    ]


def limits_on_reclosing(network: Network, reclosed: list[int]) -> dict[int, Limit]:
    """Of the devices that count as closed again, those that must yet stay open. By switch."""
    state = present_state(network)
    limits = BackFeedLimits(network, state)
    found: dict[int, Limit] = {}
    for switch in reclosed if limits.closed_ties(state) else ():
        point = state.circuit.switch_point_of[switch]
        fed = [side for side in state.circuit.sides(switch) if state.feed[side] == point]
        left_open = Moves(to_open=frozenset(state.circuit.switch_point_of[s] for s in found))
        if fed and (limit := limits.verdict(state, fed[0], left_open).limit):
            found[switch] = limit
    return found


@derived
def not_to_reclose(network: Network) -> dict[int, Limit]:
    """The same, for all that count as closed with no closing recorded.

    One is left out if a switch on its feeders has been closed since. That closing is then to blame.
    """
    if not storms(network) or not broken_limits(network):
        return {}
    state = present_state(network)
    wired = WiringLookup.of(network)
    limits = BackFeedLimits(network, state)
    moved_s = {wired.switch(e.target): e.at_s for e in storms(network)[-1] if e.kind in MOVES}
    closed_s = {s: at_s for s, at_s in moved_s.items() if s != NONE and s not in state.opened}
    reclosed_s = played(network, -1).reclosed_s
    latest_first = []
    for name in sorted(reclosed_s, key=reclosed_s.__getitem__, reverse=True):
        switch = wired.switch(name)
        if switch == NONE or switch in state.holds or state.position(switch) != "closed":
            continue
        verdicts = limits.verdicts(state, state.circuit.sides(switch))
        near = {section for verdict in verdicts for section in verdict.sections}
        later = (s for s, at_s in closed_s.items() if at_s > reclosed_s[name])
        if not any(near.issuperset(state.circuit.sides(s)) for s in later):
            latest_first.append(switch)
    return limits_on_reclosing(network, latest_first)


def _name(state: SwitchState, tie: int) -> str:
    circuit = state.circuit
    return next(circuit.names[s] for s in circuit.switches_at[tie] if s in circuit.normally_open)
