"""The unit costs of measures, and which of them are only illustrative."""

from planner.model.network import Network
from planner.model.numbers import compact

ILLUSTRATIVE_SEK = {
    "cable_per_km": 550_000.0,
    "lv_cable_per_km": 300_000.0,
    "remote_control": 90_000.0,
    "recloser": 220_000.0,
    "fuse": 25_000.0,
    "lv_fuse_change": 3_000.0,
    "lv_section_fuse": 8_000.0,
    "lv_pen_per_km": 100_000.0,
    "lv_line_per_km": 220_000.0,
    "earth_electrode": 12_000.0,
    "bonding": 25_000.0,
}


def unit_cost(network: Network, name: str) -> float:
    given: float | None = getattr(network.settings.measures, name)
    return given or ILLUSTRATIVE_SEK[name]


def illustrative_note(network: Network, names: list[str]) -> list[str]:
    unset = [name for name in names if getattr(network.settings.measures, name) is None]
    if not unset:
        return []
    listed = ", ".join(f"{name} {compact(ILLUSTRATIVE_SEK[name])}" for name in unset)
    return [f"Illustrative unit costs in SEK; set your own in [measures]: {listed}."]
