"""Which cable new and rebuilt lines are made of, and its price."""

from dataclasses import dataclass

from planner.model.catalogue import catalogue
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.model.table import Record
from planner.money.prices import unit_cost


@dataclass(frozen=True, kw_only=True)
class Cable:
    type: str
    cost_per_km: float
    prices: list[str]  # the names of the illustrative unit costs that it rests on


def cable_for(network: Network, prefix: str = "") -> Cable:
    """For medium voltage, or for low with the prefix `lv_`."""
    row = _cable_type(network, prefix)
    price = f"{prefix}cable_per_km"
    per_km = getattr(network.settings.measures, price) or row["cost"]
    if per_km:
        return Cable(type=str(row["id"]), cost_per_km=float(per_km), prices=[])
    return Cable(type=str(row["id"]), cost_per_km=float(unit_cost(network, price)), prices=[price])


def _cable_type(network: Network, prefix: str) -> Record:
    """The one that the settings name, or else the network's own with least hours out per km."""
    setting = f"{prefix}cable_type"
    types = {str(row["id"]): row for row in catalogue(network).records() if row["per"] == "km"}
    if name := getattr(network.settings.measures, setting):
        if name not in types:
            raise InputError(
                f"measures.{setting}: '{name}' is no per-km type.{suggestion(name, types)}"
            )
        return types[name]
    own = [
        row
        for name, row in types.items()
        if name in network.types.index
        and not row["exposed"]
        and (row["voltage"] == "lv") == bool(prefix)
        and row["failure_rate"]
    ]
    return min(
        own,
        key=lambda row: float(row["failure_rate"] or 0) * float(row["repair_h"] or 0),
        default=types.get("lv_ground_cable" if prefix else "urban_mv_cable", {}),
    )
