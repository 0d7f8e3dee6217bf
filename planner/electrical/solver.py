"""One balanced load flow, by power-grid-model. Everything is in per unit on 1 MVA."""

from dataclasses import dataclass
from functools import cache
from hashlib import blake2b
from typing import Any

import numpy as np

from planner.model.arrays import Array, Floats, Indices, Mask

_VOLTS = 1e3  # with this rated voltage at every node, 1 Ω is 1 pu
_WATTS = 1e6
_AMPERES = _WATTS / (np.sqrt(3) * _VOLTS)
STIFF_MVA = 1e12
# A branch of no impedance fails the model. This much is too little to move a voltage.
_LEAST_IMPEDANCE = 1e-8
_MOST_ITERATIONS = 30


@dataclass(frozen=True, kw_only=True)
class FlowCase:
    """A part of the network with its own numbering of the nodes, from 0."""

    load_mva: Array  # by node, P + jQ

    # By branch.
    one: Indices
    other: Indices
    closed_at_one: Mask
    closed_at_other: Mask
    resistance: Floats
    reactance: Floats
    conductance: Floats
    susceptance: Floats
    ratio: Floats
    level_ratio: Floats

    # By source.
    source_node: Indices
    source_voltage_pu: Floats
    short_circuit_mva: Floats
    r_over_x: Floats

    def fingerprint(self) -> bytes:
        """The same for two cases exactly when they are the same."""
        digest = blake2b(digest_size=16)
        for column in vars(self).values():
            digest.update(len(column).to_bytes(8) + column.tobytes())
        return digest.digest()


@dataclass(frozen=True, kw_only=True)
class Solution:
    voltage_pu: Floats  # by node. NaN where there is no supply
    # By branch. Power is P + jQ, into the branch at that end.
    power_at_one_mva: Array
    power_at_other_mva: Array
    current_pu: Floats  # at the end where it is larger, on the base at `other`


def solve(case: FlowCase) -> Solution | None:
    """None if it does not converge, which means that the load cannot be fed."""
    # Imported here, since it takes a tenth of a second and many networks state no voltage.
    from power_grid_model import CalculationMethod, ComponentType, PowerGridModel
    from power_grid_model.errors import IterationDiverge, SparseMatrixError

    wanted = [ComponentType.node, ComponentType.generic_branch]
    model = PowerGridModel(_input_data(case))
    # The first method is quicker. The second still converges close to a voltage collapse.
    for method in (CalculationMethod.iterative_current, CalculationMethod.newton_raphson):
        try:
            output = model.calculate_power_flow(
                calculation_method=method,
                max_iterations=_MOST_ITERATIONS,
                output_component_types=wanted,
            )
        except (IterationDiverge, SparseMatrixError):
            continue
        node: Any = output[ComponentType.node]
        branch: Any = output.get(ComponentType.generic_branch, _no_branches())
        if np.isfinite(node["u_pu"]).all():
            return Solution(
                voltage_pu=np.where(node["energized"] == 1, node["u_pu"], np.nan),
                power_at_one_mva=(branch["p_from"] + 1j * branch["q_from"]) / _WATTS,
                power_at_other_mva=(branch["p_to"] + 1j * branch["q_to"]) / _WATTS,
                current_pu=np.maximum(branch["i_from"] / case.level_ratio, branch["i_to"])
                / _AMPERES,
            )
    return None


def _input_data(case: FlowCase) -> Any:
    from power_grid_model import ComponentType, DatasetType, initialize_array

    nodes = len(case.load_mva)
    loaded = np.flatnonzero(case.load_mva)
    # Ids must be unique over all kinds of component.
    counts = [nodes, len(case.one), len(loaded), len(case.source_node)]
    ids = np.split(np.arange(sum(counts), dtype=np.int32), np.cumsum(counts[:-1]))
    node_ids, branch_ids, load_ids, source_ids = ids
    has_no_impedance = np.hypot(case.resistance, case.reactance) < _LEAST_IMPEDANCE
    components: dict[Any, dict[str, Array]] = {
        ComponentType.node: {"id": node_ids, "u_rated": np.full(nodes, _VOLTS)},
        ComponentType.generic_branch: {
            "id": branch_ids,
            "from_node": case.one.astype(np.int32),
            "to_node": case.other.astype(np.int32),
            "from_status": case.closed_at_one.astype(np.int8),
            "to_status": case.closed_at_other.astype(np.int8),
            "r1": case.resistance,
            "x1": np.where(has_no_impedance, _LEAST_IMPEDANCE, case.reactance),
            "g1": case.conductance,
            "b1": case.susceptance,
            "k": 1 / case.ratio,
        },
        ComponentType.sym_load: {
            "id": load_ids,
            "node": loaded.astype(np.int32),
            "status": np.ones(len(loaded), np.int8),
            "type": np.zeros(len(loaded), np.int8),  # constant power
            "p_specified": case.load_mva[loaded].real * _WATTS,
            "q_specified": case.load_mva[loaded].imag * _WATTS,
        },
        ComponentType.source: {
            "id": source_ids,
            "node": case.source_node.astype(np.int32),
            "status": np.ones(len(source_ids), np.int8),
            "u_ref": case.source_voltage_pu,
            "sk": case.short_circuit_mva * _WATTS,
            "rx_ratio": case.r_over_x,
        },
    }
    # The model takes whole rows a third quicker than it takes columns.
    tables = {}
    for kind, columns in components.items():
        tables[kind] = initialize_array(DatasetType.input, kind, len(columns["id"]))
        for name, values in columns.items():
            tables[kind][name] = values
    return tables


@cache
def _no_branches() -> Array:
    from power_grid_model import ComponentType, DatasetType, initialize_array

    return initialize_array(DatasetType.sym_output, ComponentType.generic_branch, 0)
