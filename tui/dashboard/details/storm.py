"""What lies behind a fault, an outage, the crews and the forecast."""

from dataclasses import replace

from planner.live import analyses
from planner.live.snapshot import Snapshot
from tui.dashboard.view import GONE, Page
from tui.sheets import storm as sheets
from tui.sheets.forecast import forecast_lines, forecast_notes, forecast_plots, period_sheet
from tui.sheets.sheet import Link


def storm_detail(snapshot: Snapshot, link: Link) -> Page:
    if (report := snapshot.value(analyses.storm)) is None:
        return Page()
    if link.kind == "crews":
        return Page(
            {"main": sheets.fault_sheet(report, by_crew=True)},
            [(note, "warn") for note in report.notes],
        )
    if link.kind == "fault":
        repairs = sheets.fault_sheet(report)
        if (row := repairs.find(link)) is None or repairs.describe is None:
            return GONE
        return Page({"main": sheets.step_sheet(report, link.id)}, [(repairs.describe(row), "")])
    loads = report.loads
    if not (own := loads["id"] == link.id).any():
        return Page(missing="They have power again. Esc goes back.")
    alike = (loads["since_s"] == loads["since_s"][own][0]) & (
        loads["cause"] == loads["cause"][own][0]
    )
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
