"""The voltage along a feeder, as a plot."""

import numpy as np

from planner.flow.analysis import Flow
from planner.flow.profile import distances_km, voltage_profile
from planner.model.arrays import Indices
from planner.model.network import Network
from tui.sheets.plot import Plot, Series

_STEPS = 300  # along each axis: finer than any terminal, and few enough to draw quickly
_MARGIN_PU = 0.02


def profile_plot(network: Network, flow: Flow, feeder: str) -> Plot | None:
    """None if the feeder has no load flow."""
    profile = voltage_profile(network, flow, feeder)
    if not len(profile.nodes):
        return None
    rules = network.settings.flow
    km = distances_km(network, flow.conditions.arrangement)
    voltage_pu = flow.nodes["voltage_pu"]
    shown = np.append(profile.nodes, profile.to_lowest)
    ends_km = [0.0, float(km[shown].max()) or 1.0]
    # The upper limit is drawn only if a voltage comes near it, since it would flatten the curve.
    top_pu = max(float(voltage_pu[shown].max()), 1.0)
    limits_pu = [rules.lowest_voltage_pu]
    if top_pu > rules.highest_voltage_pu - _MARGIN_PU:
        limits_pu.append(rules.highest_voltage_pu)
    low_pu = min(float(voltage_pu[shown].min()), rules.lowest_voltage_pu)
    high_pu = max(top_pu, *limits_pu, low_pu + _MARGIN_PU)

    def thinned(nodes: Indices) -> Indices:
        """The first node in each cell of a grid over the plot."""
        across = np.round(_STEPS * km[nodes] / ends_km[1])
        up = np.round(_STEPS * (voltage_pu[nodes] - low_pu) / (high_pu - low_pu))
        _, first = np.unique(across * (_STEPS + 1) + up, return_index=True)
        return nodes[np.sort(first)]

    way = thinned(profile.to_lowest)
    others = thinned(np.setdiff1d(profile.nodes, profile.to_lowest))
    limits = " and ".join(f"{limit:g}" for limit in limits_pu)
    return Plot(
        f"Voltage pu by km: ▞ to the lowest, • other nodes, - limit {limits}",
        [
            *(Series(ends_km, [limit, limit], marker="-", colour="red+") for limit in limits_pu),
            Series(km[others].tolist(), voltage_pu[others].tolist(), "points", "•", "green+"),
            Series(km[way].tolist(), voltage_pu[way].tolist()),
        ],
        y_range=(low_pu, high_pu),
    )
