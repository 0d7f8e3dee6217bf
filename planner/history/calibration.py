"""Fits the weather states to an outage log and the weather at the time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from planner.history.held_out import held_out_years
from planner.history.log import Screened
from planner.history.observed import contributions
from planner.history.rules import Rules, classified, hidden_rules
from planner.history.weather import Weather
from planner.model.arrays import NONE, Columns, Floats, Indices, Mask, filled, pick, ratio, sums
from planner.model.change import Change, order_states
from planner.model.network import Network
from planner.model.problems import InputError, counted
from planner.model.settings import Settings
from planner.model.states import main_group, state_groups
from planner.model.times import moment_of
from planner.model.units import HOUR_S, HOURS_PER_YEAR
from planner.model.when import parse_rule

_RESAMPLES = 1000
_FEW_OUTAGES = 30
_FEW_DAYS = 10
_WIND_BAND_MS = 2
_INDICES = ("saifi", "saidi_h", "r12", "r24")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Indices are per year of the state's own time. `…_low` and `…_high` are 95 % intervals."""

    states: Columns
    vulnerability: dict[str, Columns]  # by wind, month, weekday and hour
    held_out: Columns  # each year, as predicted from the others
    hours_left_out: int
    outages_left_out: int
    warnings: list[str]
    notes: list[str]


def rules_of(network: Network) -> dict[str, str | None]:
    states = state_groups(network).get(main_group(network) or "", [])
    return {state: network.states["when"][network.states.index[state]] for state in states}


