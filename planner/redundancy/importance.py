"""How much hangs on each segment. To first order, these are Birnbaum's derivatives."""

from copy import copy

import numpy as np

from planner.model.arrays import Columns, ratio
from planner.model.network import Network, derived
from planner.model.states import Conditions
from planner.reliability.analysis import weighted_cut
from planner.reliability.contributions import contributions
from planner.reliability.outages import Outages
from planner.topology.wiring import wiring


@derived
def importance(network: Network, conditions: Conditions) -> Columns:
    """By segment. H is the customer hours lost in a year, λ the fault rate and r the repair time.

    `customer_hours_per_fault` is ∂H/∂λ, `customers_waiting` is ∂H/∂r over λ, and `share` is the
    criticality, λ/H × ∂H/∂λ. Where devices may fail, each is a mean over how they behave.
    """
    outages = Outages(network, conditions)
    cut = weighted_cut(network, conditions.arrangement, "customers")
    # H is linear in each rate, so one fault a year gives the derivative, also where λ is 0.
    once = copy(outages)
    once.faults_per_year = wiring(network, conditions.arrangement).in_service.astype(np.float64)
    per_fault = once.by_segment(cut, contributions(network).hours)
    yearly = per_fault * outages.faults_per_year
    return {
        "id": network.segments.ids,
        "customer_hours_per_fault": per_fault,
        "customers_waiting": once.waiting(cut),
        "faults_per_year": outages.faults_per_year,
        "repair_h": outages.repair_h,
        "share": ratio(yearly, yearly.sum()),
    }
