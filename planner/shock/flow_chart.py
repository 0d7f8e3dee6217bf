"""The guideline's flow chart, which leads from a fuse's figures to its verdict."""

from typing import Literal

import numpy as np

from planner.model.arrays import Array, Floats, Mask
from planner.model.settings.shock import ShockSettings
from planner.shock.body import BodyCurrents
from planner.shock.survey import SCREENS, Survey

Verdict = Literal["no_disconnection", "action", "accepted", "screened_out"]  # worst first

# Where a fuse leaves the chart.
Exit = Literal[
    "never_clears",
    "slow_service_line",
    "no_stretch",
    "rare",
    "safe_voltage",
    "safe_current",
    "both_paths_fail",
]

_VERDICT_AT: dict[Exit, Verdict] = {
    "never_clears": "no_disconnection",
    "slow_service_line": "action",
    "no_stretch": "screened_out",
    "rare": "accepted",
    "safe_voltage": "accepted",
    "safe_current": "accepted",
    "both_paths_fail": "action",
}


class FlowChart:
    """Each fuse's way through the chart. It takes the first exit whose condition holds."""

    def __init__(
        self, found: Survey, comparison_years: Floats, currents: BodyCurrents, rules: ShockSettings
    ) -> None:
        holds: dict[Exit, Mask] = {
            "never_clears": found.longest_s > rules.no_disconnection_s,
            "slow_service_line": found.slow_service_line,
            "no_stretch": found.screens_passed < len(SCREENS),
            # Path 1.
            "rare": comparison_years >= rules.accepted_years,
            # Path 2.
            "safe_voltage": found.touch_voltage_v <= rules.safe_voltage_v,
            "safe_current": currents.highest_ma <= rules.safe_current_ma,
        }
        exits: list[Exit] = [*holds, "both_paths_fail"]
        verdicts = [_VERDICT_AT[name] for name in exits]
        passes = [verdict in ("accepted", "screened_out") for verdict in verdicts]
        taken = np.select(list(holds.values()), range(len(holds)), default=len(holds))

        # By fuse.
        self.exit: Array = np.array(exits, dtype=object)[taken]
        self.verdict: Array = np.array(verdicts, dtype=object)[taken]
        self.passes: Mask = np.array(passes)[taken]
        self.never_clears: Mask = holds["never_clears"]
        self.rests_on_body_current: Mask = taken >= exits.index("safe_current")
