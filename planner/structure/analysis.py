"""Everything that is worked out for a block diagram."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate, islice
from math import fsum, prod
from typing import NamedTuple

from planner.model.problems import InputError, some_of
from planner.model.results import short_repr
from planner.model.units import HOURS_PER_YEAR
from planner.structure.blocks import Graph, Structure, mentions
from planner.structure.components import MOST_YEARS
from planner.structure.decisions import DOWN, UP, Chances, Decisions
from planner.structure.diagram import Diagram, is_mission
from planner.structure.families import Family
from planner.structure.frontier import graph_decisions
from planner.structure.nodes import Budget, TooLargeError
from planner.structure.small_cuts import small_cuts

MOST_OPERATIONS = 500_000
MOST_ORDER = 10

Names = tuple[str, ...]


@dataclass(frozen=True)
class Approximation:
    order: int | None  # None for the sum over all minimal cuts
    reliability: float
    unreliability: float
    error: float | None  # this reliability less the exact one


@dataclass(frozen=True)
class StructureResult:
    """None stands for what could not be worked out, and the notes say why."""

    name: str
    mission_years: float
    reliability: float | None
    unreliability: float | None
    availability: float | None
    down_h_per_year: float | None
    approximations: list[Approximation]
    importance: dict[str, float]
    component_reliability: dict[str, float]
    cut_count: int | None
    path_count: int | None
    minimal_cuts: list[Names]
    cut_probabilities: list[float]
    minimal_paths: list[Names]
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self, name=self.name, reliability=self.reliability, availability=self.availability
        )


class _Cuts(NamedTuple):
    listed: list[Names]
    number: int | None
    sums: dict[int | None, float]  # up to each order
    notes: list[str]


def analyze_structure(
    diagram: Diagram,
    *,
    years: float | None = None,
    order: int = 2,
    most_sets: int = 1000,
    approximate: bool = False,
    effort: float = 1.0,
) -> StructureResult:
    years = diagram.mission_years if years is None else years
    if not is_mission(years):
        raise InputError(f"The mission must be from 0 to {MOST_YEARS:,} years.")
    if not (1 <= order <= MOST_ORDER and most_sets >= 0 and effort > 0):
        raise InputError(
            f"The order must be from 1 to {MOST_ORDER}, the effort above 0, and the number of "
            "sets to list at least 0."
        )
    operations = effort * MOST_OPERATIONS
    alone = {name: float(c.failure_probability(years)) for name, c in diagram.components.items()}
    failure = _with_standbys(
        diagram, alone, [standby.failure_probability(years) for standby in diagram.standbys]
    )
    exact = downtime = all_cuts = all_paths = None
    notes = _component_notes(diagram)
    if approximate:
        notes.append(
            f"This is an approximation of unknown error. It leaves out every cut above order "
            f"{order}, so it may be too hopeful. Compare it with a higher `order`."
        )
    else:
        decisions, root = _decide(diagram.structure, operations)
        exact = decisions.chances(root, failure)
        if unavailability := _unavailability(diagram):
            downtime = decisions.chances(root, unavailability)
        with suppress(TooLargeError):
            all_cuts = Family(decisions, root, DOWN, Budget(operations))
        with suppress(TooLargeError):
            all_paths = Family(decisions, root, UP, Budget(operations))
        if not all_paths:
            notes.append("The minimal paths are past the limit. A higher `effort` may find them.")

    if all_cuts:
        cuts = _from_family(all_cuts, failure, order, most_sets)
    else:
        cuts = _from_search(diagram.structure, failure, order, operations, is_needed=approximate)
    listed_cuts = _in_file_order(diagram, cuts.listed)[:most_sets]
    paths = islice(all_paths.smallest_first(), most_sets) if all_paths else ()
    path_count = all_paths.count() if all_paths else None
    for kind, count in (("cuts", cuts.number or len(cuts.listed)), ("paths", path_count or 0)):
        if count > most_sets:
            notes.append(
                f"Of {readable_count(count)} minimal {kind}, the {most_sets:,} smallest are "
                "listed. The figures use them all, and `most_sets` lists more."
            )
    if max(cuts.sums.values(), default=0) > 0.1:
        notes.append("A sum of cuts is close only while failures are rare, and here they are not.")
    return StructureResult(
        name=diagram.name,
        mission_years=years,
        reliability=exact.up if exact else None,
        unreliability=exact.down if exact else None,
        availability=downtime.up if downtime else None,
        down_h_per_year=HOURS_PER_YEAR * downtime.down if downtime else None,
        approximations=[
            Approximation(up_to, 1 - total, total, exact.down - total if exact else None)
            for up_to, total in cuts.sums.items()
        ],
        importance=_importance(diagram, exact, years) if exact else {},
        component_reliability={name: 1 - chance for name, chance in alone.items()},
        cut_count=cuts.number,
        path_count=path_count,
        minimal_cuts=listed_cuts,
        cut_probabilities=[prod(failure[name] for name in cut) for cut in listed_cuts],
        minimal_paths=_in_file_order(diagram, paths),
        notes=notes + cuts.notes,
    )


def readable_count(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"{count:.3g}"


def _decide(structure: Structure, operations: float) -> tuple[Decisions, int]:
    try:
        if isinstance(structure, Graph):
            return graph_decisions(structure, Budget(operations))
        decisions = Decisions(list(dict.fromkeys(mentions(structure))), Budget(operations))
        return decisions, decisions.add(structure)
    except TooLargeError:
        raise InputError(
            f"The exact answer takes more than the limit of {operations:,.0f} operations. "
            "Use `approximate` for the sum of the smallest cuts, or raise the limit with `effort`."
        ) from None


def _from_family(cuts: Family, failure: Mapping[str, float], order: int, most: int) -> _Cuts:
    sums: dict[int | None, float] = {None: cuts.total(failure)}
    sums.update(enumerate(accumulate(cuts.totals_by_order(failure, order)), 1))
    return _Cuts(list(islice(cuts.smallest_first(), most)), cuts.count(), sums, [])


def _from_search(
    structure: Structure,
    failure: Mapping[str, float],
    order: int,
    operations: float,
    *,
    is_needed: bool,
) -> _Cuts:
    try:
        cuts = [tuple(sorted(cut)) for cut in small_cuts(structure, order, Budget(operations))]
    except TooLargeError:
        reason = (
            f"The cuts up to order {order} take more than the limit of "
            f"{operations:,.0f} operations. "
            "Lower `order`, or raise the limit with `effort`."
        )
        if is_needed:
            raise InputError(reason) from None
        return _Cuts([], None, {}, [reason])
    sums: dict[int | None, float] = {
        up_to: fsum(prod(failure[name] for name in cut) for cut in cuts if len(cut) <= up_to)
        for up_to in range(1, order + 1)
    }
    return _Cuts(cuts, None, sums, [f"Only the cuts up to order {order} were sought."])


def _with_standbys(
    diagram: Diagram, alone: Mapping[str, float], blocks: Iterable[float]
) -> dict[str, float]:
    """A standby block's members only ever count together, so the first carries its whole chance."""
    chances = dict(alone)
    for standby, chance in zip(diagram.standbys, blocks, strict=True):
        first, *spares = standby.members
        chances |= {first: chance} | dict.fromkeys(spares, 1.0)
    return chances


