"""The commands `analyze` and `shock`."""

from dataclasses import replace
from enum import StrEnum
from math import isfinite
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.model.problems import InputError, counted, suggestion
from tui.cli.context import AsJson, NetworkPath, Output, States, conditions, load
from tui.cli.messages import note

if TYPE_CHECKING:
    from planner.model.network import Network
    from planner.shock.calculator import Stretch

_WORST_TO_LIST = 10


class Level(StrEnum):
    system = "system"
    feeder = "feeder"
    load = "load"
    segment = "segment"


def analyze(
    context: typer.Context,
    path: NetworkPath = None,
    states: States = None,
    by: Annotated[
        Level | None, typer.Option(help="List this table in full. A CSV file holds this one.")
    ] = None,
    longer_than: Annotated[
        list[float] | None,
        typer.Option(metavar="HOURS", min=0, help="Also give R_T for this T. May be repeated."),
    ] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Reliability of the system and each feeder, load and segment."""
    from planner.reliability.analysis import analyze_reliability
    from tui.cli import output as out
    from tui.sheets import reliability as sheets

    if not all(map(isfinite, longer_than or ())):
        raise InputError("--longer-than takes a number of hours, such as 6.")
    network = load(context, path)
    result = analyze_reliability(network, conditions(network, path, states), longer_than or ())
    tables = {
        "system": sheets.system_sheet(network, result),
        "feeder": sheets.feeder_sheet(network, result),
        "load": sheets.load_sheet(network, result),
        "segment": sheets.segment_sheet(network, result),
    }
    if output:
        out.write_sheets(output, {f"{by}": tables[by]} if by else tables)
    if as_json:
        out.print_json(
            {
                "state": result.conditions.name,
                "system": out.with_whole_counts(result.system),
                "unsupplied": result.unsupplied,
                "notes": result.notes,
                "feeders": out.Records(result.feeders),
                "loads": out.Records(result.loads),
                "segments": out.Records(result.segments),
            }
        )
    elif not output:
        customers = counted(result.system["customers"], "customer")
        out.print_heading(network, f"{customers}, in the state {result.conditions.name}")
        for level, sheet in tables.items():
            if by in (None, level):
                most = None if by or level == "system" else _WORST_TO_LIST
                out.print_sheet(sheet, most, f"See them all with --by {level}.")
    note(result.notes)


def _stretch(name: str, about: str) -> Any:
    return typer.Option(name, help=f"Calculator: {about}")


def shock(
    context: typer.Context,
    path: NetworkPath = None,
    states: States = None,
    fuse: Annotated[str | None, typer.Option(metavar="ID", help="Explain one fuse.")] = None,
    kind: Annotated[str | None, _stretch("--type", "the line's type, such as lv_bare.")] = None,
    length_km: Annotated[float | None, _stretch("--length-km", "its length.")] = None,
    time_s: Annotated[float | None, _stretch("--time-s", "the longest disconnection.")] = None,
    voltage_v: Annotated[float | None, _stretch("--voltage-v", "the touch voltage.")] = None,
    floor: Annotated[str | None, _stretch("--floor", "concrete, lawn, tiles or linoleum.")] = None,
    rating_a: Annotated[float | None, _stretch("--rating-a", "the fuse, to estimate time.")] = None,
    conductor: Annotated[str | None, _stretch("--conductor", "likewise, as 'Al 25'.")] = None,
    rating_kva: Annotated[float | None, _stretch("--rating-kva", "the transformer.")] = None,
    accepted_years: Annotated[float | None, _stretch("--accepted-years", "your level.")] = None,
    wet_skin: Annotated[bool, _stretch("--wet-skin", "halve the body impedance.")] = False,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Shock risk for each low-voltage fuse. With --type, for one stretch."""
    from planner.model.states import conditions_of
    from planner.shock.assessment import assess_shock, protected_segments
    from planner.shock.calculator import Stretch
    from tui.cli import output as out
    from tui.sheets import shock as sheets
    from tui.sheets.fuse_plot import fuse_plot
    from tui.sheets.sheet import texts

    stretch = Stretch(
        type=kind or "",
        length_km=length_km,
        disconnection_s=time_s,
        touch_voltage_v=voltage_v,
        floor=floor,
        rating_a=rating_a,
        conductor=conductor,
        rating_kva=rating_kva,
        accepted_years=accepted_years,
        wet_skin=wet_skin,
    )
    if stretch != Stretch(type="", length_km=None):
        if path or not kind:
            raise InputError("The calculator takes --type and --length-km, and no NETWORK.")
        network = _one_stretch(stretch)
        fuse = "fuse"
        risk = assess_shock(network, conditions_of(network, states or ()))
    else:
        network = load(context, path)
        risk = assess_shock(network, conditions(network, path, states))
    ids = risk.fuses["id"].tolist()
    if fuse is not None and fuse not in ids:
        raise InputError(f"No fuse '{fuse}' protects low-voltage segments.{suggestion(fuse, ids)}")
    rows = list(range(len(ids))) if fuse is None else [ids.index(fuse)]

    if output:
        sheet = sheets.fuse_sheet(risk)
        chosen = sheet.rows() if fuse is None else sheet.rows()[sheet.rows() == rows[0]]
        out.write_sheets(output, {"fuses": replace(sheet, order=chosen)})
    if as_json:
        fuses = {name: column[rows] for name, column in risk.fuses.items()}
        fuses["reason"] = texts(map(risk.reason, rows))
        fuses["assumed"] = texts(map(risk.assumptions, rows))
        fuses["warnings"] = texts(map(risk.warnings, rows))
        out.print_json(
            {"state": risk.conditions.name, "notes": risk.notes, "fuses": out.Records(fuses)}
        )
    elif not output:
        subject = "One stretch" if kind else "shock risk" if fuse is None else f"fuse {fuse}"
        out.print_heading(network, f"{subject}, in the state {risk.conditions.name}")
        if fuse is None:
            out.print_text(sheets.tally(risk))
            out.print_sheet(sheets.fuse_sheet(risk))
            note(["For a fuse's reason and what was assumed, add --fuse ID."] if ids else [])
        else:
            out.print_text(sheets.explanation(risk, rows[0]))
            segments = protected_segments(network, risk.conditions, rows[0])
            out.print_sheet(sheets.stretch_sheet(segments))
            if plot := fuse_plot(risk, rows[0]):
                out.print_plot(plot)
    note(risk.notes)


def _one_stretch(stretch: "Stretch") -> "Network":
    from planner.model.catalogue import BUILT_IN_TYPES
    from planner.shock.calculator import stretch_network

    kind = stretch.type
    lines = [str(t["id"]) for t in BUILT_IN_TYPES if (t["voltage"], t["per"]) == ("lv", "km")]
    if kind not in lines:
        raise InputError(f"--type: '{kind}' is no low-voltage line.{suggestion(kind, lines)}")
    options = {"disconnection_s": "time_s", "touch_voltage_v": "voltage_v", "": "accepted_years"}
    try:
        return stretch_network(stretch)
    except InputError as refusal:
        raise InputError(
            replace(p, place=f"--{options.get(p.column, p.column).replace('_', '-')}", column="")
            for p in refusal.problems
        ) from None
