"""Carries proposed changes out on the network, and analyses the result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import Mask
from planner.model.change import Change, edits_of, replay
from planner.model.network import Network
from planner.model.states import Arrangement, Conditions
from planner.remedies.circuits import circuit_of_fuses, circuits_alone
from planner.remedies.demands import Demands
from planner.shock.assessment import ShockRisk, assess_shock
from planner.shock.disconnection import disconnection
from planner.shock.protection import protection

MOST_FUSES_IN_A_CIRCUIT = 12

Proposals = Mapping[str, Sequence[Change]]  # by fuse


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a fuse passes, once the changes are made."""

    reason: str
    section_fuses: dict[str, str]  # the reason for each new fuse
    fails_in_harshest_state: bool
    is_time_unknown: bool


def verified(network: Network, demands: Demands, proposals: Proposals) -> dict[str, Outcome]:
    """The proposals that hold in every arrangement, each carried out without the others."""
    outcomes: dict[str, Outcome] = {}
    holding = list(proposals)
    for arrangement in demands.arrangements:
        circuit_of = circuit_of_fuses(network, arrangement)
        live = [fuse for fuse in holding if fuse in circuit_of]
        passed: dict[str, Outcome] = {}
        for turn in in_turns(live, circuit_of):
            passed |= _holding(
                circuits_alone(network, arrangement, turn),
                demands,
                {fuse: proposals[fuse] for fuse in turn},
                checks_ratings=arrangement == Arrangement(),
            )
        holding = [fuse for fuse in holding if fuse in passed or fuse not in circuit_of]
        outcomes = passed | outcomes
    return {fuse: outcomes[fuse] for fuse in holding if fuse in outcomes}


def in_turns(fuses: Iterable[str], circuit_of: Mapping[str, int]) -> list[list[str]]:
    """Each turn has the next fuse of every circuit, since circuits do not affect each other."""
    by_circuit: dict[int, list[str]] = {}
    for fuse in fuses:
        by_circuit.setdefault(circuit_of[fuse], []).append(fuse)
    count = min(max(map(len, by_circuit.values()), default=0), MOST_FUSES_IN_A_CIRCUIT)
    return [[own[n] for own in by_circuit.values() if n < len(own)] for n in range(count)]


def carried_out(part: Network, changes: Iterable[Change]) -> Network:
    """Changes to what lies outside this part of the network are left out."""

    def is_inside(change: Change) -> bool:
        is_new_fuse_here = (change.values or {}).get("segment") in part.segments.index
        return is_new_fuse_here or change.id in part.tables[change.table].index

    return replay(part, edits_of(part, filter(is_inside, changes)))


def _holding(
    before: Network, demands: Demands, proposals: Proposals, *, checks_ratings: bool
) -> dict[str, Outcome]:
    """Each proposal is for a circuit of its own."""
    after = carried_out(before, (change for each in proposals.values() for change in each))
    conditions = Conditions(failure_factor=demands.state_factor)
    risk = assess_shock(after, conditions)
    harshest = assess_shock(after, replace(conditions, failure_factor=demands.harshest_factor))
    fails_in_harshest = harshest.failing
    names = risk.fuses["id"].tolist()
    row_of = {name: row for row, name in enumerate(names)}
    failing = failing_fuses(risk)

    circuit_of = circuit_of_fuses(after, Arrangement())
    newly_failing = failing - failing_fuses(assess_shock(before, conditions))
    spoiled = {circuit_of[name] for name in newly_failing}
    has_lost_time = _has_lost_time(before, after)
    is_misrated = risk.fuses["overloaded"] | risk.fuses["not_selective"]

    outcomes = {}
    for fuse, changes in proposals.items():
        if fuse not in row_of or fuse in failing or circuit_of[fuse] in spoiled:
            continue
        rated = [row_of[c.id] for c in changes if c.table == "switches" and c.id in row_of]
        new = [row for row in rated if names[row] not in before.switches.index]
        own = [row_of[fuse], *new]
        if has_lost_time[own].any() or (checks_ratings and is_misrated[rated].any()):
            continue
        outcomes[fuse] = Outcome(
            reason=risk.reason(row_of[fuse]),
            section_fuses={names[row]: risk.reason(row) for row in new},
            fails_in_harshest_state=bool(fails_in_harshest[own].any()),
            is_time_unknown=bool(risk.fuses["time_unknown"][own].any()),
        )
    return outcomes


def failing_fuses(risk: ShockRisk) -> set[str]:
    return set(risk.fuses["id"][risk.failing])


def _has_lost_time(before: Network, after: Network) -> Mask:
    """By fuse of the changed network: whether a time in its zone was known, and is no longer."""
    was_known = ~np.isnan(disconnection(before, Arrangement()).time_s)
    is_lost = was_known & np.isnan(disconnection(after, Arrangement()).time_s)
    zones = protection(after, Arrangement())
    return zones.any_by_zone(is_lost & zones.low_voltage)[zones.fuse_zone]
