"""The whole network's redundancy: importance, single points of failure, and who has N-1."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Columns, sums
from planner.model.network import Network
from planner.model.results import short_repr
from planner.model.states import Conditions
from planner.redundancy.cuts import behind, single_cut_counts
from planner.redundancy.importance import importance
from planner.reliability.device_notes import working_device_notes
from planner.reliability.notes import assumptions
from planner.topology.wiring import sections


@dataclass(frozen=True, kw_only=True)
class SystemRedundancy:
    conditions: Conditions
    importance: Columns  # every segment, the most important first
    single_points: Columns  # a row for each section, the most customers first
    loads: Columns
    customers: float  # that have supply
    n_minus_1_customers: float
    notes: list[str]

    def __repr__(self) -> str:
        return short_repr(
            self,
            state=self.conditions.name,
            single_points=len(self.single_points["id"]),
            n_minus_1_customers=self.n_minus_1_customers,
        )


def system_redundancy(network: Network, conditions: Conditions) -> SystemRedundancy:
    segments = importance(network, conditions)
    customers = network.loads["customers"]
    # `lexsort` sorts by its last key first.
    order = np.lexsort((-segments["faults_per_year"], -segments["customer_hours_per_fault"]))
    every_segment = np.ones(len(network.segments), np.bool_)
    counts = single_cut_counts(network, conditions.arrangement, among=every_segment)
    return SystemRedundancy(
        conditions=conditions,
        importance={key: values[order] for key, values in segments.items()},
        single_points=_single_points(network, conditions),
        loads={
            "id": network.loads.ids,
            "customers": customers,
            "first_order_cuts": counts,
            "n_minus_1": counts == 0,
        },
        customers=float(customers[~np.isnan(counts)].sum()),
        n_minus_1_customers=float(customers[counts == 0].sum()),
        notes=assumptions(network, conditions) + working_device_notes(network),
    )


def _single_points(network: Network, conditions: Conditions) -> Columns:
    """A section's segments cut off the same loads. The one that is down most stands for it."""
    segments = importance(network, conditions)
    parts = sections(network, conditions.arrangement)
    customers = behind(network, conditions.arrangement, network.loads["customers"])
    down_h = segments["faults_per_year"] * segments["repair_h"]
    # The segments that cut someone off, the most down first. Keep the first of each section.
    rows = np.flatnonzero(customers > 0)
    rows = rows[np.argsort(-down_h[rows], kind="stable")]
    section, first, size = np.unique(parts.of_segment[rows], return_index=True, return_counts=True)
    rows = rows[first]
    columns = {
        "id": network.segments.ids[rows],
        "customers": customers[rows],
        "segments": size,
        "frequency": sums(parts.of_segment, segments["faults_per_year"], parts.count)[section],
        "hours": sums(parts.of_segment, down_h, parts.count)[section],
    }
    order = np.lexsort((-columns["hours"], -columns["customers"]))
    return {key: values[order] for key, values in columns.items()}
