"""For each fuse that fails the shock analysis, the cheapest remedy that passes it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.actions.action import Action
from planner.model.arrays import Array, Floats, Mask, filled, sums
from planner.model.catalogue import type_is
from planner.model.network import Network, derived
from planner.model.states import Conditions, conditions_of
from planner.money.prices import unit_cost
from planner.shock.assessment import ShockRisk, assess_shock
from planner.shock.fuse_curves import RATINGS_A, fuse_curve
from planner.shock.protection import protection
from planner.shock.survey import in_stretch

PRICES_USED = ["lv_fuse_change", "lv_line_per_km", "bonding"]
_HEAVY_CONDUCTOR = "Al 95"
_INSULATED = "lv_aerial_bundled"
_MOST_SIZES_DOWN = 5
_MOST_NESTED = 4


@dataclass(frozen=True, kw_only=True)
class _Attempt:
    """One kind of remedy, applied to many fuses at once. The arrays are by fuse."""

    network: Network
    applies: Mask
    cost: Floats
    wording: str  # with a place for the detail
    detail: Floats


class _Remedy(NamedTuple):
    cost: float
    what: str
    effect: str


_NO_REMEDY = _Remedy(
    cost=np.nan,
    what="Work out or measure the disconnection time, and rebuild to suit",
    effect="No single remedy can be shown to pass on the data at hand.",
)


@derived
def fuse_actions(network: Network, conditions: Conditions) -> list[Action]:
    with network.variants():
        risk = assess_shock(network, conditions)
        remedies = _cheapest_remedies(network, conditions, risk)
    order = risk.worst_first()
    actions = []
    for row in order[risk.failing[order]].tolist():
        name = risk.fuses["id"][row]
        remedy = remedies.get(row, _NO_REMEDY)
        actions.append(
            Action(
                ground="safety",
                kind="fuse",
                target=name,
                what=remedy.what,
                reason=risk.reason(row),
                effect=remedy.effect,
                evidence=("fuse", name),
                cost=remedy.cost,
            )
        )
    return actions


def _cheapest_remedies(
    network: Network, conditions: Conditions, risk: ShockRisk
) -> dict[int, _Remedy]:
    """By the fuse's row. Each remedy is carried out on a copy, and analysed."""
    failing = risk.failing
    zones = protection(network, conditions.arrangement)
    # A remedy is for years, so it must pass on average too, however calm it is today.
    lasting = max(conditions, Conditions(arrangement=conditions.arrangement), key=_strain)
    every = (conditions_of(network, [state]) for state in network.states.ids)
    harshest = replace(max([lasting, *every], key=_strain), arrangement=conditions.arrangement)
    # A remedy at one fuse also helps those behind it, so nested ones are tried in turn. The depth
    # counts the failing fuses from the source down to this one.
    depth = zones.zone_tree.down(sums(zones.fuse_zone, failing, zones.zones))[zones.fuse_zone]
    best: dict[int, _Remedy] = {}
    for level in np.unique(depth[failing])[:_MOST_NESTED]:
        for attempt in _Remedies(network, conditions, failing & (depth == level)).attempts():
            if not attempt.applies.any():
                continue
            after = assess_shock(attempt.network, lasting)
            still_fails = assess_shock(attempt.network, harshest).failing
            passes = attempt.applies & ~after.failing & ~_lost(risk, after)
            for row in np.flatnonzero(passes).tolist():
                if row not in best or attempt.cost[row] < best[row].cost:
                    but = f" Not in the state {harshest.name}, though." if still_fails[row] else ""
                    best[row] = _Remedy(
                        cost=float(attempt.cost[row]),
                        what=attempt.wording.format(attempt.detail[row]),
                        effect=f"It then passes: {after.reason(row)}{but}",
                    )
    return best


def _strain(conditions: Conditions) -> float:
    return conditions.failure_factor * conditions.contact_factor


def _lost(before: ShockRisk, after: ShockRisk) -> Mask:
    """Fuses that were known not to clear, and pass now only because their time is unknown."""
    lost: Mask = (before.fuses["verdict"] == "no_disconnection") & after.fuses["time_unknown"]
    return lost


