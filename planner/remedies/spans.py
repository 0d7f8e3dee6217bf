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
    rebuilt: Columns  # the cells that rebuilding sets
    pen_cost: Floats
    pen_r_ohm_per_km: float


@derived
def span_works(network: Network) -> SpanWorks:
    segments = network.segments
    line = lines(network)
    loops = segment_loops(network)
    km = filled(line_km(network), 0.0)
    is_span = protection(network, Arrangement()).low_voltage & (km > 0)
    is_span &= ~type_is(network, "id", "lv_submarine")
    is_overhead = of_type(network, "exposed") != 0

    conductor = _new_conductors(network, is_overhead)
    price_per_km = np.where(
        is_overhead, unit_cost(network, "lv_line_per_km"), cable_for(network, "lv_").cost_per_km
    )
    # A fourth wire can be changed by itself only on open wire, and only a known one gains by it.
    pen_ohm = parse_conductor(network.settings.measures.lv_conductor).r_ohm_per_km
    takes_pen = is_span & line.is_open_wire & (loops.pen_ohm != 0)
    takes_pen &= line.pen_r_ohm_per_km > pen_ohm
    return SpanWorks(
        rebuild_cost=np.where(is_span & conductor.astype(np.bool_), km * price_per_km, np.nan),
        rebuilt={
            "type": np.where(is_overhead, INSULATED_TYPE, segments["type"]),
            "conductor": conductor,
            **dict.fromkeys(_FIGURES_OF_THE_OLD_LINE, np.full(len(km), np.nan)),
        },
        pen_cost=np.where(takes_pen, km * unit_cost(network, "lv_pen_per_km"), np.nan),
        pen_r_ohm_per_km=pen_ohm,
    )


def _new_conductors(network: Network, is_overhead: Mask) -> np.ndarray:
    """The lightest, from `lv_conductor` up, that is nowhere worse than the old one. Or None."""
    line = lines(network)
    zones = protection(network, Arrangement())
    usual = network.settings.measures.lv_conductor
    usual_ohm = parse_conductor(usual).r_ohm_per_km
    heavier = [f"Al {mm2}" for mm2 in _ALUMINIUM_MM2]
    names = [usual, *(name for name in heavier if parse_conductor(name).r_ohm_per_km < usual_ohm)]

    # It carries the peak, and the fuse guards it against overload as well as it did the old one.
    guarded_a = np.minimum(line.max_a, zones.rating_a[zones.segment_zone])
    least_a = np.fmax(peak_currents_a(network), guarded_a)
    # The same conductor again is of use only if it gets insulation, or the old one is unknown.
    gains_anyway = is_overhead & ~type_is(network, "id", INSULATED_TYPE)
    gains_anyway |= segment_loops(network).is_unknown
    chosen = np.full(len(is_overhead), None)
    for name in reversed(names):
        new = parse_conductor(name)
        is_worse = (new.r_ohm_per_km > line.r_ohm_per_km) | (new.cable_max_a < least_a)
        is_worse |= new.pen_r_ohm_per_km > line.pen_r_ohm_per_km
        is_better = new.r_ohm_per_km < np.fmax(line.r_ohm_per_km, line.pen_r_ohm_per_km)
        can_hang = ~is_overhead | (new.mm2 <= _HEAVIEST_OVERHEAD_MM2)
        chosen[~is_worse & (is_better | gains_anyway) & can_hang] = name
    return chosen
