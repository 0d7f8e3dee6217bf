"""Everything about the present storm."""

from dataclasses import dataclass
from datetime import tzinfo
from functools import partial

import numpy as np

from planner.model.arrays import Array, Columns, Floats, sums
from planner.model.network import Network
from planner.model.switched import temporary_repairs
from planner.model.times import seconds_text, zone_named
from planner.model.units import HOUR_S
from planner.storm.crews.duties import Searcher, searchers, searchers_in_the_way
from planner.storm.outages.generators import (
    GeneratorSite,
    generator_notes,
    generator_sites,
    on_generators,
)
from planner.storm.outages.situation import Situation, situation
from planner.storm.repairs.plan import RepairPlan, repair_plan
from planner.storm.search.advice import Search, searches
from planner.storm.search.candidates import SoughtFault
from planner.storm.search.wording import call_notes, suspect_text
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.beyond_limits import broken_limits
from planner.storm.switching.dangers import Danger, standing_dangers
from planner.storm.switching.off_normal import SwitchStatus, obstacles, switch_statuses
from planner.storm.switching.reclosing import due_to_reclose
from planner.storm.switching.steps import Step
from planner.storm.switching.wording import switchgear_notes
from planner.switchgear.grid import present_grid


@dataclass(frozen=True, kw_only=True)
class StormReport:
    situation: Situation
    steps: list[Step]
    plan: RepairPlan
    zone: tzinfo
    currency: str
    overloads: list[str]  # of a tie's capacity
    broken_limits: list[str]  # of voltage and current
    dangers: list[Danger]
    switches: list[SwitchStatus]  # those off normal or held
    searches: list[Search]  # those that keep the most customers out first
    switchgear_notes: list[str]
    call_notes: list[str]  # of lines that may be live though they seem dead
    searchers: list[Searcher]
    in_the_way: list[Searcher]  # those of them who hold supply back
    to_reclose: list[str]
    generators: list[str]  # the loads that have one
    generator_notes: list[str]
    generator_sites: list[GeneratorSite]
    temporary: list[str]  # segments whose repair has yet to be made permanent
    soon_h: float

    # For each load that is out.
    expected_s: Floats
    earliest_s: Floats
    latest_s: Floats
    waits_for: Array  # `switching`, `repair`, a fault's `location`, or a hold's or crew's `release`

    @property
    def suspected(self) -> list[SoughtFault]:
        return [search.fault for search in self.searches]

    @property
    def steps_before_searches(self) -> int:
        """How many steps go first. The later ones only prepare a repair, or lead back to normal."""
        at_risk = {danger.target for danger in self.dangers}
        for count in range(len(self.steps), 0, -1):
            step = self.steps[count - 1]
            is_for_work_area = step.purpose == "isolate" and step.fault is None
            if step.restores or step.fault in at_risk or is_for_work_area:
                return count
        return 0

    @property
    def notes(self) -> list[str]:
        return [
            *(danger.text for danger in self.dangers),
            *self.call_notes,
            *map(suspect_text, self.suspected),
            *self.switchgear_notes,
            *self.warnings,
            *self.situation.notes,
        ]

    @property
    def warnings(self) -> list[str]:
        return self.broken_limits + self.overloads + self.plan.notes + self.generator_notes

    @property
    def loads(self) -> Columns:
        """Those without power, with the time they can expect it back."""
        loads = {name: column for name, column in self.situation.loads.items() if name != "row"}
        return loads | {
            "expected_s": self.expected_s,
            "earliest_s": self.earliest_s,
            "latest_s": self.latest_s,
            "waits_for": self.waits_for,
        }

    @property
    def outages(self) -> Columns:
        """The same, with those that share a cause, a start and an end gathered in one row."""
        loads = self.loads
        alike = ("cause", "since_s", "expected_s", "device", "waits_for", "earliest_s", "latest_s")
        keys = list(zip(*(loads[name].tolist() for name in alike), strict=True))
        # `row` has, for each load, the first load that is like it: keys [x, y, x] give [0, 1, 0].
        first: dict[object, int] = {}
        row = np.array([first.setdefault(key, number) for number, key in enumerate(keys)], np.intp)
        since_s = loads["since_s"].tolist()
        expected_s = loads["expected_s"].tolist()
        rows = sorted(first.values(), key=lambda number: (since_s[number], -expected_s[number]))
        totals = {
            name: sums(row, loads[name], len(keys))[rows] for name in ("customers", "compensation")
        }
        return {name: column[rows] for name, column in loads.items()} | totals

    def customers_near(self, limit_h: float) -> float:
        """Those who reach a limit soon, unless power comes back sooner than is sure."""
        loads = self.situation.loads
        left_h = limit_h - loads["out_h"]
        may_pass = self.latest_s >= self.situation.now_s + HOUR_S * left_h
        return float(loads["customers"][(left_h > 0) & (left_h <= self.soon_h) & may_pass].sum())

    def clock(self, seconds: float) -> str:
        return seconds_text(seconds, self.zone)


def storm_report(network: Network) -> StormReport:
    now = situation(network)
    about = network.settings.network
    advice = switching_advice(network)
    plan = repair_plan(network, now)
    section = present_grid(network).of_load[now.loads["row"]]
    expected_s = plan.restored_s[section]
    obstacle = obstacles(network)[section]
    earliest_s = plan.earliest_s[section]
    latest_s = plan.latest_s[section]
    waits_for = np.where(plan.needs_repair[section], "repair", "switching").astype(object)
    waits_for = np.where(np.isinf(expected_s) & obstacle.astype(bool), obstacle, waits_for)
    waits_for[np.isinf(expected_s) & np.isfinite(latest_s)] = "location"
    waits_for[plan.awaits_crew[section]] = "release"
    back_s = np.where(np.isinf(expected_s), (earliest_s + latest_s) / 2, expected_s)
    zone = zone_named(about.timezone)
    return StormReport(
        situation=now,
        steps=advice.steps,
        plan=plan,
        zone=zone,
        currency=about.currency,
        overloads=advice.overloads,
        broken_limits=[each.text for each in broken_limits(network)],
        dangers=standing_dangers(network),
        switches=list(switch_statuses(network).values()),
        searches=searches(network),
        switchgear_notes=switchgear_notes(network),
        call_notes=call_notes(network, partial(seconds_text, zone=zone)),
        searchers=searchers(network),
        in_the_way=searchers_in_the_way(network),
        to_reclose=due_to_reclose(network, now.now_s),
        generators=list(on_generators(network)),
        generator_notes=generator_notes(network),
        generator_sites=generator_sites(network, now.loads, back_s, now.now_s),
        temporary=list(temporary_repairs(network)),
        soon_h=network.settings.storm.soon_h,
        expected_s=expected_s,
        earliest_s=earliest_s,
        latest_s=latest_s,
        waits_for=waits_for,
    )
