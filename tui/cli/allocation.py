"""The commands `matrix`, `study` and `optimize`."""

from collections.abc import Collection
from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError, suggestion
from tui.cli.context import AsJson, NetworkPath, Output, global_options, load
from tui.cli.messages import note, progress_line, say, warn

if TYPE_CHECKING:
    from planner.allocation.matrix import Matrix
    from planner.allocation.risk import Cell, RiskScale


class Kind(StrEnum):
    cable = "cable"
    remote = "remote"
    fuse = "fuse"
    recloser = "recloser"
    tie = "tie"


def matrix(
    context: typer.Context,
    path: NetworkPath = None,
    group: Annotated[str | None, typer.Option(help="The states across. Default: weather.")] = None,
    costs: Annotated[
        str | None, typer.Option(metavar="ID", help="Show this alternative's cost line by line.")
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Compare investments state by state, and recommend one."""
    from planner.allocation.comparison import compare
    from planner.model.states import current_states
    from tui.cli import output as out
    from tui.sheets.matrix import cost_sheet

    network = load(context, path)
    result = compare(network, group)
    row = result.row(costs or "")
    if costs and row is None:
        hint = (
            result.refused.get(costs) or suggestion(costs, [row.id for row in result.rows]).strip()
        )
        raise InputError(f"The matrix has no alternative '{costs}'. {hint}")
    if not (as_json or output):
        out.print_heading(network, "resource allocation")
    _report(result, () if path else current_states(network).values(), as_json, output)
    if row and not (as_json or output):
        out.print_sheet(cost_sheet(row, result.currency))
    note(result.notes)
    if len(result.rows) == 1 and not result.refused:
        note(["There are no alternatives. Write alternatives.toml, or use optimize --save."])


def study(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A TOML file of summary figures.")],
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """The same matrix from summary figures alone, with no network."""
    from planner.allocation.study import study_matrix
    from storage.tables.text import read_toml

    document, warnings = read_toml(file, global_options(context).reading)
    for warning in warnings:
        warn(warning)
    _report(study_matrix(document, str(file)), (), as_json, output)


def optimize(
    context: typer.Context,
    path: NetworkPath = None,
    risk_below: Annotated[
        float | None, typer.Option(help="Goal: a risk value. The default, at 8.")
    ] = None,
    saidi_h: Annotated[
        float | None, typer.Option("--saidi-h", "--saidi", help="Goal: a compiled SAIDI.")
    ] = None,
    budget: Annotated[float | None, typer.Option(help="Goal: the most for this money.")] = None,
    minimise: Annotated[
        str, typer.Option("--minimize", "--minimise", help="For a budget: saidi_h, r12 or r24.")
    ] = "saidi_h",
    only: Annotated[
        list[Kind] | None, typer.Option(help="Use this kind of measure. May be repeated.")
    ] = None,
    effort: Annotated[
        float, typer.Option(min=0.1, max=1000, help="2 searches twice as long.")
    ] = 1.0,
    save: Annotated[
        str | None, typer.Option(metavar="ID", help="Store it as an alternative.")
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """The cheapest measures for a goal, or the best for a budget."""
    from planner.model.alternatives import addition
    from planner.optimiser.goals import Goal
    from planner.optimiser.search import optimise
    from tui.cli import output as out
    from tui.sheets.plan import cost_plots, measure_sheet

    if save and path:
        raise InputError(
            "--save stores in the database. Import the network, and leave NETWORK out."
        )
    network = load(context, path)
    goal = Goal(risk_below=risk_below, saidi_h=saidi_h, budget=budget, minimise=minimise)
    if save:
        addition(network, save, {})  # a name that is taken should not wait for the search
    with progress_line() as progress:
        plan = optimise(
            network,
            goal,
            [kind.value for kind in only or Kind],
            effort,
            partial(progress, "searching"),
        )
    if save:
        with global_options(context).open() as store:
            values = asdict(plan.as_alternative(save))
            store.commit(lambda stored: [addition(stored, save, values)])
        say(f"Stored as the alternative {save}. See it in: gridrisk matrix")
    if output:
        out.write_sheets(output, {"measures": measure_sheet(plan)})
    if as_json:
        out.print_json(
            {
                "goal": plan.goal,
                "reached": plan.reached,
                "summary": plan.summary,
                "cost": plan.cost,
                "life_cycle_cost": plan.after.life_cycle_cost,
                "before": _rated(plan.before.compiled, plan.scale),
                "after": _rated(plan.after.compiled, plan.scale),
                "best_possible": _rated(plan.best_possible, plan.scale),
                "measures": plan.measures,
                "curve": [{"cost": cost, **_rated(cell, plan.scale)} for cost, cell in plan.curve],
                "notes": plan.notes,
            }
        )
    elif not output:
        out.print_heading(network, "compiled over the states")
        out.print_text(plan.summary)
        if plan.measures:
            out.print_sheet(measure_sheet(plan))
            for plot in cost_plots(plan)[::2]:
                out.print_plot(plot)
    note(plan.notes)


def _rated(cell: "Cell", scale: "RiskScale") -> dict[str, object]:
    return asdict(cell) | {"risk": scale.value(cell), "band": scale.band(scale.value(cell))}


def _report(result: "Matrix", current: Collection[str], as_json: bool, output: Path | None) -> None:
    from tui.cli import output as out
    from tui.sheets import matrix as sheets

    if output:
        costs = {
            f"cost {n}": sheets.cost_sheet(row, result.currency)
            for n, row in enumerate(result.rows)
            if n and row.cost_lines
        }
        out.write_sheets(
            output,
            {"matrix": sheets.matrix_sheet(result), "risk": sheets.risk_sheet(result), **costs},
        )
    if as_json:
        rows = [
            asdict(row)
            | {
                "traditional": _rated(row.traditional, result.scale),
                "compiled": _rated(row.compiled, result.scale),
            }
            for row in result.rows
        ]
        out.print_json(
            {
                "group": result.group,
                "states": result.states,
                "c24": result.scale.consequence_24_h,
                "alternatives": rows,
                "recommended": result.recommended.id,
                "recommended_traditional": result.recommended_traditional.id,
                "advice": f"{result.advice} {result.disagreement}".strip(),
                "refused": [{"id": name, "cause": cause} for name, cause in result.refused.items()],
                "warnings": result.warnings,
                "notes": result.notes,
            }
        )
    elif not output:
        out.print_text(f"{result.advice}\n{result.disagreement}".strip())
        wide = out.width() >= 22 * (len(result.states) + 2) + 45
        for figures in (
            [tuple(sheets.CELL_FIGURES)] if wide else [(f,) for f in sheets.CELL_FIGURES]
        ):
            out.print_sheet(sheets.matrix_sheet(result, figures, current))
        out.print_sheet(sheets.risk_sheet(result))
    for warning in result.warnings:
        warn(warning)
    for name, cause in result.refused.items():
        warn(f"The alternative {name} is refused: {cause}")
