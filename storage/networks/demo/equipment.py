"""The example's types, spare parts and crews. Every figure is illustrative, and costs are SEK."""

from planner.model.fields import Value
from planner.model.table import Record


def _rows(header: str, *rows: tuple[Value, ...]) -> list[Record]:
    return [dict(zip(header.split(), row, strict=True)) for row in rows]


SUPPLY: Record = {"voltage_kv": 11, "voltage_pu": 1.025, "short_circuit_mva": 150, "r_over_x": 0.15}

_RELIABILITY_AND_COST = _rows(
    "id per failure_rate repair_h repair_cv exposed voltage part parts_per_fault cost repair_cost",
    ("mv_overhead", "km", 0.14, 7, 1, True, "mv", "mv_line_kit", 1, 380_000, 22_000),
    ("mv_covered", "km", 0.04, 7, 1, True, "mv", "mv_line_kit", 1, 450_000, 22_000),
    ("mv_rural_cable", "km", 0.015, 8, 0.5, False, "mv", "mv_cable_joint", 2, 520_000, 45_000),
) + _rows(
    "id part parts_per_fault cost repair_cost",
    ("transformer", "transformer", 1, 95_000, 80_000),
    ("lv_bare", "lv_line_kit", 1, 170_000, 7_000),
    ("lv_aerial_cable", "lv_line_kit", 1, 190_000, 7_000),
    ("lv_aerial_bundled", "lv_line_kit", 1, 210_000, 7_000),
    ("lv_ground_cable", "lv_cable_joint", 2, 280_000, 14_000),
    ("urban_lv_cable", "lv_cable_joint", 2, 650_000, 20_000),
)
_ELECTRICAL = _rows(
    "id r_ohm_per_km x_ohm_per_km c_nf_per_km max_a temporary_rate",
    ("mv_overhead", 0.53, 0.38, 9, 230, 0.5),
    ("mv_covered", 0.53, 0.33, 10, 230, 0.05),
    ("mv_rural_cable", 0.32, 0.11, 300, 220, None),
) + _rows("id secondary_kv impedance_pct tap_ratio", ("transformer", 0.4, 4, 1.025))
TYPES = [
    row | next((more for more in _ELECTRICAL if more["id"] == row["id"]), {})
    for row in _RELIABILITY_AND_COST
]

SPARES = _rows(
    "part stock lead_time_days unit_cost",
    ("mv_line_kit", 2, 45, 6_500),
    ("mv_cable_joint", 4, 30, 4_800),
    ("lv_line_kit", 3, 21, 1_200),
    ("lv_cable_joint", 0, 60, 900),
    ("transformer", 1, 240, 70_000),
)

RESOURCES = _rows(
    "id resource count after_h strained_count strained_after_h",
    ("on call", "crew", 1, 0, 1, 0),
    ("stand-by", "crew", 1, 3, 1, 6),
    ("contractor", "crew", 3, 12, 1, 36),
    ("neighbour's kits", "mv_line_kit", 10, 8, 4, 48),
)
