"""Observed indices and calibration as sheets and plots."""

from dataclasses import replace
from math import isfinite

import numpy as np

from planner.history.calibration import Calibration
from planner.history.observed import History
from planner.model.arrays import Columns
from planner.model.numbers import compact, percent
from tui.sheets.figures import figure, figure_column, shown
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.plot import Plot, Series
from tui.sheets.sheet import Column, Sheet, blank_if_missing, numbers, texts, whole

_BANDS = {"wind": "Wind m/s", "month": "Month", "weekday": "Weekday", "hour": "Hour"}


def history_sheets(result: History, currency: str) -> dict[str, Sheet]:
    keys = list(result.system)
    names = {"outages": "Outages /yr", "compensation": f"Compensation {currency}/yr"}

    def figures(key: str, title: str, values: dict[str, float]) -> Column:
        return Column(
            key, title, numbers(values.values()), label=lambda n: shown(keys[n], values[keys[n]])
        )

    system = [
        Column(
            "figure",
            "Figure",
            texts(keys),
            label=lambda n: names.get(keys[n]) or figure(keys[n]).title,
        ),
        figures("value", "All days", result.system),
        figures("without_major_events", "Without major events", result.without_major_events),
    ]
    days = result.major_event_days
    has_threshold = isfinite(result.threshold_h)
    major = [
        Column("day", "Day", days["id"]),
        Column("saidi_h", "SAIDI h", days["saidi_h"]),
        Column("outages", "Outages", days["outages"]),
    ]
    return {
        "system": Sheet("Observed, per year", texts(keys), system),
        "year": _table(
            "Each calendar year, as far as it is covered", "Year", result.years, currency
        ),
        **{
            name: _table(f"Share by {name}, per year", name.capitalize(), table, currency)
            for name, table in result.shares.items()
        },
        "day": Sheet(
            f"Major event days: SAIDI above {compact(result.threshold_h)} h"
            if has_threshold
            else "Major event days",
            days["id"],
            major,
            order=np.argsort(-days["saidi_h"]),
            empty="None." if has_threshold else "Too few days have outages to tell.",
        ),
    }


def _table(title: str, first: str, table: Columns, currency: str) -> Sheet:
    special = {
        "days": "Days",
        "outages": "Outages",
        "compensation": f"Owed {currency}",
        "saidi_without_major_h": "SAIDI, calm days",
    }
    columns = [Column("id", first, table["id"])]
    for key in [key for key in table if key != "id"]:
        drop_rank = (
            0
            if key in ("days", "outages", "saifi", "saidi_h")
            else 3
            if key in ("maifi", "caidi_h")
            else 1
        )
        columns.append(
            Column(
                key, special[key], table[key], whole if key == "days" else None, drop_rank=drop_rank
            )
            if key in special
            else figure_column(table, key, drop_rank=drop_rank)
        )
    return Sheet(title, table["id"], columns)


def rate_sheet(rates: Columns, *, with_marks: bool) -> Sheet:
    def is_off(n: int) -> bool:
        return with_marks and bool(
            rates["predicted_rate"][n] < rates["low"][n]
            or rates["predicted_rate"][n] > rates["high"][n]
        )

    columns = [
        Column("type", "Type", rates["id"]),
        Column(
            "amount",
            "Amount",
            rates["amount"],
            label=lambda n: f"{compact(rates['amount'][n])} {rates['per'][n]}",
            drop_rank=1,
        ),
        Column("faults", "Faults", rates["faults"], whole),
        Column("predicted_faults", "Predicted", rates["predicted_faults"], drop_rank=1),
        *_with_interval(
            rates | {"rate_low": rates["low"], "rate_high": rates["high"]},
            "rate",
            "Rate /yr (95 %)",
        ),
        Column(
            "predicted_rate",
            "In use",
            rates["predicted_rate"],
            label=lambda n: ("▲ " if is_off(n) else "") + compact(rates["predicted_rate"][n]),
            tone=lambda n: "warn" if is_off(n) else "",
        ),
    ]
    legend = ". ▲ marks a rate in use that lies outside the interval"
    return Sheet("Fault rates" + (legend if with_marks else ""), rates["id"], columns)


