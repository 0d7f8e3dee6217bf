"""What each span would become if it were rebuilt or got a heavier PEN, and what that costs."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.fault_current import segment_loops
from planner.electrical.lines import lines
from planner.model.arrays import Columns, Floats, Mask, filled
from planner.model.catalogue import line_km, of_type, type_is
from planner.model.conductors import parse_conductor
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.money.cables import cable_for
from planner.money.prices import unit_cost
from planner.remedies.peaks import peak_currents_a
from planner.shock.protection import protection

INSULATED_TYPE = "lv_aerial_bundled"
_ALUMINIUM_MM2 = (16, 25, 35, 50, 70, 95, 150, 240)
_HEAVIEST_OVERHEAD_MM2 = 150
_FIGURES_OF_THE_OLD_LINE = (
    "loop_ohm_per_km",
    "r_ohm_per_km",
    "x_ohm_per_km",
    "pen_r_ohm_per_km",
    "pen_x_ohm_per_km",
    "c_nf_per_km",
    "max_a",
    "failure_rate",
    "temporary_rate",
)


@dataclass(frozen=True, kw_only=True)
class SpanWorks:
    """By segment. A cost is NaN where that work cannot be done."""

    rebuild_cost: Floats
    rebuilt: Columns  # the cells that rebuilding sets, besides the conductor
    pen_cost: Floats
    sizes: tuple[str, ...]  # the conductors, from `lv_conductor` up
    # By segment and size: whether the span may be rebuilt with it, or may get it as its PEN.
    suits_rebuild: Mask
    suits_pen: Mask


@derived
def span_works(network: Network) -> SpanWorks:
    segments = network.segments
    line = lines(network)
    loops = segment_loops(network)
    km = filled(line_km(network), 0.0)
    is_span = protection(network, Arrangement()).low_voltage & (km > 0)
    is_span &= ~type_is(network, "id", "lv_submarine")
    is_overhead = of_type(network, "exposed") != 0

    sizes = _sizes(network.settings.measures.lv_conductor)
    suits_rebuild = np.column_stack([_suits(network, size, is_overhead) for size in sizes])
    price_per_km = np.where(
        is_overhead, unit_cost(network, "lv_line_per_km"), cable_for(network, "lv_").cost_per_km
    )
    # A fourth wire can be changed by itself only on open wire, and only a known one gains by it.
    pen_ohm = np.array([parse_conductor(size).r_ohm_per_km for size in sizes])
    suits_pen = line.pen_r_ohm_per_km[:, np.newaxis] > pen_ohm
    suits_pen &= [size == sizes[0] or _can_hang(size) for size in sizes]
    takes_pen = is_span & line.is_open_wire & (loops.pen_ohm != 0) & suits_pen.any(axis=1)
    return SpanWorks(
        rebuild_cost=np.where(is_span & suits_rebuild.any(axis=1), km * price_per_km, np.nan),
        rebuilt={
            "type": np.where(is_overhead, INSULATED_TYPE, segments["type"]),
            **dict.fromkeys(_FIGURES_OF_THE_OLD_LINE, np.full(len(km), np.nan)),
        },
        pen_cost=np.where(takes_pen, km * unit_cost(network, "lv_pen_per_km"), np.nan),
        sizes=sizes,
        suits_rebuild=suits_rebuild,
        suits_pen=suits_pen,
    )


def _sizes(usual: str) -> tuple[str, ...]:
    usual_ohm = parse_conductor(usual).r_ohm_per_km
    standard = [f"Al {mm2}" for mm2 in _ALUMINIUM_MM2]
    return (usual, *(name for name in standard if parse_conductor(name).r_ohm_per_km < usual_ohm))


def _can_hang(size: str) -> bool:
    return parse_conductor(size).mm2 <= _HEAVIEST_OVERHEAD_MM2


def _suits(network: Network, size: str, is_overhead: Mask) -> Mask:
    """By segment: whether this conductor is a gain, and nowhere worse than the old one."""
    line = lines(network)
    zones = protection(network, Arrangement())
    # It carries the peak, and the fuse guards it against overload as well as it did the old one.
    guarded_a = np.minimum(line.max_a, zones.rating_a[zones.segment_zone])
    least_a = np.fmax(peak_currents_a(network), guarded_a)
    # The same conductor again is of use only if it gets insulation, or the old one is unknown.
    gains_anyway = is_overhead & ~type_is(network, "id", INSULATED_TYPE)
    gains_anyway |= segment_loops(network).is_unknown
    new = parse_conductor(size)
    is_worse = (new.r_ohm_per_km > line.r_ohm_per_km) | (new.cable_max_a < least_a)
    is_worse |= new.pen_r_ohm_per_km > line.pen_r_ohm_per_km
    is_better = new.r_ohm_per_km < np.fmax(line.r_ohm_per_km, line.pen_r_ohm_per_km)
    suits: Mask = ~is_worse & (is_better | gains_anyway) & (~is_overhead | _can_hang(size))
    return suits