def calibrate(
    screened: Screened,
    weather: Weather,
    rules: Rules,
    *,
    customers: float,
    settings: Settings,
    zone: tzinfo,
) -> Calibration:
    log = screened.log
    notes = screened.notes + weather.notes
    within = (weather.hour_s >= screened.first.timestamp()) & (
        weather.hour_s < screened.until.timestamp()
    )
    local = [moment_of(at_s).astimezone(zone) for at_s in weather.hour_s.tolist()]
    values, is_known = _with_data(weather, rules, settings, notes)
    values["month"] = np.array([moment.month for moment in local], np.float64)
    values["weekday"] = np.array([moment.isoweekday() for moment in local], np.float64)
    values["hour"] = np.array([moment.hour for moment in local], np.float64)
    used = np.flatnonzero(within & is_known)
    if not len(used):
        raise InputError("The weather files and the log have no hour in common. Check their dates.")
    used_values = {name: column[used] for name, column in values.items()}
    state = classified(used_values, rules)

    # `hour` is, for each outage, the used hour in which it began, or NONE. `by_hour` then holds
    # what the outages of each used hour add to the indices.
    place = np.full(len(local), NONE)
    place[used] = np.arange(len(used))
    hour = (log.start_s // HOUR_S - weather.hour_s[0] // HOUR_S).astype(np.intp)
    hour = pick(place, np.where((hour >= 0) & (hour < len(local)), hour, NONE), NONE)
    adds = contributions(log.only(hour != NONE), customers, settings)
    by_hour = {"hours": np.ones(len(used))} | {
        key: sums(hour[hour != NONE], adds[key], len(used)) for key in ("outages", *_INDICES)
    }

    hours_left_out = round(
        (screened.until.timestamp() - screened.first.timestamp()) / HOUR_S
    ) - len(used)
    if hours_left_out:
        notes.append(
            f"No weather data, and left out: {counted(hours_left_out, 'hour')} with "
            f"{counted((hour == NONE).sum(), 'outage')}."
        )
    year = np.array([moment.year for moment in local])[used]
    ordinal = np.array([moment.toordinal() for moment in local])[used]
    day = np.unique_inverse(ordinal).inverse_indices
    states = {
        "id": np.array(list(rules), object),
        "when": np.array(list(rules.values()), object),
        **_fitted(by_hour, state, day, len(rules)),
    }
    warnings = log.warnings + hidden_rules(used_values, rules, state)
    warnings += [
        f"{name} has little data: {counted(outages, 'outage')} on {counted(days, 'day')}."
        for name, outages, days in zip(rules, states["outages"], states["days"], strict=True)
        if outages < _FEW_OUTAGES or days < _FEW_DAYS
    ]
    held_out = held_out_years(by_hour, state=state, day=day, year=year, states=len(rules))
    if not len(held_out["id"]):
        notes.append("The test on a held-out year needs two calendar years of data.")
    wind_ms = values["wind_ms" if not np.isnan(values["wind_ms"]).all() else "gust_ms"][used]
    vulnerability = {
        "wind": _by_band(
            by_hour,
            wind_ms // _WIND_BAND_MS,
            lambda n: f"{n * _WIND_BAND_MS}-{(n + 1) * _WIND_BAND_MS}",
        ),
        "month": _by_band(by_hour, values["month"][used], str),
        "weekday": _by_band(by_hour, values["weekday"][used], lambda n: _WEEKDAYS[n - 1]),
        "hour": _by_band(by_hour, values["hour"][used], str),
    }
    return Calibration(
        states=states,
        vulnerability=vulnerability,
        held_out=held_out,
        hours_left_out=hours_left_out,
        outages_left_out=int((hour == NONE).sum()),
        warnings=warnings,
        notes=notes,
    )


def fitted_changes(network: Network, states: Columns) -> list[Change]:
    """Makes the weather group the fitted one. A factor that could not be fitted stays as it is."""
    group = main_group(network) or "weather"
    changes = [
        Change("states", name, None) for name in rules_of(network) if name not in states["id"]
    ]
    for row, name in enumerate(states["id"]):
        factors = {
            key: round(float(states[key][row]), 4)
            for key in ("failure_factor", "repair_factor")
            if np.isfinite(states[key][row])
        }
        values = {
            "probability": round(float(states["probability"][row]), 6),
            "when": states["when"][row],
            "group": group,
        }
        changes.append(Change("states", name, values | factors))
    return [*changes, order_states(states["id"])]


def _with_data(
    weather: Weather, rules: Rules, settings: Settings, notes: list[str]
) -> tuple[Columns, Mask]:
    """The weather, and which hours have what the rules need. Unknown snow counts as none."""
    values = dict(weather.values)
    factor = settings.forecast.gust_factor
    asked = {
        term.quantity
        for rule in rules.values()
        if rule
        for option in parse_rule(rule)
        for term in option
    }
    if "gust_ms" in asked and (
        guessed := (np.isnan(values["gust_ms"]) & ~np.isnan(values["wind_ms"])).sum()
    ):
        values["gust_ms"] = filled(values["gust_ms"], factor * values["wind_ms"])
        notes.append(
            f"Gusts are taken as {factor:g} × the mean wind in {counted(guessed, 'hour')}."
        )
    is_known = ~np.all(
        [np.isnan(column) for name, column in values.items() if name != "snow_mm_6h"], axis=0
    )
    for name in sorted(asked & values.keys()):
        if name == "snow_mm_6h":
            if np.isnan(values[name]).all():
                notes.append("The files have no snow, so no hour is classed by it.")
        elif np.isnan(values[name]).all():
            raise InputError(
                f"The states' rules use {name}, and the weather files have none. Give other "
                "`rules`."
            )
        else:
            is_known &= ~np.isnan(values[name])
    return values, is_known


def _figures(totals: Mapping[str, Floats]) -> Columns:
    """From sums whose last axis is the state."""
    rates = {key: ratio(totals[key], totals["hours"] / HOURS_PER_YEAR) for key in _INDICES}
    whole = {key: values.sum(axis=-1, keepdims=True) for key, values in totals.items()}
    # The state's SAIFI and SAIDI, each as a multiple of that of all the hours.
    saifi, saidi = (
        ratio(rates[key], ratio(whole[key], whole["hours"] / HOURS_PER_YEAR))
        for key in ("saifi", "saidi_h")
    )
    return {
        "probability": ratio(totals["hours"], whole["hours"]),
        **rates,
        "failure_factor": saifi,
        "repair_factor": ratio(saidi, saifi),
    }


def _fitted(by_hour: Columns, state: Indices, day: Indices, count: int) -> Columns:
    """Whole days are resampled, since outages come in clusters."""
    days = int(day.max()) + 1
    by_day = {
        key: sums(day * count + state, values, days * count).reshape(days, count)
        for key, values in by_hour.items()
    }
    totals = {key: values.sum(axis=0) for key, values in by_day.items()}
    weights = np.random.default_rng(0).multinomial(days, np.full(days, 1 / days), _RESAMPLES)
    resampled = _figures({key: weights @ values for key, values in by_day.items()})
    table = {
        "hours": totals["hours"],
        "days": (by_day["hours"] > 0).sum(axis=0),
        "outages": totals["outages"],
    }
    for key, values in _figures(totals).items():
        samples = [column[~np.isnan(column)] for column in resampled[key].T]
        low, high = np.array(
            [np.percentile(own, [2.5, 97.5]) if len(own) else [np.nan] * 2 for own in samples]
        ).T
        table |= {key: values, f"{key}_low": low, f"{key}_high": high}
    return table


def _by_band(by_hour: Columns, band: Floats, name: Callable[[int], str]) -> Columns:
    known = ~np.isnan(band)
    bands, group = np.unique(band[known].astype(np.intp), return_inverse=True)
    totals = {key: sums(group, values[known], len(bands)) for key, values in by_hour.items()}
    rates = {key: _figures(totals)[key] for key in _INDICES}
    return {
        "id": np.array([name(n) for n in bands.tolist()], object),
        "hours": totals["hours"],
        "outages": totals["outages"],
        **rates,
    }
