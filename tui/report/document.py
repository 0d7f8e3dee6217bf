"""Gathers the analyses for the report. It covers a year, so today's weather plays no part."""

from dataclasses import dataclass, replace
from datetime import datetime
from importlib import metadata

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from planner.actions.ranking import action_list
from planner.allocation.comparison import compare
from planner.flow.analysis import Flow, peak_flow
from planner.model.arrays import sums
from planner.model.catalogue import catalogue, faults_per_year, quantities, type_rows
from planner.model.network import Network
from planner.model.numbers import compact
from planner.model.states import Conditions
from planner.reliability.analysis import Reliability, analyze_reliability, system_indices
from planner.shock.assessment import assess_shock
from planner.spares.needs import spare_needs
from planner.switchgear.conditions import weather_conditions
from tui.report.charts import Bars, bars
from tui.sheets import flow as flow_sheets
from tui.sheets import matrix as matrix_sheets
from tui.sheets import reliability as reliability_sheets
from tui.sheets import shock as shock_sheets
from tui.sheets.flow_words import summary
from tui.sheets.records import state_sheet
from tui.sheets.sheet import Column, Sheet
from tui.sheets.spares import spare_sheet
from tui.text import printable

_MOST_ROWS = 40
_MOST_BARS = 10
_MOST_ACTIONS = 150
_BAND_TONES = {"acceptable": "good", "avoid": "warn", "never": "bad"}


@dataclass(frozen=True)
class Table:
    header: list[tuple[str, str]]  # text and class
    rows: list[list[tuple[str, str]]]
    left_out: int
    empty: str


def table(sheet: Sheet, *keys: str, most: int = _MOST_ROWS) -> Table:
    """With these columns, or with all."""
    columns = [column for column in sheet.columns if column.key in keys or not keys]

    def kind(column: Column) -> str:
        return (
            "number"
            if column.numeric
            else "prose"
            if column.stretch or callable(column.values)
            else ""
        )

    rows = [
        [
            (column.text(row), f"{kind(column)} {column.tone(row) if column.tone else ''}")
            for column in columns
        ]
        for row in sheet.rows()[:most].tolist()
    ]
    return Table(
        [(printable(c.title), kind(c)) for c in columns],
        rows,
        len(sheet.rows()) - len(rows),
        sheet.empty,
    )


