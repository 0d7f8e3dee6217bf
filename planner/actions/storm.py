"""The present storm's place on the action list."""

from planner.actions.action import Action
from planner.model.problems import counted
from planner.storm.crews.roster import crew_text
from planner.storm.repairs.plan import Repair
from planner.storm.report import StormReport
from planner.storm.search.wording import move_wording, suspect_text
from planner.storm.switching.steps import Step
from planner.storm.switching.wording import step_wording


def storm_actions(report: StormReport) -> list[Action]:
    """Dangers, the switching, the search for faults, what the plan rests on, and the repairs."""
    dangers = [
        Action(
            ground="storm",
            kind="danger",
            target=danger.target,
            what="Stop the work: the line is not isolated",
            reason=danger.text,
            effect="Work may go on once every switch around it is recorded open.",
            evidence=("fault" if danger.is_fault else "switch", danger.target),
        )
        for danger in report.dangers
    ]
    dangers += [
        Action(
            ground="storm",
            kind="check",
            target=note.partition(" at ")[0],
            what="Look into a call that the switches do not account for",
            reason=note,
            effect="A line may be live where it is thought dead.",
            evidence=("messages", ""),
        )
        for note in report.call_notes
    ]
    searches = [
        Action(
            ground="storm",
            kind="locate",
            target=suspect.device,
            what=f"Find the fault behind {suspect.device}",
            reason=f"{suspect_text(suspect)} {'. '.join(move_wording(search))}",
            effect=f"It keeps {counted(suspect.customers, 'customer')} without power.",
            evidence=("candidates", ""),
        )
        for search in report.searches
        for suspect in [search.fault]
    ]
    searches[:0] = [
        Action(
            ground="storm",
            kind="call_off",
            target=each.device,
            what=f"Get {crew_text(each.crew)} clear of the line, and record that",
            reason="They were sent to search line on which no fault is sought any more.",
            effect="That line can then be fed.",
            evidence=("messages", ""),
        )
        for each in {each.device: each for each in report.in_the_way}.values()
    ]
    permanent = [
        Action(
            ground="storm",
            kind="make_permanent",
            target=segment,
            what="Make the temporary repair permanent",
            reason="It was repaired only for the time being.",
            effect="Clear its fault once more when that is done.",
            evidence=("segment", segment),
        )
        for segment in report.temporary
    ]
    preparations = [
        Action(
            ground="storm",
            kind="prepare",
            target=warning.partition(":")[0].partition(",")[0],
            what=warning,
            reason="The storm plan rests on it.",
            effect="",
            evidence=("crews", ""),
        )
        for warning in report.warnings
    ]
    # Only the end of the switching may wait: its order is what makes it safe.
    urgent = len(report.steps)
    while urgent and report.steps[urgent - 1].purpose == "normal":
        if report.steps[urgent - 1].restores:
            break
        urgent -= 1
    steps = [_switching_action(step) for step in report.steps]
    repairs = [_repair_action(report, repair) for repair in report.plan.repairs]
    first = report.steps_before_searches
    switching = [*steps[:first], *searches, *steps[first:urgent]]
    return dangers + switching + preparations + repairs + steps[urgent:] + permanent


def _switching_action(step: Step) -> Action:
    what, why = step_wording(step)
    effect = (
        f"Restores {counted(step.restores, 'customer')}."
        if step.restores
        else "Restores nobody by itself."
    )
    return Action(
        ground="storm",
        kind=step.action,
        target=step.switch,
        what=what,
        reason=why,
        effect=effect,
        evidence=("switch", step.switch),
    )


def _repair_action(report: StormReport, repair: Repair) -> Action:
    when = "under way" if repair.is_begun else f"from {report.clock(repair.start_s)}"
    waits = f" It waits for {repair.awaits}." if repair.awaits else ""
    return Action(
        ground="storm",
        kind="repair",
        target=repair.segment,
        what=f"Repair: {repair.crew}, {when}",
        reason=f"It holds up {counted(repair.customers_behind, 'customer')}.{waits}",
        effect=f"Restores {counted(repair.restores, 'customer')} "
        f"at about {report.clock(repair.end_s)}.",
        evidence=("fault", repair.segment),
    )
