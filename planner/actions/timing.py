"""The best time for maintenance: the states in which the network is at its most reliable."""

from collections.abc import Collection
from math import isnan

from planner.actions.action import Action
from planner.model.network import Network
from planner.model.numbers import significant
from planner.model.problems import counted
from planner.model.states import Arrangement, Conditions, conditions_of, main_group, state_groups
from planner.model.switched import standing_trips
from planner.reliability.analysis import system_indices


def timing_actions(
    network: Network, now: Conditions, forecast_states: Collection[str]
) -> list[Action]:
    def figures(*states: str) -> dict[str, float]:
        return system_indices(network, conditions_of(network, states))

    def saidi(*states: str) -> str:
        return f"{significant(figures(*states)['saidi_h'])} h"

    weakened = [
        s for s in network.states.ids if conditions_of(network, [s]).arrangement != Arrangement()
    ]
    groups = [[s for s in states if s not in weakened] for states in state_groups(network).values()]
    choices = [states for states in groups if len(states) > 1]
    if not choices or isnan(figures()["saidi_h"]):
        return []
    best = [min(states, key=lambda state: figures(state)["saidi_h"]) for states in choices]
    worst = [max(states, key=lambda state: figures(state)["saidi_h"]) for states in choices]
    when = f"in the state {'+'.join(best)}"
    what = when
    effect = "The fewest faults meet a network that is weakened by work."
    if now.arrangement.faulted or standing_trips(network):
        effect += " Not now: there are faults to repair first."
    elif coming := [s for s in _worse_weather(network, best) if s in forecast_states]:
        effect += f" Mind the forecast, which has {' and '.join(coming)}."
    elif set(best) <= set(now.states):
        what = f"now, {when}"
    actions = [
        Action(
            ground="timing",
            kind="maintenance",
            target="network",
            what=f"Do maintenance {what}",
            reason=f"SAIDI runs at {saidi(*best)} a year then, "
            f"and {saidi(*worst)} in {'+'.join(worst)}.",
            effect=effect,
            evidence=("figure", "saidi_h"),
            cost=0.0,
        )
    ]
    for state in weakened:
        own = next(states for states in state_groups(network).values() if state in states)
        good, bad = ([s for s in states if s not in own] for states in (best, worst))
        cut = figures(state)["unsupplied_customers"] - figures()["unsupplied_customers"]
        effect = (
            f"It cuts {counted(cut, 'customer')} off: see closed_ties."
            if cut > 0
            else "Nobody is cut off."
        )
        reason = f"SAIDI runs at {saidi(state, *good)} then, and {saidi(state, *bad)} at worst."
        actions.append(
            Action(
                ground="timing",
                kind="maintenance",
                target=state,
                what=f"Do {state} {what}",
                reason=reason,
                effect=effect,
                evidence=("figure", "saidi_h"),
                cost=0.0,
            )
        )
    return actions


def _worse_weather(network: Network, best: Collection[str]) -> list[str]:
    return [s for s in state_groups(network).get(main_group(network) or "", []) if s not in best]
