"""The storm report on standard output, as tables or JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from planner.model.arrays import Columns
from planner.storm.repairs.plan import PlannedSearch, Repair
from planner.storm.report import StormReport
from planner.storm.search.advice import Search
from planner.storm.search.wording import move_wording
from planner.storm.switching.off_normal import SwitchStatus
from planner.storm.switching.steps import Step
from tui.cli import output as out
from tui.sheets.sheet import texts
from tui.sheets.storm.outages import generator_sheet, outage_sheet
from tui.sheets.storm.repairs import fault_sheet
from tui.sheets.storm.search import candidate_sheet, search_sheet
from tui.sheets.storm.situation import summary
from tui.sheets.storm.switching import position_sheet, step_sheet
from tui.sheets.times import iso

_MOST_CANDIDATES = 20
_MOST_GENERATORS = 3
_LIMIT_KEYS = ("kind", "target", "value", "allowed", "text")
_ALL = "--json and -o give them all."


def print_tables(report: StormReport) -> None:
    out.print_text("\n".join(text for text, _ in summary(report)))
    for sheet, most in (
        (outage_sheet(report, report.outages, by_load=False), None),
        (step_sheet(report), None),
        (search_sheet(report), None),
        (fault_sheet(report, by_crew=True), None),
        (position_sheet(report), None),
        (candidate_sheet(report), _MOST_CANDIDATES),
        (generator_sheet(report), _MOST_GENERATORS),
    ):
        if len(sheet.ids):
            out.print_sheet(sheet, most, _ALL)


def print_json(report: StormReport, warnings: Sequence[str], notes: Sequence[str]) -> None:
    planned = {id(each.search): each for each in report.plan.searches}
    out.print_json(
        {
            **totals(report),
            "faults": [_fault(repair) for repair in report.plan.repairs],
            "suspected": [_suspected(each, planned.get(id(each))) for each in report.searches],
            "switches": [_switch(switch) for switch in report.switches],
            "steps": [_step(step) for step in report.steps],
            "to_reclose": report.to_reclose,
            "to_call": report.plan.to_call,
            "to_order": report.plan.to_order,
            "generators": report.generators,
            "generator_sites": [
                asdict(s) | {"customers": int(s.customers)} for s in report.generator_sites
            ],
            "temporary": report.temporary,
            "loads": out.Records(with_iso_times(report.loads)),
            "warnings": warnings,
            "notes": notes,
        }
    )


def totals(report: StormReport) -> dict[str, object]:
    situation = report.situation
    return {
        "at": iso(situation.now_s),
        "customers_out": int(situation.customers_out),
        "customer_hours": situation.customer_hours,
        "compensation": situation.compensation,
        "falling_due": situation.falling_due,
        "next_due_at": iso(situation.next_due_s),
    }


def with_iso_times(columns: Columns) -> Columns:
    """`since_s` becomes `since`, and so on."""
    return {
        name.removesuffix("_s"): texts(map(iso, column)) if name.endswith("_s") else column
        for name, column in columns.items()
    }


def _step(step: Step) -> dict[str, object]:
    return asdict(step) | {
        "restores": int(step.restores),
        "interrupts": int(step.interrupts),
        "limit": step.limit and {key: getattr(step.limit, key) for key in _LIMIT_KEYS},
    }


def _fault(repair: Repair) -> dict[str, object]:
    return {
        "id": repair.fault,
        "segment": repair.segment,
        "reported_at": iso(repair.reported_s),
        "crew": repair.crew,
        "start": iso(repair.start_s),
        "end": iso(repair.end_s),
        "begun": repair.is_begun,
        "given": repair.is_given,
        "overdue_h": repair.overdue_h,
        "awaits": repair.awaits,
        "customers_behind": int(repair.customers_behind),
        "restores": int(repair.restores),
        "note": repair.note,
    }


def _suspected(search: Search, planned: PlannedSearch | None) -> dict[str, object]:
    fault = search.fault
    move = search.move
    next_move = move and {
        "kind": move.kind,
        "text": ". ".join(move_wording(search)),
        "hours": move.hours,
        "chance": move.chance,
        "switch": move.switch,
        "segments": move.segments,
        "operations": [
            {"switch": switch, "action": "open" if to_open else "close"}
            for switch, to_open in move.operations
        ],
    }
    return {
        "device": fault.device,
        "basis": fault.suspect.basis,
        "since": iso(fault.since_s),
        "customers": int(fault.customers),
        "candidates": [{"segment": name, "chance": chance} for name, chance in fault.candidates],
        "next": next_move,
        "why_no_trial": search.why_no_trial,
        "crew": planned and planned.crew,
        "start": planned and iso(planned.start_s),
        "begun": bool(planned and planned.is_begun),
    }


def _switch(switch: SwitchStatus) -> dict[str, object]:
    hold = switch.hold and {
        "reason": switch.hold.reason,
        "owner": switch.hold.owner,
        "since": iso(switch.hold.since_s),
        "keeps_dead": switch.hold.keeps_dead,
    }
    return {
        "id": switch.id,
        "position": switch.position,
        "normal": switch.normal,
        "hold": hold,
        "inferred": switch.is_inferred,
    }
