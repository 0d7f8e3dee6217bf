"""Plays storms on a network, and says by brute force who has power."""

from datetime import UTC, datetime, timedelta
from functools import partial

from planner.api import apply_changes
from planner.storm import records
from planner.storm.report import storm_report
from tests.planner.reliability import oracle

START = datetime(2026, 1, 10, tzinfo=UTC)


def at(hours):
    return START + timedelta(hours=hours)


def hours_of(seconds):
    return round(float(seconds - START.timestamp()) / 3600, 4)


def play(network, *events):
    """Each event is its hour, what happened, and to which segment, switch, load or crew."""
    for hours, what, target in events:
        if what in ("open", "close"):
            changes = records.operate(network, [(target, what == "open")], at(hours))
        elif what in ("held", "failed"):
            changes = records.record_trial(network, target, at(hours), has_held=what == "held")
        elif what == "withdraw":
            changes = records.withdraw(network, [target])
        elif what == "hold":
            changes = records.hold_switches(
                network, [target], at(hours), reason="permit 7", owner="Eva"
            )
        else:
            record = {
                "call": records.report_calls,
                "power": partial(records.report_calls, has_power=True),
                "seen": partial(records.report_indicators, saw_fault=True),
                "unseen": partial(records.report_indicators, saw_fault=False),
                "patrol": records.report_patrol,
                "send": partial(records.assign_crew, crew="Eva"),
                "call off": records.call_off_crews,
                "rest": records.rest_crews,
                "help": records.call_help,
                "generator": records.connect_generators,
                "no generator": records.remove_generators,
                "trip": records.report_trips,
                "report": records.report_faults,
                "clear": records.clear_faults,
                "begin": records.begin_repairs,
            }
            changes = record[what](network, [target], at(hours))
        network = apply_changes(network, changes)
    return network


def report(network, hours):
    return storm_report(network.at(at(hours)))


def live(
    rows,
    faults,
    stays_in_zone=lambda w: w["kind"] == "disconnector" and not w.get("open"),
    carries=lambda w: not w.get("open"),
):
    """The segments and nodes that have power."""
    zones = oracle.flood(rows, [("segment", name) for name in faults], stays_in_zone)
    return oracle.flood(rows, [("node", s["node"]) for s in rows["sources"]], carries, zones)


def powered(rows, faults, **rules):
    reached = live(rows, faults, **rules)
    return {
        row["id"] for row in rows["loads"] if ("node", row["node"]) in reached and row["customers"]
    }
