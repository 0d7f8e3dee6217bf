"""For each fuse that fails the shock analysis, the cheapest remedy that passes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.model.change import Change, apply_changes
from planner.model.network import Network, derived
from planner.model.states import Arrangement, Conditions
from planner.remedies.circuits import circuit, circuit_of_fuses, circuits_alone
from planner.remedies.demands import Demands
from planner.remedies.judging import Judge
from planner.remedies.measures import Options
from planner.remedies.obstacles import obstacles
from planner.remedies.search import search_all
from planner.remedies.verification import Outcome, carried_out, failing_fuses, in_turns, verified
from planner.remedies.works import Work, works_of
from planner.shock.assessment import assess_shock
from planner.shock.disconnection import disconnection
from planner.shock.protection import protection

# How many segments may be judged, summed over the trials.
_SEGMENTS_IN_ALL = 1_000_000
_MOST_SEGMENTS_FOR_A_FUSE = 60_000

_FAILED_THE_CHECK = (
    "What was found for its circuit did not hold when it was checked in every switching, "
    "and together with the other remedies."
)


@dataclass(frozen=True, kw_only=True)
class Remedy:
    works: tuple[Work, ...]  # its own. None are needed if the shared ones are enough
    shared: tuple[Work, ...]  # of other fuses, which it counts on and which those pay for
    is_proven_cheapest: bool
    outcome: Outcome

    @property
    def cost(self) -> float:
        return sum(work.cost for work in self.works)

    @property
    def changes(self) -> tuple[Change, ...]:
        return _changes([*self.shared, *self.works])


@dataclass(frozen=True, kw_only=True)
class NoRemedy:
    why: str


@dataclass(frozen=True, kw_only=True)
class _Searched:
    works: tuple[Work, ...] = ()  # in the order in which they build on each other
    unproven: frozenset[str] = frozenset()
    why_none: Mapping[str, str] = field(default_factory=dict)  # by fuse


@derived
def remedies(network: Network, demands: Demands) -> dict[str, Remedy | NoRemedy]:
    """By failing fuse.

    A fuse is left out if it must wait, since so many others fail in its circuit.
    """
    with network.variants():
        states = _in_each_arrangement(demands)
        failing = dict.fromkeys(
            fuse
            for each in states
            for turn in in_turns(
                _failing_outwards(network, each), circuit_of_fuses(network, each.arrangement)
            )
            for fuse in turn
        )
        searched = _searched(network, demands.state_factor, demands.arrangements)
        none = {
            fuse: NoRemedy(why=searched.why_none.get(fuse, _FAILED_THE_CHECK)) for fuse in failing
        }
        if not searched.works:
            return {**none}
        found = _with_least_shared(network, demands, list(failing), searched)
        # Lastly, all of them together on the whole network.
        together = apply_changes(network, _changes(searched.works))
        left = {fuse for each in states for fuse in failing_fuses(assess_shock(together, each))}
        return {**none, **{fuse: remedy for fuse, remedy in found.items() if fuse not in left}}


def _in_each_arrangement(demands: Demands) -> list[Conditions]:
    factor = demands.state_factor
    return [Conditions(failure_factor=factor, arrangement=each) for each in demands.arrangements]


@derived
def _searched(
    network: Network, state_factor: float, arrangements: tuple[Arrangement, ...]
) -> _Searched:
    """The works for the last arrangement come on top of those for the others."""
    if not arrangements:
        return _Searched()
    with network.variants():
        earlier = _searched(network, state_factor, arrangements[:-1])
        arrangement = arrangements[-1]
        is_normal = arrangement == Arrangement()
        changed = apply_changes(network, _changes(earlier.works)) if earlier.works else network
        conditions = Conditions(failure_factor=state_factor)
        failing = _failing_outwards(
            changed, Conditions(failure_factor=state_factor, arrangement=arrangement)
        )
        if not failing:
            return earlier
        part = circuits_alone(changed, arrangement, failing)
        had_time = ~np.isnan(disconnection(part, Arrangement()).time_s)
        names = set(changed.switches.ids)
        segments_each = min(_MOST_SEGMENTS_FOR_A_FUSE, _SEGMENTS_IN_ALL // len(failing))
        works = list(earlier.works)
        why_none = dict(earlier.why_none)
        unproven = set(earlier.unproven) if is_normal else {*earlier.unproven, *failing}

        # A remedy at one fuse may help those behind it, so they wait for their turn.
        for turn in in_turns(failing, circuit_of_fuses(changed, arrangement)):
            still_failing = failing_fuses(assess_shock(part, conditions))
            circuit_of = circuit_of_fuses(part, Arrangement())
            paid_for = {each for work in works for each in work.paid_for}
            options = [
                Options(
                    part,
                    circuit(part, circuit_of[fuse]),
                    part.switches.index[fuse],
                    may_change_fuses=is_normal,  # ratings must suit the normal load
                    paid_for=paid_for,
                )
                for fuse in turn
                if fuse in still_failing
            ]
            found = search_all(Judge(part, conditions, had_time), options, segments_each)
            pairs = list(zip(options, found, strict=True))
            unproven |= {part.switches.ids[each.fuse] for each, best in pairs if not best.is_proven}
            for each, best in pairs:
                if not best.trial:
                    why = obstacles(part, each)
                    why += [] if best.is_proven else ["Not every set was tried."]
                    why_none.setdefault(part.switches.ids[each.fuse], " ".join(why))
            if trials := [(each, best.trial) for each, best in pairs if best.trial]:
                new = works_of(part, trials, names)
                works += new
                part = carried_out(part, _changes(new))
        return _Searched(works=tuple(works), unproven=frozenset(unproven), why_none=why_none)


def _failing_outwards(network: Network, conditions: Conditions) -> list[str]:
    """A fuse comes before those behind it."""
    zones = protection(network, conditions.arrangement)
    risk = assess_shock(network, conditions)
    depth = zones.zone_tree.down(np.ones(zones.zones))[zones.fuse_zone]
    order = np.argsort(depth, kind="stable")
    names: list[str] = risk.fuses["id"][order[risk.failing[order]]].tolist()
    return names


def _with_least_shared(
    network: Network, demands: Demands, failing: list[str], searched: _Searched
) -> dict[str, Remedy]:
    """Verifies each fuse's own works alone, or else with more of those in its circuit."""
    circuit_of: dict[str, int] = {}  # in the first arrangement in which the fuse is live
    for number, arrangement in reversed(list(enumerate(demands.arrangements))):
        for fuse, each in circuit_of_fuses(network, arrangement).items():
            circuit_of[fuse] = each * len(demands.arrangements) + number
    by_circuit: dict[int | None, list[Work]] = {}
    for work in searched.works:
        by_circuit.setdefault(circuit_of.get(work.fuse), []).append(work)

    found: dict[str, Remedy] = {}
    choices = {fuse: _choices(fuse, by_circuit.get(circuit_of[fuse], [])) for fuse in failing}
    while choices := {fuse: left for fuse, left in choices.items() if left and fuse not in found}:
        tried = {fuse: left.pop(0) for fuse, left in choices.items()}
        proposals = {fuse: _changes(works) for fuse, works in tried.items()}
        for fuse, outcome in verified(network, demands, proposals).items():
            found[fuse] = Remedy(
                works=tuple(work for work in tried[fuse] if work.fuse == fuse),
                shared=tuple(work for work in tried[fuse] if work.fuse != fuse),
                is_proven_cheapest=fuse not in searched.unproven,
                outcome=outcome,
            )
    return found


def _choices(fuse: str, in_circuit: list[Work]) -> list[list[Work]]:
    """Sets of works that may pass this fuse, the least first. Each has the others' works first."""
    own = [work for work in in_circuit if work.fuse == fuse]
    earlier = in_circuit[: in_circuit.index(own[0])] if own else []
    others = earlier if own else in_circuit
    choices = [[*others[:count], *own] for count in sorted({0, 1, len(others)})]
    # Figures that were worked out on top of earlier works are not true without them.
    rows = {(change.table, change.id) for change in _changes(earlier)}
    if any(w.updates_given_figures or rows & {(c.table, c.id) for c in w.changes} for w in own):
        choices = choices[-1:]
    return [each for number, each in enumerate(choices) if each and each not in choices[:number]]


def _changes(works: Sequence[Work]) -> tuple[Change, ...]:
    return tuple(change for work in works for change in work.changes)
