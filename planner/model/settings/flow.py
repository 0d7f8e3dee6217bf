"""Settings of the load flow."""

from typing import Annotated

from pydantic import Field

from planner.model.settings.base import TomlKeys

_SpacingM = Annotated[float, Field(ge=0.05, le=20)]


class FlowSettings(TomlKeys):
    """The load flow, and the limits that a tie must keep when it picks up load."""

    lowest_voltage_pu: Annotated[float, Field(ge=0.5, le=1)] = 0.90
    """A node below this share of its rated voltage is out of limits."""
    highest_voltage_pu: Annotated[float, Field(ge=1, le=1.5)] = 1.10
    """A node above this share of its rated voltage is out of limits."""
    highest_loading: Annotated[float, Field(ge=0.1, le=5)] = 1.0
    """A segment above this share of its `max_a` or `rating_kva` is out of limits."""
    frequency_hz: Annotated[float, Field(ge=10, le=400)] = 50.0
    """Turns a line's capacitance into its charging current, and scales the typical reactances."""
    lv_spacing_m: _SpacingM = 0.4
    """The distance between the wires of a low-voltage open-wire line, for its typical reactance."""
    mv_spacing_m: _SpacingM = 1.2
    """The same for a medium-voltage line."""
