"""The fuses that fail the shock analysis, cannot carry their load, or are not selective."""

from dataclasses import replace

import numpy as np

from planner.actions.action import Action
from planner.model.network import Network, derived
from planner.model.numbers import significant
from planner.model.problems import some_of
from planner.model.states import Conditions
from planner.money.prices import unit_cost
from planner.remedies.cheapest import NoRemedy, Remedy, remedies
from planner.remedies.demands import Demands, demands_in, year_factor
from planner.remedies.measures import PRICES
from planner.remedies.resizing import Resizing, resizings
from planner.remedies.works import service_cautions
from planner.shock.assessment import assess_shock

PRICES_USED = [*PRICES.values(), "lv_cable_per_km"]


@derived
def fuse_actions(network: Network, conditions: Conditions) -> list[Action]:
    demands = demands_in(network, conditions)
    found = remedies(network, demands)
    reasons = _reasons(network, conditions, demands)
    # A remedy comes after those that it counts on, which take its place in the order.
    in_order = dict.fromkeys(
        each
        for fuse in reasons
        for each in [*_counted_on(found.get(fuse)), fuse]
        if each in reasons
    )
    failing = [_failing_action(fuse, reasons[fuse], found, demands) for fuse in in_order]
    return failing + [_resizing_action(network, each) for each in resizings(network, demands)]


def _counted_on(remedy: Remedy | NoRemedy | None) -> list[str]:
    shared = remedy.shared if isinstance(remedy, Remedy) else ()
    return list(dict.fromkeys(work.fuse for work in shared))


def _reasons(network: Network, now: Conditions, demands: Demands) -> dict[str, str]:
    """Why each fuse fails: first those that fail now, and each group with the worst first."""
    year = Conditions(failure_factor=year_factor(network))
    cases = [("", replace(now, arrangement=each)) for each in reversed(demands.arrangements)]
    cases += [("Over the year: ", replace(year, arrangement=each)) for each in demands.arrangements]
    reasons: dict[str, str] = {}
    for when, conditions in cases:
        risk = assess_shock(network, conditions)
        order = risk.worst_first()
        for row in order[risk.failing[order]].tolist():
            if (fuse := risk.fuses["id"][row]) not in reasons:
                reasons[fuse] = when + risk.reason(row)
    return reasons


def _failing_action(
    fuse: str, reason: str, found: dict[str, Remedy | NoRemedy], demands: Demands
) -> Action:
    action = Action(
        ground="safety",
        kind="fuse",
        target=fuse,
        what="Have an electrician work out a remedy",
        reason=reason,
        effect="No set of measures was found that can be shown to pass.",
        evidence=("fuse", fuse),
    )
    if fuse not in found:
        return replace(
            action,
            what="Deal with the other fuses of its circuit first",
            effect="Their remedies may mend it too. If not, it then gets one of its own.",
        )
    if isinstance(remedy := found[fuse], NoRemedy):
        return replace(action, effect=f"{action.effect} {remedy.why}")
    first, *rest = [task for work in remedy.works for task in work.tasks] or [""]
    others = ", ".join(_counted_on(remedy))
    outcome = remedy.outcome
    effect = [f"It then passes: {outcome.reason}"]
    effect += [f"So does {name}: {why}" for name, why in outcome.section_fuses.items()]
    if outcome.fails_in_harshest_state:
        effect.append(f"Not in the state {demands.harshest_state}, though.")
    if outcome.is_time_unknown:
        effect.append("Its disconnection time stays unknown: have it measured.")
    if others:
        effect.append(f"Its changes include the remedy for {others}, which is costed there.")
    effect += [caution for work in remedy.works for caution in work.cautions]
    if not remedy.is_proven_cheapest:
        effect.append("It is the cheapest that was found, but not every cheaper set was tried.")
    return replace(
        action,
        what="; ".join([first, *(task[0].lower() + task[1:] for task in rest)])
        or f"Carry out the remedy for {others}",
        effect=" ".join(effect),
        cost=remedy.cost,
        changes=remedy.changes,
        shared_cost=sum(work.cost for work in remedy.shared),
    )


def _resizing_action(network: Network, resizing: Resizing) -> Action:
    reasons = []
    if resizing.flaw == "overloaded":
        reasons.append(
            f"Its peak load, {significant(resizing.peak_a)} A, "
            f"is above its rating of {resizing.rating_a:g} A."
        )
    if resizing.behind:
        listed = some_of(np.array([f"{fuse} at {a:g} A" for fuse, a in resizing.behind.items()]))
        reasons.append(f"At {resizing.rating_a:g} A it is not selective with {listed} behind it.")
    action = Action(
        ground="safety",
        kind=f"fuse_{resizing.flaw}",
        target=resizing.fuse,
        what="Measure its load, and divide or reinforce the main"
        if resizing.flaw == "overloaded"
        else "Have the fuses graded anew",
        reason=" ".join(reasons),
        effect="No other rating can be shown to carry the load, stay selective, guard the "
        "conductors and pass the shock analysis.",
        evidence=("fuse", resizing.fuse),
    )
    if (plan := resizing.plan) is None:
        return action
    new = ", ".join(f"{fuse} to {rating_a:g} A" for fuse, rating_a in plan.ratings_a.items())
    others = ", ".join(dict.fromkeys(work.fuse for work in plan.shared))
    effect = ["The load is then carried, the fuses are selective, and the shock analysis passes."]
    if others:
        effect.append(f"Its changes include the remedy for {others}, which is costed there.")
    lowered = [network.switches.index[fuse] for fuse in plan.ratings_a if fuse != resizing.fuse]
    return replace(
        action,
        what=f"Change {new}" if new else f"Carry out the remedy for {others}",
        effect=" ".join(effect + service_cautions(network, lowered)),
        cost=len(plan.ratings_a) * unit_cost(network, PRICES["smaller_fuse"]),
        changes=plan.changes,
        shared_cost=sum(work.cost for work in plan.shared),
    )
