"""The indices that a log shows, as in IEEE 1366."""

from calendar import isleap
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import tzinfo
from math import inf

import numpy as np

from planner.history.log import OutageLog, Screened, day_edges
from planner.model.arrays import Array, Columns, Floats, Indices, ratio, sums
from planner.model.settings import Settings
from planner.model.units import HOURS_PER_YEAR
from planner.money.compensation import tariff_for
from planner.reliability.indices import ALWAYS_LONGER_THAN_H, long_outage_key

_FEWEST_DAYS_FOR_A_YEAR = 180


@dataclass(frozen=True, kw_only=True)
class History:
    """`years` holds each calendar year's totals. Everything else is per year of the whole period.

    An area's or a cause's indices are its share of the system's.
    """

    outages: int
    length_years: float
    system: dict[str, float]
    without_major_events: dict[str, float]
    threshold_h: float
    major_event_days: Columns
    years: Columns
    shares: dict[str, Columns]  # by area and by cause
    notes: list[str]

    @property
    def days(self) -> float:
        return float(self.years["days"].sum())

    @property
    def is_short(self) -> bool:
        """Whether the period says too little about a year."""
        return self.days < _FEWEST_DAYS_FOR_A_YEAR


def major_event_threshold(daily_saidi: Floats) -> float:
    """exp(mean + 2.5 sample deviations) of the logarithms of the days that are not zero."""
    logarithms = np.log(daily_saidi[daily_saidi > 0])
    if len(logarithms) < 2:
        return inf
    return float(np.exp(logarithms.mean() + 2.5 * logarithms.std(ddof=1)) * (1 + 1e-12))


def contributions(
    log: OutageLog, customers: float, settings: Settings, longer_than_h: Iterable[float] = ()
) -> Columns:
    """What each row adds to each index."""
    hours = log.hours
    share = log.customers / customers
    sustained = hours > settings.reliability.momentary_h
    limits_h = sorted({*ALWAYS_LONGER_THAN_H, *settings.reliability.longer_than_h, *longer_than_h})
    return {
        "outages": np.ones(len(hours)),
        "saifi": share * sustained,
        "saidi_h": share * sustained * hours,
        "maifi": share * ~sustained,
    } | {long_outage_key(h): 1000 * share * sustained * (hours > h) for h in limits_h}


def observe(
    screened: Screened,
    customers: float,
    settings: Settings,
    zone: tzinfo,
    longer_than_h: Iterable[float] = (),
) -> History:
    log = screened.log
    edges = day_edges(screened.first, screened.until, zone)
    edges_s = np.array([edge.timestamp() for edge in edges])
    day = np.searchsorted(edges_s, log.start_s, side="right") - 1
    year_of_day = np.array([edge.year for edge in edges[:-1]])
    covered = np.diff(
        np.clip(edges_s, screened.first.timestamp(), screened.until.timestamp())
    ) / np.diff(edges_s)
    years, year_number = np.unique(year_of_day, return_inverse=True)
    days = sums(year_number, covered, len(years))
    length_years = float(
        sum(count / (365 + isleap(year)) for year, count in zip(years.tolist(), days, strict=True))
    )

    adds = contributions(log, customers, settings, longer_than_h)
    adds["compensation"], notes = _compensation(log, year_of_day[day], settings)
    daily_h = sums(day, adds["saidi_h"], len(year_of_day))
    threshold_h = major_event_threshold(daily_h)
    major = np.flatnonzero(daily_h > threshold_h)
    is_major = np.isin(day, major)

    def grouped(group: Indices, count: int, per_years: float) -> Columns:
        totals = {key: sums(group, values, count) / per_years for key, values in adds.items()}
        calm_h = sums(group, adds["saidi_h"] * ~is_major, count) / per_years
        return totals | {
            "caidi_h": ratio(totals["saidi_h"], totals["saifi"]),
            "saidi_without_major_h": calm_h,
        }

    def whole(kept: Array) -> dict[str, float]:
        totals = {key: float(values[kept].sum()) / length_years for key, values in adds.items()}
        caidi_h = float(ratio(totals["saidi_h"], totals["saifi"]))
        return totals | {"caidi_h": caidi_h, "asai": 1 - totals["saidi_h"] / HOURS_PER_YEAR}

    shares: dict[str, Columns] = {}
    for label in [label for label in ("area", "cause") if label in log.labels]:
        names, group = numbered(log.labels[label])
        table = {"id": names, **grouped(group, len(names), length_years)}
        shares[label] = {
            key: values[np.argsort(-table["saidi_h"], kind="stable")]
            for key, values in table.items()
        }
    if too_many := (log.customers > customers).sum():
        notes.append(
            f"{too_many:,} rows have more customers than the whole system's "
            f"{customers:,.0f}. Check `customers`."
        )
    dates = np.array([f"{edges[n]:%Y-%m-%d}" for n in major], object)
    return History(
        outages=len(day),
        length_years=length_years,
        system=whole(np.ones(len(day), np.bool_)),
        without_major_events=whole(~is_major),
        threshold_h=threshold_h,
        major_event_days={
            "id": dates,
            "saidi_h": daily_h[major],
            "outages": np.bincount(day, minlength=len(daily_h))[major],
        },
        years={
            "id": years.astype(str).astype(object),
            "days": days,
            **grouped(year_number[day], len(years), 1),
        },
        shares=shares,
        notes=screened.notes + notes,
    )


def numbered(labels: Array) -> tuple[Array, Indices]:
    """The distinct labels, and each one's number among them."""
    index: dict[str, int] = {}
    numbers = np.array([index.setdefault(label, len(index)) for label in labels.tolist()], np.intp)
    return np.array([label or "(none)" for label in index], object), numbers


def _compensation(log: OutageLog, year: Indices, settings: Settings) -> tuple[Floats, list[str]]:
    rules = settings.compensation
    hours = log.hours
    owed = np.zeros(len(hours))
    notes = list[str]()
    for own in np.unique(year).tolist():
        tariff = tariff_for(rules, own)
        rows = np.flatnonzero((year == own) & (hours >= tariff.tiers[0].hours))
        owed[rows] = log.customers[rows] * tariff.due(hours[rows], np.array([rules.annual_cost]))
        notes += tariff.notes if len(rows) else ()
    if owed.any():
        notes.append(
            f"Compensation is by the rule '{rules.rule}', at a yearly cost of "
            f"{rules.annual_cost:,.0f} for everyone."
        )
    return owed, notes
