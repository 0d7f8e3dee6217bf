"""A trial as changes to the network, and in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.electrical.fault_current import segment_loops
from planner.model.change import Change
from planner.model.links import nodes, switch_segments
from planner.model.network import Network
from planner.model.states import Arrangement
from planner.remedies.copies import SECTION_FUSE_SWITCHING_H, changed_copies
from planner.remedies.given_times import GIVEN_FIELDS
from planner.remedies.measures import REVISABLE, Measure, MeasureKind, Options, Trial, name_of
from planner.remedies.spans import INSULATED_TYPE, span_works
from planner.topology.supply import supply


@dataclass(frozen=True, kw_only=True)
class Work:
    """What is to be done for one fuse."""

    fuse: str
    changes: tuple[Change, ...]
    cost: float
    tasks: tuple[str, ...]
    cautions: tuple[str, ...]
    updates_given_figures: bool
    paid_for: frozenset[tuple[MeasureKind, str]]  # the fuses and spans that it changes, and how


def works_of(
    network: Network, trials: Sequence[tuple[Options, Trial]], taken_names: set[str]
) -> list[Work]:
    """New fuses get names that are not among `taken_names`, and are added to those."""
    copies = changed_copies(network, trials)
    # The segments' changes are read off the very copies that were judged.
    cells: list[dict[int, dict[str, object]]] = [{} for _ in trials]  # by trial, row and field
    for field in (*span_works(network).rebuilt, "conductor", "earth_ohm", *GIVEN_FIELDS):
        old = network.segments[field][copies.segments.row]
        new = copies.network.segments[field]
        differing = np.flatnonzero((old != new) & ((old == old) | (new == new)))  # NaN ≠ NaN
        values = network.segments.fields[field].values(new[differing])
        for place, value in zip(differing.tolist(), values, strict=True):
            row = int(copies.segments.row[place])
            cells[copies.segments.copy[place]].setdefault(row, {})[field] = value
    return [
        _work(network, options, trial, own, taken_names)
        for (options, trial), own in zip(trials, cells, strict=True)
    ]


def _work(
    network: Network,
    options: Options,
    trial: Trial,
    cells: dict[int, dict[str, object]],
    taken_names: set[str],
) -> Work:
    segment_ids = network.segments.ids
    measures = [options.measures[number] for number in trial.taken]

    def of_kind(kind: MeasureKind) -> list[Measure]:
        return [measure for measure in measures if measure.kind == kind]

    changes = []
    tasks = []
    for measure in reversed(of_kind("smaller_fuse")):
        name = network.switches.ids[measure.row]
        rating_a = trial.ratings[measure.place]
        changes.append(Change("switches", name, {"rating_a": rating_a}))
        which = "" if measure.row == options.fuse else f" {name}"
        tasks.append(f"Change{which} to {_a_fuse_of(rating_a)} fuse")
    for measure in reversed(of_kind("section_fuse")):
        rating_a = trial.ratings[measure.place]
        node = _near_node(network, measure.row)
        changes.append(_section_fuse(segment_ids[measure.row], node, rating_a, taken_names))
        tasks.append(
            f"Add {_a_fuse_of(rating_a)} section fuse on {segment_ids[measure.row]} at {node}"
        )
    changes += [Change("segments", segment_ids[row], cells[row]) for row in sorted(cells)]
    rebuilt = [measure.row for measure in of_kind("rebuild")]
    tasks += _span_tasks(network, options, trial)
    if earthed := [segment_ids[measure.row] for measure in of_kind("electrode")]:
        ohm = network.settings.measures.earth_electrode_ohm
        tasks.append(f"Earth the PEN with {ohm:g} Ω at the far end of {', '.join(earthed)}")
    if bonded := [measure.row for measure in of_kind("bonding")]:
        names = network.loads.ids[bonded].tolist()
        changes += [Change("loads", name, {"bonded": True}) for name in names]
        customers = network.loads["customers"][bonded].sum()
        whose = "its customers" if len(bonded) == len(options.of_kind("bonding")) else "customers"
        tasks.append(f"Install bonding at {whose} ({customers:.0f}): {', '.join(names)}")

    lowered = [measure.row for measure in of_kind("smaller_fuse")]
    cautions = service_cautions(network, lowered)
    if again := [options.measures[n] for n in trial.taken if n in options.revisions]:
        listed = ", ".join(name_of(network, measure) for measure in again)
        cautions.append(f"For {listed}, order the size given here in place of the earlier one.")
    if updated := [segment_ids[row] for row in sorted(cells) if cells[row].keys() & GIVEN_FIELDS]:
        cautions.append(
            f"What was given for {', '.join(updated)} is worked out anew. Have that checked."
        )
    if unknown := [segment_ids[row] for row in rebuilt if segment_loops(network).is_unknown[row]]:
        cautions.append(f"The conductor of {', '.join(unknown)} is unknown: put up none thinner.")
    return Work(
        fuse=network.switches.ids[options.fuse],
        changes=tuple(changes),
        cost=trial.cost,
        tasks=tuple(tasks),
        cautions=tuple(cautions),
        updates_given_figures=bool(updated),
        paid_for=frozenset(
            [(each.kind, name_of(network, each)) for each in measures if each.kind in REVISABLE]
            + [("smaller_fuse", change.id) for change in changes if change.table == "switches"]
        ),
    )


def service_cautions(network: Network, lowered: list[int]) -> list[str]:
    """`lowered` holds the rows of the fuses that get a smaller rating."""
    is_service = network.segments["service"][switch_segments(network)[lowered]] == 1
    names = ", ".join(network.switches.ids[lowered][is_service])
    if not names:
        return []
    return [f"Check that the customer's main fuse and agreed load allow a smaller {names}."]


def _span_tasks(network: Network, options: Options, trial: Trial) -> list[str]:
    segments = network.segments
    works = span_works(network)
    by_wording: dict[str, list[int]] = {}  # with a place for the length
    for number in (*options.of_kind("rebuild"), *options.of_kind("pen")):
        if number not in trial.taken:
            continue
        measure = options.measures[number]
        conductor = works.sizes[options.size(trial, number)]
        if measure.kind == "pen":
            wording = f"Change the PEN of {{}} to {conductor.partition('/')[0].strip()}"
        elif works.rebuilt["type"][measure.row] == INSULATED_TYPE:
            wording = f"Rebuild {{}} as insulated line, {conductor}"
        else:
            wording = f"Rebuild {{}} with {conductor} cable"
        by_wording.setdefault(wording, []).append(measure.row)
    return [
        wording.format(f"{segments['length_km'][rows].sum():.2f} km")
        + f": {', '.join(segments.ids[rows])}"
        for wording, rows in by_wording.items()
    ]


def _a_fuse_of(rating_a: float) -> str:
    return f"{'an' if rating_a == 80 else 'a'} {rating_a:g} A"


def _near_node(network: Network, row: int) -> str:
    is_from = nodes(network).of_end[row] == supply(network, Arrangement()).upstream_node[row]
    return str(network.segments["from_node" if is_from else "to_node"][row])


def _section_fuse(segment: str, node: str, rating_a: float, taken_names: set[str]) -> Change:
    name = f"{segment}/fuse"
    while name in taken_names:
        name += "+"
    taken_names.add(name)
    values = {
        "segment": segment,
        "node": node,
        "kind": "fuse",
        "switching_h": SECTION_FUSE_SWITCHING_H,
        "rating_a": rating_a,
    }
    return Change("switches", name, values)