def _unavailability(diagram: Diagram) -> dict[str, float] | None:
    alone = {}
    for name in set(mentions(diagram.structure)):
        if (share := diagram.components[name].unavailability) is None:
            return None
        alone[name] = share
    return _with_standbys(diagram, alone, [each.unavailability() for each in diagram.standbys])


def _importance(diagram: Diagram, exact: Chances, years: float) -> dict[str, float]:
    importance = dict.fromkeys(diagram.components, 0.0) | exact.importance
    for standby in diagram.standbys:
        of_block = importance[next(iter(standby.members))]
        importance |= {name: of_block * standby.importance(name, years) for name in standby.members}
    return importance


def _in_file_order(diagram: Diagram, sets: Iterable[Names]) -> list[Names]:
    names = list(diagram.components)
    rows = {name: row for row, name in enumerate(names)}
    numbered = sorted((len(each), sorted(rows[name] for name in each)) for each in sets)
    return [tuple(names[row] for row in each) for _, each in numbered]


def _component_notes(diagram: Diagram) -> list[str]:
    used = dict.fromkeys(mentions(diagram.structure))
    notes = []
    if unused := [name for name in diagram.components if name not in used]:
        notes.append(f"Not used in the structure: {some_of(unused)}.")
    unrepaired = [name for name in used if diagram.components[name].repair_h is None]
    if 0 < len(unrepaired) < len(used):
        notes.append(f"The availability needs a life and a repair_h for {some_of(unrepaired)}.")
    ageing = [name for each in diagram.standbys for name, c in each.members.items() if c.ages]
    if ageing and not unrepaired:
        notes.append(
            f"For the availability of a standby block, {some_of(ageing)} counted as failing at a "
            "constant rate, once per mean life."
        )
    return notes
