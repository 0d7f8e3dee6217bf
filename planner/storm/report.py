"""Everything about the present storm, and its place on the action list."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from planner.allocation.actions.action import Action
from planner.model.arrays import Columns, sums
from planner.model.network import Network
from planner.model.problems import counted
from planner.model.times import clock_text, moment_of, zone_named
from planner.storm.repairs import Repair, RepairPlan, repair_plan
from planner.storm.situation import Situation, situation
from planner.storm.switching import Step, switching_advice


@dataclass(frozen=True)
class StormReport:
    situation: Situation
    steps: list[Step]
    plan: RepairPlan
    zone: tzinfo
    currency: str
    overloads: list[str]

    @property
    def notes(self) -> list[str]:
        return self.warnings + self.situation.notes

    @property
    def warnings(self) -> list[str]:
        return self.overloads + self.plan.notes

    @property
    def loads(self) -> Columns:
        """Those without power, with the time they can expect it back."""
        loads = dict(self.situation.loads)
        section = loads.pop("section")
        waits_for = np.where(self.plan.needs_repair[section], "repair", "switching").astype(object)
        return loads | {"expected_s": self.plan.restored_s[section], "waits_for": waits_for}

    @property
    def outages(self) -> Columns:
        """The same, with those that share a cause, a start and an end gathered in one row."""
        loads = self.loads
        keys = list(
            zip(
                loads["cause"], loads["since_s"].tolist(), loads["expected_s"].tolist(), strict=True
            )
        )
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
    steps = switching_advice(network).steps
    return StormReport(
        now,
        steps,
        repair_plan(network, now),
        zone_named(about.timezone),
        about.currency,
        switching_advice(network).overloads,
    )


def step_wording(step: Step) -> tuple[str, str]:
    """What to do, and why."""
    what = f"{step.action.capitalize()} {step.switch}"
    what += f", then reclose {step.recloses}" if step.recloses else ""
    why = {
        "isolate": f"Isolates the fault on {step.fault}.",
        "limit": "Keeps the tie within its capacity.",
        "restore": f"Feeds around the fault on {step.fault}."
        if step.fault
        else "Brings supply back.",
        "normal": "Returns the network to normal.",
    }[step.purpose]
    return what, why


def storm_actions(report: StormReport) -> list[Action]:
    """The switching, what the plan rests on, the repairs in order, and the return to normal."""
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
    steps = [_switching_action(step) for step in report.steps if step.purpose != "normal"]
    repairs = [_repair_action(report, repair) for repair in report.plan.repairs]
    last = [_switching_action(step) for step in report.steps if step.purpose == "normal"]
    return steps + preparations + repairs + last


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
