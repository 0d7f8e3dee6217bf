"""The built-in segment types, and each segment's properties once its type is applied."""

import numpy as np

from planner.model.ageing import aged_rates, ages_with_time
from planner.model.arrays import Floats, Indices, Mask, filled, pick
from planner.model.network import Network, derived
from planner.model.table import Record, Table

_FIELDS = ("id", "per", "failure_rate", "repair_h", "exposed", "voltage")
BUILT_IN_TYPES: tuple[Record, ...] = tuple(
    dict(zip(_FIELDS, row, strict=True))
    for row in (
        # Swedish 0.4 kV statistics for 1995-97. The repair times are assumptions.
        ("lv_bare", "km", 0.06, 4.0, True, "lv"),
        ("lv_insulated", "km", 0.01, 4.0, True, "lv"),
        ("lv_aerial_cable", "km", 0.04, 4.0, True, "lv"),
        ("lv_aerial_bundled", "km", 0.01, 4.0, True, "lv"),
        ("lv_ground_cable", "km", 0.03, 6.0, False, "lv"),
        ("lv_submarine", "km", 0.01, 48.0, False, "lv"),
        # Lunds Energi's statistics.
        ("urban_lv_cable", "km", 0.0036, 2.0, False, "lv"),
        ("urban_mv_cable", "km", 0.0091, 2.0, False, "mv"),
        ("cabinet", "unit", 0.000122, 3.0, False, "lv"),
        ("load_switch", "unit", 0.0012, 2.0, False, "mv"),
        ("transformer", "unit", 0.0005, 10.0, False, "mv"),
        # The Roy Billinton Test System.
        ("mv_overhead", "km", 0.065, 5.0, True, "mv"),
        ("mv_cable", "km", 0.04, 30.0, False, "mv"),
    )
)


@derived
def catalogue(network: Network) -> Table:
    """The built-in types with the network's own laid over them."""
    types = {row["id"]: row for row in BUILT_IN_TYPES}
    for row in network.types.records():
        given = {field: value for field, value in row.items() if value is not None}
        types[row["id"]] = types.get(row["id"], {}) | given
    return Table.from_records("types", types.values()).detached()


@derived
def type_rows(network: Network) -> Indices:
    """Each segment's row in the catalogue, or NONE."""
    return catalogue(network).rows_of(network.segments["type"])


def of_type(network: Network, field: str) -> Floats:
    """A numeric field of each segment's type."""
    return pick(catalogue(network)[field], type_rows(network), np.nan)


def type_is(network: Network, field: str, value: object) -> Mask:
    """Whether each segment's type has this value."""
    return pick(catalogue(network)[field] == value, type_rows(network), False)


@derived
def quantities(network: Network) -> Floats:
    """What each segment's per-km or per-unit figures are multiplied by."""
    return np.where(type_is(network, "per", "km"), network.segments["length_km"], 1.0)


@derived
def line_km(network: Network) -> Floats:
    """Each segment's length. A transformer or cabinet has none."""
    return np.where(type_is(network, "per", "km"), network.segments["length_km"], 0.0)


def given_rates(network: Network) -> Floats:
    """Each segment's `failure_rate`, per km or unit, before ageing."""
    return filled(network.segments["failure_rate"], of_type(network, "failure_rate"))


def ageing_types(network: Network) -> dict[int, Record]:
    """The types whose rate depends on age, by their row in the catalogue."""
    rows = enumerate(catalogue(network).records())
    return {row: record for row, record in rows if ages_with_time(record)}


def ageing_year(network: Network) -> int | None:
    return network.settings.reliability.year or (network.today.year if network.today else None)


@derived
def faults_per_year(network: Network) -> Floats:
    """Each segment's fault rate in the average state, at its age."""
    rates = given_rates(network).copy()
    for row, record in ageing_types(network).items():
        if (year := ageing_year(network)) is not None:
            age_years = year - network.segments["built_year"]
            own = (type_rows(network) == row) & (age_years >= 0)
            rates[own] = aged_rates(record, rates[own], age_years[own])
    return rates * quantities(network)


@derived
def repair_hours(network: Network) -> Floats:
    """Each segment's mean repair time in the average state."""
    return filled(network.segments["repair_h"], of_type(network, "repair_h"))