def report_html(stored: Network, now: datetime) -> str:
    network = stored.without_storm()
    average = Conditions()
    states = weather_conditions(network)
    currency = network.settings.network.currency
    result = analyze_reliability(network, average)
    risk = assess_shock(network, average)
    by_state = {state: system_indices(network, conditions) for state, conditions in states.items()}
    matrix = compare(network)
    todo = action_list(network, average)
    spares = spare_needs(network, average)
    fuses = shock_sheets.fuse_sheet(risk)
    order = risk.worst_first()
    compared = matrix_sheets.matrix_sheet(matrix, ["saidi_h"])
    recommended = matrix.row(matrix.recommended.id or "")
    flow = peak_flow(network, average)
    environment = Environment(
        loader=PackageLoader("tui.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = compact
    environment.finalize = lambda value: printable(value) if type(value) is str else value
    return environment.get_template("report.html").render(
        now=now,
        version=metadata.version("gridrisk"),
        settings=network.settings,
        currency=currency,
        network=network,
        result=result,
        matrix=matrix,
        unchanged=matrix.rows[0],
        risk_value=matrix.scale.value(matrix.rows[0].compiled),
        band_tones=_BAND_TONES,
        failing_fuses=int(risk.failing.sum()),
        tally=shock_sheets.tally(risk),
        short=[need for need in spares.parts if need.shortfall],
        actions=todo.actions[:_MOST_ACTIONS],
        actions_left_out=max(0, len(todo.actions) - _MOST_ACTIONS),
        duties=sum(action.ground == "legal" for action in todo.actions),
        notes=list(
            dict.fromkeys(
                [
                    *result.notes,
                    *matrix.warnings,
                    *matrix.notes,
                    *(flow.notes if flow else ()),
                    *risk.notes,
                    *spares.notes,
                    *todo.notes,
                ]
            )
        ),
        flow=flow and _flow_part(network, flow),
        types=table(_type_sheet(network)),
        states=table(
            state_sheet(network),
            "id",
            "group",
            "probability",
            "failure_factor",
            "repair_factor",
            "when",
        ),
        indices=table(
            reliability_sheets.system_sheet(network, result, None, by_state), "figure", *states
        ),
        feeders=table(
            reliability_sheets.feeder_sheet(network, result),
            "id",
            "customers",
            "saidi_h",
            "saifi",
            "r12",
            "r24",
            "interruption_cost",
        ),
        cells=[
            (
                title,
                table(
                    matrix_sheets.matrix_sheet(matrix, [key]),
                    "id",
                    *(f"{name}_{key}" for name in (*states, "traditional", "compiled")),
                ),
            )
            for key, title in matrix_sheets.CELL_FIGURES.items()
        ],
        choice=table(compared, "id", "traditional_risk", "risk", "band", "life_cycle_cost"),
        risk_matrix=table(matrix_sheets.risk_sheet(matrix)),
        costs=table(matrix_sheets.cost_sheet(recommended, currency))
        if recommended and recommended is not matrix.rows[0]
        else None,
        fuses=table(
            replace(fuses, order=order[risk.failing[order]], empty="No fuse fails."),
            "id",
            "verdict",
            "customers",
            "reason",
            "assumed",
            most=_MOST_ACTIONS,
        ),
        spares=table(
            spare_sheet(spares, {s: spare_needs(network, c) for s, c in list(states.items())[1:]})
        ),
        charts={
            "states": bars(
                "SAIDI that each state adds to the year, in hours",
                (
                    (s.id, s.probability * matrix.rows[0].cells[s.id].saidi_h, "")
                    for s in matrix.states
                ),
            ),
            "long": bars(
                "R24 that each state adds to the year",
                ((s.id, s.probability * matrix.rows[0].cells[s.id].r24, "") for s in matrix.states),
            ),
            "feeders": _largest("SAIDI by feeder, in hours a year", result, "feeders"),
            "segments": _largest(
                "Segments that add most to SAIDI, in hours a year", result, "segments"
            ),
            "risk": bars(
                "Risk value, compiled",
                (
                    (r.id, v, _BAND_TONES[matrix.scale.band(v)])
                    for r in matrix.rows
                    for v in [matrix.scale.value(r.compiled)]
                ),
            ),
            "r24": bars(
                "Outages over 24 h, per 1,000 customers a year",
                ((r.id, r.compiled.r24, "") for r in matrix.rows),
            ),
        },
    )


def _flow_part(network: Network, flow: Flow) -> dict[str, object]:
    text, tone = summary(flow)
    violations = flow_sheets.violation_sheet(flow)
    feeders = flow_sheets.feeder_sheet(network, flow)
    breaching = feeders.rows()[flow.feeders["violations"][feeders.rows()] > 0]
    return {
        "summary": text,
        "tone": tone,
        "feeders": table(
            replace(feeders, order=breaching),
            "id",
            "lowest_voltage_pu",
            "lowest_node",
            "highest_loading",
            "most_loaded",
            "violations",
        ),
        "violations": table(
            violations, "kind", "target", "feeder", "value", "allowed", most=_MOST_BARS
        ),
        "problems": table(flow_sheets.problem_sheet(flow)),
    }


def _largest(title: str, result: Reliability, level: str) -> Bars:
    rows = result.feeders if level == "feeders" else result.segments
    order = np.argsort(-rows["saidi_h"], kind="stable")[:_MOST_BARS]
    return bars(title, ((rows["id"][n], rows["saidi_h"][n], "") for n in order))


def _type_sheet(network: Network) -> Sheet:
    types = catalogue(network)
    rows = type_rows(network)
    count = np.bincount(rows, minlength=len(types))
    amount = sums(rows, quantities(network), len(types))
    columns = [
        Column("type", "Type", types.ids),
        Column("segments", "Segments", count),
        Column("km", "km", np.where(types["per"] == "km", amount, np.nan)),
        Column("failure_rate", "Rate /yr", types["failure_rate"]),
        Column("repair_h", "Repair h", types["repair_h"]),
        Column("exposed", "Exposed", types["exposed"] == 1),
        Column("faults", "Faults /yr", sums(rows, faults_per_year(network), len(types))),
    ]
    return Sheet("Types", types.ids, columns, order=np.flatnonzero(count))
