"""The settings of a network, by their [heading] in settings.toml."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from planner.model.settings.base import TomlKeys, validated
from planner.model.settings.flow import FlowSettings
from planner.model.settings.money import CompensationSettings, MoneySettings
from planner.model.settings.planning import (
    ActionSettings,
    MeasureSettings,
    RiskSettings,
    SpareSettings,
)
from planner.model.settings.reference import ReferenceSettings
from planner.model.settings.reliability import (
    InterruptionCostSettings,
    NetworkSettings,
    ReliabilitySettings,
)
from planner.model.settings.running import (
    ForecastSettings,
    LimitSettings,
    ServerSettings,
    StormSettings,
)
from planner.model.settings.shock import ShockSettings
from planner.model.settings.simulation import SimulationSettings


class Settings(TomlKeys):
    network: NetworkSettings = Field(default_factory=NetworkSettings)
    reliability: ReliabilitySettings = Field(default_factory=ReliabilitySettings)
    interruption_cost: InterruptionCostSettings = Field(default_factory=InterruptionCostSettings)
    flow: FlowSettings = Field(default_factory=FlowSettings)
    shock: ShockSettings = Field(default_factory=ShockSettings)
    risk: RiskSettings = Field(default_factory=RiskSettings)
    money: MoneySettings = Field(default_factory=MoneySettings)
    compensation: CompensationSettings = Field(default_factory=CompensationSettings)
    spares: SpareSettings = Field(default_factory=SpareSettings)
    measures: MeasureSettings = Field(default_factory=MeasureSettings)
    actions: ActionSettings = Field(default_factory=ActionSettings)
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    reference: ReferenceSettings = Field(default_factory=ReferenceSettings)
    storm: StormSettings = Field(default_factory=StormSettings)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings)
    server: ServerSettings = Field(default_factory=ServerSettings)
    limits: LimitSettings = Field(default_factory=LimitSettings)

    def changed_values(self) -> dict[str, dict[str, Any]]:
        """What differs from the defaults, by heading."""
        by_heading = self.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
        return {name: values for name, values in by_heading.items() if values}


def parse_settings(by_heading: Mapping[str, Any], place: str = "settings") -> Settings:
    """Validates nested values. A table of values, such as prices, needs only those that differ."""
    return validated(Settings, merged(Settings().model_dump(), by_heading), place)


def merged(
    base: Mapping[str, Any], changes: Mapping[str, Any], *, keep_none: bool = False
) -> dict[str, Any]:
    """Nested values laid over others. None takes a value out, unless it is to be kept."""
    result = dict(base)
    for name, value in changes.items():
        if value is None and not keep_none:
            result.pop(name, None)
        elif isinstance(value, Mapping) and isinstance(below := result.get(name, {}), Mapping):
            result[name] = merged(below, value, keep_none=keep_none)
        else:
            result[name] = value
    return result
