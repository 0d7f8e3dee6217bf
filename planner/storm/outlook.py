"""The forecast as states, with the faults they bring and the crews and parts they need."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo
from math import ceil, inf, nan
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Columns, Floats
from planner.model.catalogue import repair_hours
from planner.model.change import Change
from planner.model.network import Network, derived_keeping
from planner.model.problems import counted
from planner.model.states import (
    Conditions,
    conditions_of,
    current_states,
    held_groups,
    probability_of,
    state_groups,
)
from planner.model.times import moment_of, seconds_of, seconds_text, zone_named
from planner.model.units import HOUR_S, HOURS_PER_YEAR
from planner.model.when import holds
from planner.reliability.analysis import system_indices
from planner.reliability.outages import Outages
from planner.spares.needs import demand, part_use
from planner.storm.crews.resources import CREW, Arrival, arrivals

WEATHER = ("wind_ms", "gust_ms", "snow_mm_6h", "temperature_c")


@dataclass(frozen=True)
class Gap:
    """A stretch of time in which more is needed than is on hand."""

    resource: str
    opens_s: float
    closes_s: float
    short: float  # at most
    calls: list[tuple[str, float]]  # whom to call, and by when
    uncovered: float  # even with all of those


@dataclass(frozen=True, kw_only=True)
class Outlook:
    periods: Columns
    gaps: list[Gap]
    status: Mapping[str, str]  # source, issued_at, error and notes
    now_s: float
    age_h: float  # NaN if there is no forecast
    is_old: bool
    zone: tzinfo

    def clock(self, seconds: float) -> str:
        return seconds_text(seconds, self.zone)

    def advice(self, gap: Gap) -> tuple[str, str]:
        """What to do, and why."""
        short = (
            counted(gap.short, "crew")
            if gap.resource == CREW
            else f"{gap.short:g} × {gap.resource}"
        )
        calls = [
            f"{name} {'now' if at_s <= self.now_s else f'by {self.clock(at_s)}'}"
            for name, at_s in gap.calls
        ]
        what = f"Call in {', '.join(calls)}" if calls else f"Find more of {gap.resource}"
        why = f"Short of {short} from {self.clock(gap.opens_s)} to {self.clock(gap.closes_s)}."
        if late := [name for name, at_s in gap.calls if at_s < self.now_s]:
            why += f" Too late for the start: {', '.join(late)}."
        return what, why + (f" {gap.uncovered:g} more must be found." if gap.uncovered else "")


class _HourlyRates(NamedTuple):
    faults: float
    customers_hit: float
    crews_busy: float  # with those faults, on average


def feed_status(network: Network) -> dict[str, str]:
    rows = zip(network.tables["status"].ids, network.tables["status"]["value"], strict=True)
    return {
        key.removeprefix("forecast."): value
        for key, value in rows
        if value and key.startswith("forecast.")
    }


def classify(network: Network, values: Mapping[str, float]) -> dict[str, str]:
    """The state of each group that has rules. The last matching row wins."""
    rules = dict(zip(network.states.ids, network.states["when"], strict=True))
    found = {}
    for group, states in state_groups(network).items():
        if any(rules[state] for state in states):
            matching = [state for state in states if rules[state] and holds(rules[state], values)]
            rest = [state for state in states if not rules[state]] or states
            found[group] = (
                matching[-1] if matching else max(rest, key=lambda s: probability_of(network, s))
            )
    return found


def outlook(network: Network, *, whole: bool = False) -> Outlook:
    """From now on, or with `whole`, all of it as seen from its start."""
    table = network.tables["forecast"]
    status = feed_status(network)
    zone = zone_named(network.settings.network.timezone)
    level = network.settings.spares.service_level
    start_s, end_s = (
        np.array([seconds_of(at) for at in table[f]], np.float64) for f in ("start", "end")
    )
    clock_s = network.now.timestamp() if network.now else float(start_s.min(initial=0))
    now_s = min(clock_s, float(start_s.min(initial=inf))) if whole else clock_s
    rows = np.flatnonzero(end_s > now_s)
    hours = (end_s - np.maximum(start_s, now_s))[rows] / HOUR_S
    states = [_states_at(network, row, start_s[row], zone) for row in rows.tolist()]
    rates = [_rates(network, conditions_of(network, own.values())) for own in states]
    # Crews at work are Poisson too, with a mean of the faults an hour times their repair time.
    busy = np.array([each.crews_busy for each in rates])
    crews = np.array(
        [max(ceil(mean), demand({1: mean}).needed(level)) for mean in busy], np.float64
    )
    periods: Columns = {
        "start_s": start_s[rows],
        "end_s": end_s[rows],
        "state": np.array(["+".join(own.values()) or "average" for own in states], object),
        **{name: table[name][rows] for name in WEATHER},
        "faults": np.array([each.faults for each in rates]) * hours,
        "customers_hit": np.array([each.customers_hit for each in rates]) * hours,
        "crews_needed": crews,
    }
    needs = {CREW: crews} | _parts_needed(network, states, hours, level)
    gaps = []
    for resource, needed in needs.items():
        by_period = [arrivals(network, resource, own.values()) for own in states]
        if any(by_period):
            at_once = [sum(a.count for a in own if a.after_h == 0) for own in by_period]
            on_hand = np.array(at_once, np.float64)
            gaps += _gaps(
                resource,
                short=needed - on_hand,
                arrivals_by_period=by_period,
                periods=periods,
                now_s=now_s,
            )
            key = "crews" if resource == CREW else resource
            periods |= {f"{key}_needed": needed, f"{key}_on_hand": on_hand}
    age_h = (clock_s - seconds_of(status["issued_at"])) / HOUR_S if "issued_at" in status else nan
    return Outlook(
        periods=periods,
        gaps=gaps,
        status=status,
        now_s=now_s,
        age_h=max(age_h, 0.0),
        is_old=age_h > network.settings.forecast.trusted_h,
        zone=zone,
    )


def following(network: Network) -> list[Change]:
    """The changes that bring the states in line with the forecast, where nobody holds them."""
    settings = network.settings
    status = feed_status(network)
    table = network.tables["forecast"]
    if not (settings.forecast.follow and network.now and "issued_at" in status):
        return []
    now_s = network.now.timestamp()
    current = current_states(network)
    if now_s - seconds_of(status["issued_at"]) > HOUR_S * settings.forecast.trusted_h:
        return []
    for row, (start, end) in enumerate(zip(table["start"], table["end"], strict=True)):
        # A service's first period may begin at the next full hour.
        if seconds_of(start) - HOUR_S * (row == 0) <= now_s < seconds_of(end):
            found = _states_at(network, row, now_s, zone_named(settings.network.timezone))
            moved = {
                g: state
                for g, state in found.items()
                if state != current[g] and g not in held_groups(network)
            }
            return [Change("current", group, {"state": state}) for group, state in moved.items()]
    return []


def _states_at(network: Network, row: int, at_s: float, zone: tzinfo) -> dict[str, str]:
    local = moment_of(at_s).astimezone(zone)
    values = {name: float(network.tables["forecast"][name][row]) for name in WEATHER}
    return classify(
        network, values | {"month": local.month, "weekday": local.isoweekday(), "hour": local.hour}
    )


@derived_keeping(64)
def _rates(network: Network, conditions: Conditions) -> _HourlyRates:
    if not len(network.segments):
        return _HourlyRates(faults=0.0, customers_hit=0.0, crews_busy=0.0)
    faults = Outages(network, conditions).faults_per_year / HOURS_PER_YEAR
    system = system_indices(network, conditions)
    hit = np.nan_to_num(system["saifi"]) * system["customers"] / HOURS_PER_YEAR
    return _HourlyRates(
        faults=float(faults.sum()),
        customers_hit=float(hit),
        crews_busy=float((faults * repair_hours(network)).sum()),
    )


def _parts_needed(
    network: Network, states: list[dict[str, str]], hours: Floats, level: float
) -> Columns:
    """For each part, the stock that lasts from now to the end of each period."""
    if not len(network.segments):
        return {}
    needed: dict[str, list[float]] = {}
    faults: dict[str, dict[float, float]] = {}  # so far, by part and by how many each takes
    for own, length_h in zip(states, hours.tolist(), strict=True):
        for part, by_size in part_use(network, conditions_of(network, own.values())).items():
            so_far = faults.setdefault(part, {})
            so_far |= {
                n: so_far.get(n, 0.0) + rate * length_h / HOURS_PER_YEAR
                for n, rate in by_size.items()
            }
            needed.setdefault(part, []).append(demand(so_far).needed(level))
    return {part: np.array(counts) for part, counts in needed.items()}


def _gaps(
    resource: str,
    *,
    short: Floats,
    arrivals_by_period: list[list[Arrival]],
    periods: Columns,
    now_s: float,
) -> list[Gap]:
    # Where each run of periods with a shortage begins, and the period after it. A `short` of
    # [0, 2, 1, 0, 3] gives [1, 3, 4, 5]: periods 1 and 2 are one gap, and period 4 is another.
    edges = np.flatnonzero(np.diff(np.concatenate([[0], short > 0, [0]])))
    gaps = []
    for first, end in edges.reshape(-1, 2).tolist():
        calls: dict[str, float] = {}
        uncovered = 0.0
        for period in range(first, end):
            left = float(short[period])
            from_s = max(now_s, periods["start_s"][period])
            for arrival in arrivals_by_period[period]:
                if arrival.after_h and arrival.count and left > 0:
                    calls[arrival.name] = min(
                        calls.get(arrival.name, inf), from_s - HOUR_S * arrival.after_h
                    )
                    left -= arrival.count
            uncovered = max(uncovered, left)
        gaps.append(
            Gap(
                resource=resource,
                opens_s=max(now_s, periods["start_s"][first]),
                closes_s=periods["end_s"][end - 1],
                short=float(short[first:end].max()),
                calls=list(calls.items()),
                uncovered=uncovered,
            )
        )
    return gaps