def fitted_sheet(result: Calibration) -> Sheet:
    states = result.states
    columns = [
        Column("id", "State", states["id"]),
        Column("hours", "Hours", states["hours"], whole, drop_rank=3),
        Column("outages", "Outages", states["outages"], whole, drop_rank=3),
        *_with_interval(states, "probability", "Probability"),
        *_with_interval(states, "failure_factor", "Faults ×"),
        *_with_interval(states, "repair_factor", "Repair ×"),
        Column("when", "When", states["when"], blank_if_missing, drop_rank=2),
    ]
    return Sheet(
        "Fitted states, with 95 % intervals",
        states["id"],
        columns,
        describe=lambda n: _about(states, n),
    )


def calibration_sheets(result: Calibration) -> dict[str, Sheet]:
    states = result.states
    held = result.held_out
    indices = [
        c
        for n, key in enumerate(("saifi", "saidi_h", "r24", "r12"))
        for c in _with_interval(states, key, figure(key).title, n // 3)
    ]
    tested = [
        Column("year", "Year", held["id"]),
        Column("hours", "Hours", held["hours"], whole, drop_rank=1),
        *(
            Column(f"{key}{way}", title or figure(key).name, held[f"{key}{way}"])
            for key in ("saifi", "saidi_h")
            for way, title in (("", ""), ("_by_states", "states"), ("_by_average", "average"))
        ),
        Column("daily_skill", "Skill", held["daily_skill"], percent),
    ]
    about = "Each year foretold from the others. Skill: daily SAIFI error that states remove"
    return {
        "states": fitted_sheet(result),
        "indices": Sheet(
            "Indices, as if the state lasted all year",
            states["id"],
            [Column("id", "State", states["id"]), *indices],
        ),
        "held out": Sheet(about, held["id"], tested, empty="There is only one year."),
        **{name: _band_sheet(name, table) for name, table in result.vulnerability.items()},
    }


def vulnerability_plots(result: Calibration) -> list[Plot]:
    plots = []
    for name, table in result.vulnerability.items():
        places = list(range(len(table["id"])))
        labels = list(zip(places, table["id"], strict=True))[:: 1 + len(places) // 13]
        for key in ("saifi", "saidi_h"):
            bars = Series(places, table[key].tolist(), "bars", "█")
            plots.append(Plot(f"{figure(key).title} by {_BANDS[name].lower()}", [bars], labels))
    return plots


def _band_sheet(name: str, table: Columns) -> Sheet:
    sheet = _table(f"By {name}", _BANDS[name], {k: v for k, v in table.items() if k != "hours"}, "")
    return replace(
        sheet,
        columns=[
            sheet.columns[0],
            Column("hours", "Hours", table["hours"], whole),
            *sheet.columns[1:],
        ],
    )


def _with_interval(table: Columns, key: str, title: str, drop_rank: int = 0) -> list[Column]:
    return [
        Column(
            key, title, table[key], label=lambda n: _interval(table, key, n), drop_rank=drop_rank
        ),
        *(
            Column(f"{key}_{end}", f"{title} {end}", table[f"{key}_{end}"], drop_rank=EXPORT_ONLY)
            for end in ("low", "high")
        ),
    ]


def _interval(table: Columns, key: str, row: int) -> str:
    value, low, high = (table[f"{key}{end}"][row] for end in ("", "_low", "_high"))
    ends = "-".join(f"{end:.2g}" if end < 100 else compact(end) for end in (low, high))
    return compact(value) if np.isnan(low) else f"{compact(value)} ({ends})"


def _about(states: Columns, row: int) -> str:
    indices = ", ".join(
        f"{figure(key).name} {_interval(states, key, row)}" for key in ("saifi", "saidi_h", "r24")
    )
    return (
        f"{states['outages'][row]:,.0f} outages in {states['hours'][row]:,.0f} h. As if all "
        f"year: {indices}."
    )