class _Remedies:
    def __init__(self, network: Network, conditions: Conditions, fuses: Mask) -> None:
        self._network = network
        self._fuses = fuses
        self._arrangement = conditions.arrangement
        self._zones = zones = protection(network, conditions.arrangement)
        self._chosen_zone = sums(zones.fuse_zone, fuses, zones.zones) > 0
        self._segments = zones.low_voltage & self._chosen_zone[zones.segment_zone]
        self._price = partial(unit_cost, network)

    def attempts(self) -> Iterator[_Attempt]:
        yield from map(self._smaller_fuse, range(1, _MOST_SIZES_DOWN + 1))
        yield self._heavier(_HEAVY_CONDUCTOR)
        yield self._insulated()
        yield self._bonded()

    def _smaller_fuse(self, sizes_down: int) -> _Attempt:
        network = self._network
        zones = self._zones
        settings = self._network.settings
        loads = network.loads
        old_a = np.where(zones.singly_fed, zones.rating_a, np.nan)[zones.fuse_zone]
        size = np.searchsorted(RATINGS_A, filled(old_a, 0.0)) - sizes_down
        new_a = np.array(RATINGS_A, np.float64)[np.maximum(size, 0)]
        kw = filled(loads["average_kw"], loads["customers"] * settings.actions.kw_per_customer)
        peak_a = (
            self._fed(kw)
            * settings.actions.peak_factor
            * 1000
            / (3 * settings.shock.phase_voltage_v)
        )
        applies = self._fuses & (size >= 0) & (new_a >= peak_a) & (old_a <= RATINGS_A[-1])

        rating_a = network.switches["rating_a"].copy()
        rating_a[zones.fuses[applies]] = new_a[applies]
        # A given time tells the fault current, by the old fuse's curve, and so the new time.
        times = {f: network.segments[f].copy() for f in ("disconnection_s", "mean_disconnection_s")}
        for old, new in set(zip(old_a[applies].tolist(), new_a[applies].tolist(), strict=True)):
            changed = np.isin(zones.segment_zone, zones.fuse_zone[applies & (old_a == old)])
            before = fuse_curve(old, settings.shock)
            after = fuse_curve(new, settings.shock)
            for time_s in times.values():
                rows = (
                    changed
                    & (time_s > 0)
                    & (np.log(np.fmax(time_s, 1e-9)) <= before.log_seconds[0])
                )
                time_s[rows] = np.minimum(
                    time_s[rows], after.seconds(before.currents(time_s[rows]))
                )
        tables = [
            network.switches.with_columns(rating_a=rating_a),
            network.segments.with_columns(**times),
        ]
        cost = np.full(len(applies), self._price("lv_fuse_change"))
        return _Attempt(
            network=network.replaced(tables),
            applies=applies,
            cost=cost,
            wording="Change to a {:g} A fuse",
            detail=new_a,
        )

    def _heavier(self, conductor: str) -> _Attempt:
        rows = self._segments & np.isnan(self._network.segments["disconnection_s"])
        wording = f"Rebuild {{:.2f}} km with {conductor}"
        return self._rebuilt(rows, wording, conductor=conductor, loop_ohm_per_km=np.nan)

    def _insulated(self) -> _Attempt:
        rows = self._segments & in_stretch(self._network, self._arrangement)
        wording = "Rebuild {:.2f} km as insulated line"
        return self._rebuilt(rows, wording, type=_INSULATED, failure_rate=np.nan)

    def _rebuilt(self, rows: Mask, wording: str, **values: object) -> _Attempt:
        segments = self._network.segments
        zones = self._zones
        rows = rows & type_is(self._network, "per", "km")
        columns: dict[str, Array] = {field: segments[field].copy() for field in values}
        for field, value in values.items():
            columns[field][rows] = value
        km = sums(zones.segment_zone[rows], segments["length_km"][rows], zones.zones)[
            zones.fuse_zone
        ]
        network = self._network.replaced([segments.with_columns(**columns)])
        return _Attempt(
            network=network,
            applies=self._fuses & (km > 0),
            cost=km * self._price("lv_line_per_km"),
            wording=wording,
            detail=km,
        )

    def _bonded(self) -> _Attempt:
        loads = self._network.loads
        zones = self._zones
        fed = zones.zone_tree.down(self._chosen_zone, np.logical_or)[zones.load_zone]
        customers = self._fed(loads["customers"] * (loads["bonded"] != 1))
        network = self._network.replaced(
            [loads.with_columns(bonded=np.where(fed, 1.0, loads["bonded"]))]
        )
        cost = customers * self._price("bonding")
        wording = "Install bonding at its customers ({:.0f})"
        return _Attempt(
            network=network,
            applies=self._fuses & (customers > 0),
            cost=cost,
            wording=wording,
            detail=customers,
        )

    def _fed(self, by_load: Floats) -> Floats:
        zones = self._zones
        return zones.zone_tree.up(sums(zones.load_zone, by_load, zones.zones))[zones.fuse_zone]
