"""The risk to those who still have power."""

import numpy as np

from planner.model.numbers import compact
from planner.storm.added_risk import AddedRisk
from tui.sheets.figures import figure
from tui.sheets.sheet import Column, Sheet, numbers, texts


def risk_sheet(risk: AddedRisk) -> Sheet:
    keys = texts(risk.now)
    now = numbers(risk.now.values())
    normally = numbers(risk.normally.values())
    added = np.where(np.isclose(now, normally), 0.0, now - normally)
    columns = [
        Column("figure", "Figure", keys, lambda key: figure(key).title),
        Column("now", "As switched", now, help="As if this switching and weather lasted all year."),
        Column("normally", "Normally", normally, help="The same customers, in the same weather."),
        Column(
            "added",
            "Added",
            added,
            lambda more: f"{'+' if more > 0 else ''}{compact(more)}" if more else "none",
            tone=lambda n: "bad" if added[n] > 0 else "",
            help="It can be below zero, since a dead line has no faults that reach them.",
        ),
    ]
    title = f"Risk to the {risk.customers:,.0f} who have power"
    return Sheet(title, keys, columns, "figure", describe=lambda n: figure(keys[n]).help)
