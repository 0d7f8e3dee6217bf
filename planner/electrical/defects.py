"""Which areas have data good enough for a load flow, and a fingerprint of that data."""

from typing import Literal, NamedTuple

import numpy as np

from planner.electrical.areas import areas, grouped
from planner.electrical.cases import case_maker
from planner.electrical.per_unit import LoadLevel, branches
from planner.electrical.remembered import fingerprints, name_codes
from planner.model.arrays import NONE, Indices, Mask
from planner.model.links import nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.wiring import live_ends, open_switches

DefectKind = Literal["no_voltage", "no_impedance", "absurd", "two_levels", "no_convergence"]


class Defect(NamedTuple):
    """Why an area has no load flow."""

    kind: DefectKind
    segments: tuple[str, ...] = ()  # those to blame


@derived
def carrying(network: Network, arrangement: Arrangement) -> Mask:
    """By segment: whether it is closed at both ends."""
    closed = live_ends(network, arrangement, without=open_switches(network, arrangement))
    through: Mask = np.logical_and(*closed.reshape(2, -1))
    return through


@derived
def data_defects(network: Network, arrangement: Arrangement) -> dict[int, Defect]:
    """By area. A station's defect also holds for every area that it feeds."""
    known = areas(network, arrangement)
    branch = branches(network)
    unstated = known.of_source[np.isnan(network.sources["voltage_kv"])]
    defects = dict.fromkeys(unstated[unstated != NONE].tolist(), Defect("no_voltage"))
    kinds: dict[DefectKind, Mask] = {
        "no_voltage": ~branch.has_voltage,
        "two_levels": branch.joins_two_levels,
        "absurd": branch.is_absurd,
        "no_impedance": branch.lacks_impedance,
    }
    for kind, has_it in kinds.items():
        rows = np.flatnonzero(has_it & carrying(network, arrangement))
        blamed: dict[int, list[str]] = {}
        for area, name in zip(
            known.of_segment[rows].tolist(), network.segments.ids[rows], strict=True
        ):
            blamed.setdefault(area, []).append(name)
        defects = {area: Defect(kind, tuple(names)) for area, names in blamed.items()} | defects
    for station, area in zip(known.head_station.tolist(), known.head_area.tolist(), strict=True):
        if station in defects:
            defects.setdefault(area, defects[station])
    return defects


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
    closed = live_ends(network, arrangement, without=open_switches(network, arrangement))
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
