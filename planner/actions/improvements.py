"""The segments and switches most worth improving, each judged by itself."""

import numpy as np

from planner.actions.action import Action, money
from planner.model.arrays import Floats, filled
from planner.model.network import Network, derived
from planner.model.numbers import percent, significant
from planner.model.problems import counted
from planner.model.states import Arrangement, Conditions
from planner.money.lifecycle import annuity_factor
from planner.money.power import with_power
from planner.optimiser.candidates import Candidates, Measure
from planner.optimiser.effects import AS_IS, CABLED, Effects
from planner.optimiser.estimates import estimated_gains
from planner.redundancy.importance import importance
from planner.reliability.analysis import supplied_customers
from planner.reliability.contributions import contributions
from planner.shock.protection import protection

_FIGURES = ("interruption_cost", "saidi_h", "r24")
_COST = _FIGURES.index("interruption_cost")
_SEGMENTS_TO_ANALYSE = 400_000  # in all, over the switchings that are tried


def present_value(network: Network, yearly: float) -> float:
    return yearly * annuity_factor(network.settings.money.interest, network.settings.money.years)


@derived
def improvement_actions(network: Network) -> tuple[list[Action], list[str]]:
    """The actions, and notes on their costs."""
    most = network.settings.actions.improvements
    with network.variants():
        if not most or not supplied_customers(network, Arrangement()):
            return [], []
        candidates = Candidates(with_power(network))
        effects = Effects(candidates, _FIGURES)
        return _cablings(network, effects, most) + _switchings(
            network, effects, most
        ), candidates.notes


def _cablings(network: Network, effects: Effects, most: int) -> list[Action]:
    candidates = effects.candidates
    now = effects.unchanged[AS_IS]  # [figure, segment]
    gains = now - effects.unchanged[CABLED]
    saved = gains[_COST]
    ranked = np.argsort(-filled(saved / candidates.cable_cost, 0.0), kind="stable")[:most]
    actions = []
    for row in ranked[candidates.can_cable[ranked] & (saved[ranked] > 0)].tolist():
        gain = gains[:, row]
        if effects.cabling_moves_limits:  # its impedance may change what the ties pick up
            gain = (now - effects.of(frozenset(), frozenset([row]))[AS_IS]).sum(axis=1)
        if gain[_COST] > 0:
            actions.append(_action(network, candidates.cabling(row), gain, now[_COST].sum()))
    return actions


def _switchings(network: Network, effects: Effects, most: int) -> list[Action]:
    """Those that a quick estimate favours are put through the real analysis."""
    candidates = effects.candidates
    hours = contributions(network).hours
    estimates = estimated_gains(effects, frozenset(), hours, np.ones(len(network.segments)))
    tries = min(3 * most, max(2, _SEGMENTS_TO_ANALYSE // len(network.segments)))
    ranked = np.argsort(-estimates / candidates.cost, kind="stable")
    # Neighbours would save much the same outages. So each zone keeps only its best remote control
    # and its best other device, which are the first of their sort in the ranking.
    zone = protection(network, Arrangement()).segment_zone[candidates.segment]
    sort = 2 * zone + candidates.is_kind("remote")
    _, first_of_its_sort = np.unique(sort[ranked], return_index=True)
    ranked = ranked[np.sort(first_of_its_sort)]
    likely = np.append(
        ranked[estimates[ranked] > 0][:tries], np.flatnonzero(candidates.is_tie)[: tries // 4]
    )

    now = effects.unchanged[AS_IS]
    total_cost = now[_COST].sum()
    actions = []
    for number in likely.tolist():
        gain = (now - effects.of(frozenset([number]))[AS_IS]).sum(axis=1)
        if gain[_COST] > 1e-9 * total_cost:
            actions.append(_action(network, candidates.switching(number), gain, total_cost))
    actions.sort(key=lambda action: -action.benefit_per_cost)
    return actions[:most]


def _action(network: Network, measure: Measure, gain: Floats, total_cost: float) -> Action:
    saved, saidi_h, r24 = gain.tolist()
    share = f"{percent(saved / total_cost)} of the interruption cost"
    reason = {
        "cable": f"Cable would avoid faults that stand for {share}.",
        "remote": f"Waiting for it to be switched by hand stands for {share}.",
    }.get(measure.kind, f"Outages that it would keep from other customers stand for {share}.")
    if measure.kind == "cable":
        row = network.segments.index[measure.target]
        if waiting := importance(network, Conditions())["customers_waiting"][row]:
            reason += f" Each keeps {counted(waiting, 'customer')} waiting for the repair."
    long = f", R24 {significant(-r24)}" if abs(r24) > 1e-9 else ""
    return Action(
        ground="benefit",
        kind={"cable": "cable", "remote": "remote"}.get(measure.kind, f"add_{measure.kind}"),
        target=measure.target,
        what=measure.description,
        reason=reason,
        effect=f"Saves customers {money(network, saved)} a year: "
        f"SAIDI {significant(-saidi_h)} h{long}.",
        evidence=("switch" if measure.kind == "remote" else "segment", measure.target),
        cost=measure.cost,
        benefit_per_cost=present_value(network, saved) / measure.cost,
        changes=measure.changes,
    )
