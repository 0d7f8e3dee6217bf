"""The power that outages are valued at."""

import numpy as np

from planner.model.arrays import filled
from planner.model.network import Network


def with_power(network: Network) -> Network:
    """Gives loads without `average_kw` a power, so that their outages count for something."""
    loads = network.loads
    if not np.isnan(loads["average_kw"]).any():
        return network
    kw = filled(loads["average_kw"], loads["customers"] * network.settings.actions.kw_per_customer)
    return network.replaced([loads.with_columns(average_kw=kw)])
