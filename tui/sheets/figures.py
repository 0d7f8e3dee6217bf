"""The name, unit and meaning of each reliability figure, so that they are alike everywhere."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Columns
from planner.model.numbers import MISSING, compact
from tui.sheets.sheet import Column, whole


@dataclass(frozen=True)
class Figure:
    name: str
    unit: str
    help: str

    @property
    def title(self) -> str:
        return f"{self.name} {self.unit}".strip()


_FIGURES = {
    "customers": Figure("Customers", "", "Customers with a path to a source."),
    "saidi_h": Figure("SAIDI", "h/yr", "Hours without power a year, for the average customer."),
    "saifi": Figure("SAIFI", "/yr", "Sustained interruptions a year, for the average customer."),
    "caidi_h": Figure("CAIDI", "h", "The mean length of an interruption: SAIDI over SAIFI."),
    "asai": Figure("ASAI", "%", "The share of the year that the average customer has power."),
    "maifi": Figure("MAIFI", "/yr", "Momentary interruptions a year, for the average customer."),
    "regulated_saidi_h": Figure(
        "Regulated", "h/yr", "The part of SAIDI from outages short enough for tariff regulation."
    ),
    "ens_kwh": Figure("ENS", "kWh/yr", "Energy not supplied."),
    "interruption_cost": Figure(
        "Interruption cost", "¤/yr", "What the interruptions cost the customers."
    ),
    "frequency": Figure("Outages", "/yr", "Sustained interruptions a year."),
    "hours": Figure("Out", "h/yr", "Hours without power a year."),
    "momentary": Figure("Momentary", "/yr", "Momentary interruptions a year."),
    "regulated_hours": Figure("Regulated", "h/yr", "Hours from outages that regulation counts."),
    "mean_outage_h": Figure("Each", "h", "The mean length of one such interruption."),
    "faults_per_year": Figure("Faults", "/yr", "Expected faults a year, in this state."),
    "repair_h": Figure("Repair", "h", "Mean repair time, in this state."),
}


def figure(key: str, currency: str = "") -> Figure:
    if known := _FIGURES.get(key):
        return Figure(known.name, known.unit.replace("¤", currency), known.help)
    if key.startswith("over_"):
        limit = key.removeprefix("over_").removesuffix("h")
        return Figure(f">{limit} h", "/yr", f"Interruptions longer than {limit} h, a year.")
    about = f"Interruptions longer than {key[1:]} h, a year, per 1,000 customers."
    return Figure(key.upper(), "/1000", about)


def shown(key: str, value: float) -> str:
    if key == "asai":
        return MISSING if np.isnan(value) else f"{100 * value:.4f}"
    return whole(value) if key == "customers" else compact(value)


def figure_column(columns: Columns, key: str, currency: str = "", drop_rank: int = 0) -> Column:
    about = figure(key, currency)
    return Column(
        key,
        about.title,
        columns[key],
        lambda v: shown(key, v),
        drop_rank=drop_rank,
        help=about.help,
    )
