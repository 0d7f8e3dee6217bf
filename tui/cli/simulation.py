"""The command `simulate`."""

import os
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from planner.model.problems import InputError, suggestion
from tui.cli.context import AsJson, NetworkPath, Output, load
from tui.cli.messages import note, progress_line, warn

if TYPE_CHECKING:
    from planner.simulation.simulation import Outcome

_MOST_WORKERS = 8


def simulate(
    context: typer.Context,
    path: NetworkPath = None,
    years: Annotated[int | None, typer.Option(help="How many. Default: 10,000.")] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same years.")] = 0,
    states: Annotated[
        list[str] | None,
        typer.Option(
            "--state",
            metavar="ID",
            help="Hold this state, or 'average', all year. Default: weather in spells.",
        ),
    ] = None,
    chosen: Annotated[
        list[str] | None,
        typer.Option("--alternative", metavar="ID", help="Compare with this one. May be repeated."),
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Compare all alternatives.")] = False,
    plotted: Annotated[
        str, typer.Option("--histogram", metavar="FIGURE", help="Such as r24 or cost.")
    ] = "saidi_h",
    each_year: Annotated[
        bool, typer.Option("--each-year", help="Write every year to --output, not the summary.")
    ] = False,
    workers: Annotated[
        int | None, typer.Option(help="Threads. They do not change the result.")
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Monte Carlo: how bad a year can be, and not only its mean."""
    from planner.model.alternatives import alternatives
    from planner.simulation.simulation import figure_keys, simulate_years
    from planner.simulation.statistics import CONFIDENCE
    from tui.cli import output as out
    from tui.sheets import simulation as sheets

    if len(states or ()) > 1:
        raise InputError("A simulation holds one state at most. Give --state once.")
    if each_year and not output:
        raise InputError("--each-year writes a file. Name it with --output.")
    network = load(context, path)
    if plotted not in (keys := figure_keys(network)):
        hint = suggestion(plotted, keys) or f" Choose from {', '.join(keys)}."
        raise InputError(f"--histogram: there is no figure '{plotted}'.{hint}")
    names = [*(chosen or ()), *(each.id for each in alternatives(network) if compare)]
    if compare and len(alternatives(network)) == 1:
        raise InputError("There is nothing to compare. Add an alternatives.toml to the network.")
    with progress_line() as progress:
        result = simulate_years(
            network=network,
            years=years,
            seed=seed,
            state=states[0] if states else None,
            alternatives=names,
            workers=min(os.cpu_count() or 1, _MOST_WORKERS) if workers is None else workers,
            progress=lambda done: progress("Drawing years", done),
        )
    for name, cause in result.refused.items():
        if name in (chosen or ()):
            raise InputError(f"{name} is refused: {cause}")
        warn(f"{name} is refused: {cause}")

    currency = network.settings.network.currency
    (own, *others) = result.outcomes.values()
    tables = {"alternatives": sheets.comparison_sheet(result, currency)} if others else {}
    tables["figures"] = sheets.spread_sheet(own, currency)
    if output:
        out.write_sheets(output, {"years": sheets.year_sheet(result)} if each_year else tables)
    if as_json:
        out.print_json(
            {
                "years": result.years,
                "seed": result.seed,
                "state": result.state,
                "spell_h": result.spell_h,
                "confidence": CONFIDENCE,
                **_document(own, plotted),
                "alternatives": [
                    {"id": other.id, **_document(other, plotted), "changes": other.changes}
                    for other in others
                ],
                "refused": result.refused,
                "notes": result.notes,
            }
        )
    elif not output:
        out.print_heading(network, "simulated")
        out.print_text(sheets.basis(result))
        out.print_sheet(tables["figures"])
        out.print_text(f"\n{sheets.verdict(own, currency)}")
        out.print_plot(sheets.histogram_plot(own, plotted, currency))
        if others:
            out.print_sheet(tables["alternatives"])
    note(result.notes)


def _document(outcome: "Outcome", plotted: str) -> dict[str, object]:
    from planner.simulation.statistics import histogram
    from tui.cli.output import with_whole_counts

    edges, shares = histogram(outcome.years[plotted])
    return {
        "system": with_whole_counts(outcome.system),
        "one_in_ten_year_cost": asdict(outcome.one_in_ten_year_cost),
        "figures": {key: asdict(spread) for key, spread in outcome.figures.items()},
        "histogram": {"figure": plotted, "edges": edges.tolist(), "shares": shares.tolist()},
    }
