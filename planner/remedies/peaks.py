"""The peak current that each low-voltage segment carries."""

import numpy as np

from planner.electrical.levels import has_voltages
from planner.electrical.per_unit import branches
from planner.electrical.solved import solved
from planner.model.arrays import NONE, Floats
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.shock.disconnection import earth_fault_loops
from planner.shock.fuse_checks import load_current_a, peak_kva
from planner.topology.supply import supply


@derived
def peak_currents_a(network: Network) -> Floats:
    """By segment, as the network is normally switched. On a transformer, on its low side."""
    paths = supply(network, Arrangement())
    segment = paths.feeding_segment[load_nodes(network)]
    is_fed = segment != NONE
    kva = np.zeros(len(network.segments), np.complex128)
    np.add.at(kva, segment[is_fed], peak_kva(network)[is_fed])
    # A transformer has no level of its own here, so it takes the lowest of the mains behind it.
    loops = earth_fault_loops(network, Arrangement())
    voltage_v = paths.tree.up(np.where(loops.is_main, loops.phase_voltage_v, np.nan), np.fmin)
    peak_a = load_current_a(paths.tree.up(kva), voltage_v, network.settings.shock)
    if not has_voltages(network):
        return peak_a
    # Where the voltage falls below its tolerance, the loads draw more still.
    current_pu = solved(network, Arrangement(), "peak").current_pu
    flow_a = 1000 * current_pu / (np.sqrt(3) * branches(network).kv)
    return np.where(flow_a > peak_a, flow_a, peak_a)
