"""What lies behind a fault, an outage, the crews and the forecast."""

from dataclasses import replace

import numpy as np

from planner.live import analyses
from planner.live.snapshot import Snapshot
from tui.dashboard.view import GONE, Page
from tui.sheets import storm as sheets
from tui.sheets.forecast import forecast_lines, forecast_notes, forecast_plots, period_sheet
from tui.sheets.sheet import Link, Tone
from tui.sheets.switchgear import candidate_sheet, position_sheet

_POSITION_KEYS = "O records that the selected switch was operated. H holds or releases it."
_CANDIDATE_KEYS = "r reports the fault on the selected segment, and the outage continues."


def storm_detail(snapshot: Snapshot, link: Link) -> Page:
    if (report := snapshot.value(analyses.storm)) is None:
        return Page()
    if link.kind == "crews":
        return Page(
            {"main": sheets.fault_sheet(report, by_crew=True)},
            [(note, "warn") for note in report.notes],
        )
    if link.kind == "positions":
        return Page(
            {"main": position_sheet(report)},
            [*((note, "warn") for note in report.switchgear_notes), (_POSITION_KEYS, "dim")],
        )
    if link.kind == "candidates":
        return Page({"main": candidate_sheet(report)}, [(_CANDIDATE_KEYS, "dim")])
    if link.kind == "fault":
        repairs = sheets.fault_sheet(report)
        if (row := repairs.find(link)) is None or repairs.describe is None:
            return GONE
        lines: list[tuple[str, Tone]] = [
            (f"■ DANGER. {danger.text}", "bad")
            for danger in report.dangers
            if danger.target == link.id
        ]
        lines.append((repairs.describe(row), ""))
        return Page({"main": sheets.step_sheet(report, link.id)}, lines)
    loads = report.loads
    if not (own := loads["id"] == link.id).any():
        return Page(missing="They have power again. Esc goes back.")
    alike = np.all([loads[key] == loads[key][own][0] for key in ("since_s", "cause", "device")], 0)
    sheet = sheets.outage_sheet(
        report, {name: column[alike] for name, column in loads.items()}, by_load=True
    )
    return Page(
        {"main": replace(sheet, title="Loads without power")},
        [(n, "dim") for n in report.situation.notes],
    )


def forecast_detail(snapshot: Snapshot, link: Link) -> Page:
    if (outlook := snapshot.value(analyses.forecast)) is None:
        return Page()
    lines = forecast_lines(outlook)
    if notes := forecast_notes(outlook):
        lines.append((" ".join(notes), "dim"))
    return Page({"main": period_sheet(outlook)}, lines, forecast_plots(outlook))
