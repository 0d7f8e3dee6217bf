"""Makes room for a feeder's own customers, by cutting off load that it feeds over a tie."""

from collections.abc import Collection
from math import inf
from typing import NamedTuple

from planner.model.arrays import NONE
from planner.storm.switching.best_fit import BestFit
from planner.storm.switching.involved import Moves
from planner.storm.switching.normal import Operation, broken_limit, does_no_harm
from planner.storm.switching.steps import StepList
from planner.storm.switching.ties import Block, Demand, fed_only_through


class _Cut(NamedTuple):
    switch_points: frozenset[int]
    lost_worth: float
    is_enough: bool


def make_room(plan: StepList, demand: Demand, section: int, moves: Moves) -> float:
    """Adds the steps that let `moves` feed a dead section. Gives their longest switching time."""
    longest_h = 0.0
    while (verdict := plan.limits.verdict(plan.state, section, moves, reserves=True)).limit:
        cuts = [_least_cut(plan, demand, tie, section=section, moves=moves) for tie in verdict.ties]
        if not (cuts := [cut for cut in cuts if cut.switch_points]):
            break
        enough = [cut for cut in cuts if cut.is_enough]
        chosen = min(enough, key=lambda cut: cut.lost_worth, default=cuts[0])
        for switch in map(plan.switch_to_open, sorted(chosen.switch_points)):
            if switch is not None:
                plan.add(switch, "open", "limit", limit=verdict.limit)
                longest_h = max(longest_h, plan.steps[-1].after_h)
    return longest_h


def _least_cut(plan: StepList, demand: Demand, tie: int, *, section: int, moves: Moves) -> _Cut:
    """Behind one tie. If no cut there is enough, it is the deepest that can be made."""
    state = plan.state
    fed = fed_only_through(state, tie)
    if not fed or not plan.limits.flows:
        to_open = frozenset([tie] if _is_spare(plan, demand, tie) else [])
        verdict = plan.limits.verdict(state, section, moves | Moves(to_open=to_open), reserves=True)
        return _Cut(to_open, lost_worth=0.0, is_enough=not verdict.limit)
    blocks = _blocks(plan, fed)

    def edge(kept: Collection[int]) -> frozenset[int]:
        inside = set(kept)
        around = (each for own in kept for each in state.circuit.beside[own])
        points = [p for p, other in around if other not in inside and state.conducts(p)]
        return frozenset(points) - {tie} if kept else frozenset([tie])

    def fits(kept: list[int]) -> bool:
        with_cut = moves | Moves(to_open=edge(kept))
        return not plan.limits.verdict(state, section, with_cut, reserves=True).limit

    peak_mva = plan.limits.flows.layout.peak_mva
    kept = BestFit(
        blocks, kw=demand.kw, peak_mva=peak_mva, worth=demand.worth, flow_fits=fits
    ).sections()
    if not kept and plan.switch_to_open(tie) is None:
        kept = blocks[0].sections
    lost_worth = sum(demand.worth[own] for own in set(fed).difference(kept))
    return _Cut(edge(kept), lost_worth=lost_worth, is_enough=fits(kept))


def _is_spare(plan: StepList, demand: Demand, tie: int) -> bool:
    """Whether it is in parallel with another feed, which can carry the load without it."""
    state = plan.state
    switch = plan.switch_to_open(tie)
    if switch is None or not all(map(state.is_live, state.circuit.ends[tie])):
        return False
    moves: list[Operation] = [(switch, "open")]
    return does_no_harm(state, moves, demand) and not broken_limit(plan, moves)


def _blocks(plan: StepList, fed: list[int]) -> list[Block]:
    """The live sections as a tree. Those that held switches join are one block."""
    state = plan.state
    blocks: list[Block] = []
    place: dict[int, int] = {}  # by section
    for first in fed:
        if first not in place:
            sections = state.circuit.reach(
                [first], lambda point: state.is_held_closed(point) and point != state.feed[fed[0]]
            )
            parent = place.get(state.circuit.beyond(state.feed[first], first), NONE)
            place |= dict.fromkeys(sections, len(blocks))
            blocks.append(Block(sections=sections, parent=parent, limit_kw=inf))
    return blocks
