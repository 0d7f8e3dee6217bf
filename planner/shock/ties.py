"""What a closed low-voltage tie does to the fuses, which then have other line behind them."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planner.electrical.areas import grouped
from planner.electrical.transformers import is_transformer
from planner.model.arrays import Indices, Mask
from planner.model.links import nodes, switch_ends, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement, Conditions
from planner.shock.assessment import assess_shock
from planner.shock.protection import counts_as_low_voltage, protection
from planner.topology.supply import supply
from planner.topology.wiring import open_switches

Harm = Literal["fails", "fails_with_more_line", "time_unknown"]

_NORMAL = Arrangement()
_GIVEN_FOR_NORMAL_SUPPLY = ("disconnection_s", "mean_disconnection_s", "touch_voltage_v")


@dataclass(frozen=True, kw_only=True)
class UnsafeFuse:
    id: str
    harm: Harm
    reason: str  # for its verdict, as a sentence
    segments: frozenset[int]  # the rows of those that it protects
    is_in_parallel: bool  # with another feed

    def is_no_worse_than(self, earlier: "UnsafeFuse") -> bool:
        """A parallel feed is brief, so it is no excuse for what is left after it."""
        return (
            self.harm == earlier.harm
            and self.segments <= earlier.segments
            and (self.is_in_parallel or not earlier.is_in_parallel)
        )

    @property
    def text(self) -> str:
        """Whole sentences, but for the first letter."""
        if self.harm == "time_unknown":
            return (
                f"fuse {self.id} would get more line, and is not known to clear a fault on it. "
                "The check needs its rating_a, the conductors, and no parallel feed."
            )
        what = (
            " would fail the shock check"
            if self.harm == "fails"
            else ", which fails the shock check, would get more line"
        )
        return f"fuse {self.id}{what}. {self.reason} A smaller fuse may allow it."


@derived
def low_voltage_ties(network: Network) -> frozenset[str]:
    """The normally open switches that are on a low-voltage segment, or next to one."""
    is_tie = network.switches["open"] == 1
    if not is_tie.any():
        return frozenset()
    is_low = counts_as_low_voltage(network, _NORMAL) & ~is_transformer(network)
    if not is_low.any():
        return frozenset()
    end_node = nodes(network).of_end
    low_nodes = end_node[np.tile(is_low, 2)]
    is_beside = np.isin(end_node[switch_ends(network)], low_nodes)
    return frozenset(network.switches.ids[is_tie & (is_low[switch_segments(network)] | is_beside)])


def shock_factor(conditions: Conditions) -> float:
    """How much likelier a shock is than on average. Milder conditions count as the average."""
    return max(1.0, conditions.failure_factor * conditions.contact_factor)


def made_unsafe(
    network: Network, before: Arrangement, after: Arrangement, factor: float
) -> list[UnsafeFuse]:
    """The fuses that are unsafe after some switching, unless they were so with all that line."""
    if not (unsafe := unsafe_fuses(network, after, factor)):
        return []
    earlier = {fuse.id: fuse for fuse in unsafe_fuses(network, before, factor)}
    return [f for f in unsafe if f.id not in earlier or not f.is_no_worse_than(earlier[f.id])]


@derived
def unsafe_fuses(network: Network, arrangement: Arrangement, factor: float) -> list[UnsafeFuse]:
    """Those that are worse off than on the normal switching, on average or at a `shock_factor`."""
    ties = network.switches.rows_of(sorted(low_voltage_ties(network)))
    if not len(ties) or open_switches(network, arrangement)[ties].all():
        return []
    states = [Conditions(failure_factor=each) for each in sorted({1.0, factor})]
    normal_risks = [assess_shock(network, state) for state in states]
    normal_lines = _lines(network, _NORMAL)
    found: dict[str, UnsafeFuse] = {}
    with network.variants():
        trial = _without_outdated_figures(network, arrangement)
        lines = _lines(trial, arrangement)
        zones = protection(trial, arrangement)
        for state, normal in zip(states, normal_risks, strict=True):
            risk = assess_shock(trial, replace(state, arrangement=arrangement))
            failed = normal.fuses["id"][normal.failing]
            verdict_before = dict(zip(failed, normal.fuses["verdict"][normal.failing], strict=True))
            fails = risk.failing
            for row in np.flatnonzero(fails | risk.fuses["time_unknown"]).tolist():
                name = risk.fuses["id"][row]
                stops_clearing = (
                    risk.fuses["verdict"][row] == "no_disconnection" != verdict_before.get(name)
                )
                harm: Harm
                if fails[row] and (name not in verdict_before or stops_clearing):
                    harm = "fails"
                elif np.isin(lines[name], normal_lines.get(name, ())).all():
                    continue
                else:
                    harm = "fails_with_more_line" if fails[row] else "time_unknown"
                fuse = UnsafeFuse(
                    id=name,
                    harm=harm,
                    reason=risk.reason(row),
                    segments=frozenset(lines[name].tolist()),
                    is_in_parallel=not zones.singly_fed[zones.fuse_zone[row]],
                )
                found.setdefault(name, fuse)
    return list(found.values())


def _lines(network: Network, arrangement: Arrangement) -> dict[str, Indices]:
    """By fuse: the low-voltage segments that it protects."""
    zones = protection(network, arrangement)
    rows = np.flatnonzero(zones.low_voltage)
    by_zone = grouped(zones.segment_zone[rows], zones.zones)
    fuses = zip(network.switches.ids[zones.fuses], zones.fuse_zone.tolist(), strict=True)
    return {name: rows[by_zone.of(zone)] for name, zone in fuses}


def _without_outdated_figures(network: Network, arrangement: Arrangement) -> Network:
    """A copy. Times and touch voltages that were given do not hold for line fed another way."""
    normal = supply(network, _NORMAL)
    now = supply(network, arrangement)
    turns = (now.tree.parent != normal.tree.parent) | (now.upstream_node != normal.upstream_node)
    turns &= protection(network, arrangement).low_voltage & ~is_transformer(network)
    is_rerouted: Mask = now.tree.down(turns, np.logical_or)
    segments = network.segments
    blanked = {
        field: np.where(is_rerouted, np.nan, segments[field])
        for field in _GIVEN_FOR_NORMAL_SUPPLY
        if not np.isnan(segments[field][is_rerouted]).all()
    }
    return network.replaced([segments.with_columns(**blanked)] if blanked else ())
