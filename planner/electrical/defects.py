"""Which areas have data good enough for a load flow, and a fingerprint of that data."""

from typing import Literal, NamedTuple

import numpy as np

from planner.electrical.areas import areas, grouped
from planner.electrical.cases import case_maker
from planner.electrical.levels import SAME_LEVEL, source_level_ratios
from planner.electrical.per_unit import LoadLevel, branches
from planner.electrical.remembered import fingerprints, name_codes
from planner.model.arrays import NONE, Array, Indices, Mask
from planner.model.links import nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.wiring import live_ends, open_switches

DefectKind = Literal[
    "no_voltage",
    "source_level",
    "two_levels",
    "no_transformer",
    "no_secondary_kv",
    "absurd",
    "no_impedance",
    "no_convergence",
]


class Defect(NamedTuple):
    """Why an area has no load flow."""

    kind: DefectKind
    # Those to blame.
    segments: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()


@derived
def closed_ends(network: Network, arrangement: Arrangement) -> Mask:
    """By segment end."""
    return live_ends(network, arrangement, without=open_switches(network, arrangement))


@derived
def carrying(network: Network, arrangement: Arrangement) -> Mask:
    """By segment: whether it is closed at both ends."""
    through: Mask = np.logical_and(*closed_ends(network, arrangement).reshape(2, -1))
    return through


@derived
def data_defects(network: Network, arrangement: Arrangement) -> dict[int, Defect]:
    """By area. A station's defect also holds for every area that it feeds."""
    known = areas(network, arrangement)
    defects = defects_by_owner(network, arrangement, known.of_segment, known.of_source)
    for station, area in zip(known.head_station.tolist(), known.head_area.tolist(), strict=True):
        if station in defects:
            defects.setdefault(area, defects[station])
    return defects


def defects_by_owner(
    network: Network, arrangement: Arrangement, owner_of_segment: Indices, owner_of_source: Indices
) -> dict[int, Defect]:
    """The first kind of defect in each part of the network, such as an area, that has any."""
    branch = branches(network)
    of_sources: dict[DefectKind, Mask] = {
        "no_voltage": np.isnan(network.sources["voltage_kv"]),
        "source_level": np.abs(source_level_ratios(network) - 1) > SAME_LEVEL,
    }
    of_segments: dict[DefectKind, Mask] = {
        "no_voltage": ~branch.has_voltage,
        "two_levels": branch.joins_two_levels,
        "no_transformer": branch.lacks_transformer,
        "no_secondary_kv": branch.lacks_secondary_kv,
        "absurd": branch.is_absurd,
        "no_impedance": branch.lacks_impedance,
    }
    defects: dict[int, Defect] = {}
    for kind, has_it in of_sources.items():
        blamed = has_it & (owner_of_source != NONE)
        for owner, names in names_by_owner(blamed, owner_of_source, network.sources.ids).items():
            defects.setdefault(owner, Defect(kind, sources=tuple(names)))
    for kind, has_it in of_segments.items():
        blamed = has_it & carrying(network, arrangement)
        for owner, names in names_by_owner(blamed, owner_of_segment, network.segments.ids).items():
            defects.setdefault(owner, Defect(kind, segments=tuple(names)))
    return defects


def names_by_owner(chosen: Mask, owner_of_row: Indices, ids: Array) -> dict[int, list[str]]:
    names: dict[int, list[str]] = {}
    for owner, name in zip(owner_of_row[chosen].tolist(), ids[chosen].tolist(), strict=True):
        names.setdefault(owner, []).append(name)
    return names


@derived
def segment_codes(network: Network) -> Indices:
    return name_codes(network.segments.ids.tolist())


@derived
def node_codes(network: Network) -> Indices:
    """Turned over bit by bit, so that a node differs from a segment of the same name."""
    return ~name_codes(list(nodes(network).first_end))


@derived
def area_fingerprints(network: Network, arrangement: Arrangement, level: LoadLevel) -> list[bytes]:
    """By area: of all its data that a load flow reads."""
    known = areas(network, arrangement)
    maker = case_maker(network, arrangement, level)
    branch = maker.branches
    codes = node_codes(network)
    closed = closed_ends(network, arrangement)
    by_segment = [
        segment_codes(network),
        codes[branch.one],
        codes[branch.other],
        *closed.reshape(2, -1),
        maker.is_usable,
        branch.joins_two_levels,
        branch.resistance,
        branch.reactance,
        branch.conductance,
        branch.susceptance,
        branch.ratio,
        branch.level_ratio,
        branch.rating_mva,
        branch.kv,
    ]
    by_node = [codes, maker.load_mva.real.copy(), maker.load_mva.imag.copy()]
    by_source = [
        codes[maker.source_node],
        maker.source_voltage_pu,
        maker.short_circuit_mva,
        maker.r_over_x,
        network.sources["voltage_kv"][known.of_source != NONE],
    ]
    parts = zip(
        fingerprints(known.segments, by_segment),
        fingerprints(known.nodes, by_node),
        fingerprints(grouped(known.of_node[maker.source_node], known.count), by_source),
        strict=True,
    )
    return [b"".join(part) for part in parts]
