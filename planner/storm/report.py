"""Everything about the present storm, and its place on the action list."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from planner.allocation.actions.action import Action
from planner.model.arrays import Array, Columns, Floats, sums
from planner.model.network import Network
from planner.model.problems import counted
from planner.model.times import clock_text, moment_of, zone_named
from planner.storm.advice import switching_advice
from planner.storm.dangers import Danger, standing_dangers
from planner.storm.repairs import Repair, RepairPlan, repair_plan
from planner.storm.situation import Situation, situation
from planner.storm.steps import Step
from planner.storm.switches import Suspected, SwitchStatus, obstacles, suspected, switch_statuses
from planner.storm.wording import step_wording, suspect_text, switchgear_notes
from planner.switchgear.grid import present_grid


@dataclass(frozen=True, kw_only=True)
class StormReport:
    situation: Situation
    steps: list[Step]
    plan: RepairPlan
    zone: tzinfo
    currency: str
    overloads: list[str]
    dangers: list[Danger]
    switches: list[SwitchStatus]  # those off normal or held
    suspected: list[Suspected]
    switchgear_notes: list[str]
    expected_s: Floats  # for each load that is out
    waits_for: Array

    @property
    def notes(self) -> list[str]:
        return [
            *(danger.text for danger in self.dangers),
            *map(suspect_text, self.suspected),
            *self.switchgear_notes,
            *self.warnings,
            *self.situation.notes,
        ]

    @property
    def warnings(self) -> list[str]:
        return self.overloads + self.plan.notes

    @property
    def loads(self) -> Columns:
        """Those without power, with the time they can expect it back."""
        loads = {name: column for name, column in self.situation.loads.items() if name != "row"}
        return loads | {"expected_s": self.expected_s, "waits_for": self.waits_for}

    @property
    def outages(self) -> Columns:
        """The same, with those that share a cause, a start and an end gathered in one row."""
        loads = self.loads
        alike = ("cause", "since_s", "expected_s", "device", "waits_for")
        keys = list(zip(*(loads[name].tolist() for name in alike), strict=True))
        first: dict[object, int] = {}
        row = np.array([first.setdefault(key, number) for number, key in enumerate(keys)], np.intp)
        rows = sorted(first.values(), key=lambda number: (keys[number][1], -keys[number][2]))
        totals = {
            name: sums(row, loads[name], len(keys))[rows] for name in ("customers", "compensation")
        }
        return {name: column[rows] for name, column in loads.items()} | totals

    def clock(self, seconds: float) -> str:
        return clock_text(moment_of(seconds), self.zone) if np.isfinite(seconds) else "–"


def storm_report(network: Network) -> StormReport:
    now, about = situation(network), network.settings.network
    advice, plan = switching_advice(network), repair_plan(network, now)
    section = present_grid(network).of_load[now.loads["row"]]
    expected_s, obstacle = plan.restored_s[section], obstacles(network)[section]
    waits_for = np.where(plan.needs_repair[section], "repair", "switching").astype(object)
    return StormReport(
        situation=now,
        steps=advice.steps,
        plan=plan,
        zone=zone_named(about.timezone),
        currency=about.currency,
        overloads=advice.overloads,
        dangers=standing_dangers(network),
        switches=list(switch_statuses(network).values()),
        suspected=suspected(network),
        switchgear_notes=switchgear_notes(network),
        expected_s=expected_s,
        waits_for=np.where(np.isinf(expected_s) & obstacle.astype(bool), obstacle, waits_for),
    )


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
    searches = [
        Action(
            ground="storm",
            kind="locate",
            target=suspect.device,
            what=f"Find the fault behind {suspect.device}",
            reason=suspect_text(suspect),
            effect=f"It keeps {counted(suspect.customers, 'customer')} without power.",
            evidence=("candidates", ""),
        )
        for suspect in report.suspected
    ]
    preparations = [
        Action(
            "storm",
            "prepare",
            warning.partition(":")[0].partition(",")[0],
            warning,
            "The storm plan rests on it.",
            "",
            ("crews", ""),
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
    return dangers + steps[:urgent] + searches + preparations + repairs + steps[urgent:]


def _switching_action(step: Step) -> Action:
    what, why = step_wording(step)
    effect = (
        f"Restores {counted(step.restores, 'customer')}."
        if step.restores
        else "Restores nobody by itself."
    )
    return Action("storm", step.action, step.switch, what, why, effect, ("switch", step.switch))


def _repair_action(report: StormReport, repair: Repair) -> Action:
    when = "under way" if repair.is_begun else f"from {report.clock(repair.start_s)}"
    waits = f" It waits for {repair.awaits}." if repair.awaits else ""
    return Action(
        "storm",
        "repair",
        repair.segment,
        f"Repair: {repair.crew}, {when}",
        f"It holds up {counted(repair.customers_behind, 'customer')}.{waits}",
        f"Restores {counted(repair.restores, 'customer')} at about {report.clock(repair.end_s)}.",
        ("fault", repair.segment),
    )
