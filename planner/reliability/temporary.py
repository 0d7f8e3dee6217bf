"""Temporary faults, which are gone once the nearest breaker has opened and closed again.

S ─[CB]── L1 ──┬─[fuse]── L2 ── b        A temporary fault on L1 or L2 interrupts a and b
               a                         for a moment. The fuse does not blow.
"""

import numpy as np

from planner.model.arrays import Floats, Mask, filled, sums
from planner.model.catalogue import of_type, quantities
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.topology.stages import breaker_stage
from planner.topology.switch_points import switch_points
from planner.topology.wiring import sections, wiring


@derived
def temporary_faults_per_year(network: Network) -> Floats:
    """By segment, in the average state."""
    rates = filled(network.segments["temporary_rate"], of_type(network, "temporary_rate"))
    return filled(rates * quantities(network), 0.0)


@derived
def has_temporary_faults(network: Network) -> bool:
    return bool(temporary_faults_per_year(network).any())


def momentary_by_section(network: Network, arrangement: Arrangement, rates: Floats) -> Floats:
    """How often each section is interrupted, given each segment's temporary faults a year."""
    parts = sections(network, arrangement)
    by_section = sums(parts.of_segment, rates, parts.count)
    return breaker_stage(network, arrangement).summed_over_causes(by_section[:, None]).ravel()


def without_breaker(network: Network, arrangement: Arrangement) -> Mask:
    """By segment: it has temporary faults, and no breaker lies between it and a source."""
    zone = breaker_stage(network, arrangement).zone_of_section
    at_source = np.isin(zone, zone[switch_points(network, arrangement).fed])
    has_faults = wiring(network, arrangement).in_service & (temporary_faults_per_year(network) > 0)
    return has_faults & at_source[sections(network, arrangement).of_segment]
