"""What must hold after each happening in a random storm."""

import numpy as np

from planner.api import analyze
from planner.storm.report import storm_report
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.off_normal import switch_statuses
from planner.switchgear.replay import present_state
from tests.planner.storm.field_flow import out_of_limits


def as_shown(storm):
    shown = storm.field.copy()
    statuses = switch_statuses(storm.network)
    shown.opened = {
        w["id"] for w in storm.rows["switches"] if w["open"] and w["id"] not in statuses
    }
    shown.opened |= {name for name, each in statuses.items() if each.position == "open"}
    shown.tripped = {name for name, each in statuses.items() if each.position == "tripped"}
    state = present_state(storm.network)
    shown.sources_off = {state.circuit.names[s] for s in state.tripped} & shown.sources
    return shown


def check_nobody_is_energised(storm, field):
    at_risk = storm.known | storm.sought | storm.searched | set(filter(None, storm.held.values()))
    assert at_risk.isdisjoint(field.joined_to_sources())


def check(storm):
    shown = as_shown(storm)
    assert shown.opened == storm.field.opened
    statuses = switch_statuses(storm.network).values()
    inferred = {status.id for status in statuses if status.is_inferred}
    assert shown.tripped - inferred <= storm.field.tripped, (
        "it counts on a trip that has not happened"
    )
    check_nobody_is_energised(storm, shown)
    for field in (shown, storm.field.copy()):
        for step in switching_advice(storm.network).steps:
            assert step.switch not in storm.held
            had_power = customers(storm, field)
            was_beyond = beyond_limits(storm, field)
            field.move(step.switch, step.action == "open")
            field.tripped -= {step.recloses, *step.also_recloses}
            field.sources_off -= set(step.switches_on)
            check_nobody_is_energised(storm, field)
            assert step.interrupts or had_power & storm.normally_live <= customers(storm, field)
            assert beyond_limits(storm, field) <= was_beyond, step

    if not overloads(storm, as_shown(storm)) and not storm.generators:
        assert not overloads(storm, shown), "the advice overloads a tie"


def beyond_limits(storm, field):
    """A generator has no electrical data, so nothing can be said while one runs."""
    has_data = "voltage_kv" in storm.rows["sources"][0] and not storm.generators
    return out_of_limits(storm.rows, field) if has_data else set()


def overloads(storm, field):
    """The ties without which more load would be lost than they can carry."""
    found = []
    for tie in [w for w in storm.rows["switches"] if "capacity_kw" in w]:
        without = field.copy()
        without.move(tie["id"], to_open=True)
        lost = field.joined_to_sources() - without.joined_to_sources()
        kw = sum(row["average_kw"] for row in storm.rows["loads"] if row["node"] in lost)
        found += [tie["id"]] * (kw > tie["capacity_kw"])
    return found


def customers(storm, field):
    nodes = {row["node"] for row in storm.rows["loads"] if row["customers"]}
    return nodes & field.joined_to_sources()


def check_figures(storm):
    """The storm report and the analysis agree with the positions that are shown."""
    live = as_shown(storm).joined_to_sources()
    loads = [row for row in storm.rows["loads"] if row["customers"]]
    dead = {row["id"] for row in loads if row["node"] not in live}
    assert dead == set(analyze(storm.network).unsupplied) & {row["id"] for row in loads}
    report = storm_report(storm.network.at(storm.now))
    if not storm.generators:
        out = {r["id"] for r in loads if r["id"] in dead and r["node"] in storm.normally_live}
        assert set(report.loads["id"]) == out
        is_open_ended = np.isin(report.waits_for, ["location", "release"])
        assert (np.isfinite(report.expected_s) | is_open_ended).all()
        assert (report.earliest_s <= report.latest_s).all()
        if (
            not storm.held
            and not storm.searching
            and all(each.candidates for each in report.suspected)
        ):
            assert np.isfinite(report.latest_s).all()
