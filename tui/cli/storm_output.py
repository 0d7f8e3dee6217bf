"""The storm report on standard output, as tables or JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from planner.storm.repairs import Repair
from planner.storm.report import StormReport
from planner.storm.switches import Suspected, SwitchStatus
from tui.cli import output as out
from tui.sheets import storm as sheets
from tui.sheets.sheet import texts
from tui.sheets.switchgear import candidate_sheet, position_sheet

_MOST_CANDIDATES = 20


def print_tables(report: StormReport) -> None:
    out.print_text("\n".join(text for text, _ in sheets.headline(report)))
    for sheet in (
        sheets.outage_sheet(report, report.outages, by_load=False),
        sheets.step_sheet(report),
        sheets.fault_sheet(report, by_crew=True),
        position_sheet(report),
    ):
        if len(sheet.ids):
            out.print_sheet(sheet)
    if any(suspect.candidates for suspect in report.suspected):
        out.print_sheet(candidate_sheet(report), _MOST_CANDIDATES, "--json and -o give them all.")


def print_json(report: StormReport, warnings: Sequence[str], notes: Sequence[str]) -> None:
    situation, loads = report.situation, report.loads
    for name in ("since", "expected"):
        loads[name] = texts(map(sheets.iso, loads.pop(f"{name}_s")))
    out.print_json(
        {
            "at": sheets.iso(situation.now_s),
            "faults": [_fault(repair) for repair in report.plan.repairs],
            "suspected": [_suspected(suspect) for suspect in report.suspected],
            "switches": [_switch(switch) for switch in report.switches],
            "customers_out": int(situation.customers_out),
            "customer_hours": situation.customer_hours,
            "compensation": situation.compensation,
            "falling_due": situation.falling_due,
            "next_due_at": sheets.iso(situation.next_due_s),
            "steps": [asdict(step) | {"restores": int(step.restores)} for step in report.steps],
            "loads": out.Records(loads),
            "warnings": warnings,
            "notes": notes,
        }
    )


def _fault(repair: Repair) -> dict[str, object]:
    return {
        "id": repair.fault,
        "segment": repair.segment,
        "reported_at": sheets.iso(repair.reported_s),
        "crew": repair.crew,
        "start": sheets.iso(repair.start_s),
        "end": sheets.iso(repair.end_s),
        "begun": repair.is_begun,
        "overdue_h": repair.overdue_h,
        "awaits": repair.awaits,
        "customers_behind": int(repair.customers_behind),
        "restores": int(repair.restores),
        "note": repair.note,
    }


def _suspected(suspect: Suspected) -> dict[str, object]:
    return {
        "device": suspect.device,
        "since": sheets.iso(suspect.since_s),
        "customers": int(suspect.customers),
        "candidates": [{"segment": name, "chance": chance} for name, chance in suspect.candidates],
    }


def _switch(switch: SwitchStatus) -> dict[str, object]:
    hold = switch.hold and {
        "reason": switch.hold.reason,
        "owner": switch.hold.owner,
        "since": sheets.iso(switch.hold.since_s),
        "keeps_dead": switch.hold.keeps_dead,
    }
    return {"id": switch.id, "position": switch.position, "normal": switch.normal, "hold": hold}
