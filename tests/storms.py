"""Plays storms on a network, and says by brute force who has power."""

from datetime import UTC, datetime, timedelta

from planner.api import apply_changes
from planner.storm import records
from planner.storm.report import storm_report
from tests import oracle

START = datetime(2026, 1, 10, tzinfo=UTC)


def at(hours):
    return START + timedelta(hours=hours)


def play(network, *events):
    """Each event is its hour, what happened, and to which segment or switch."""
    for hours, what, target in events:
        if what in ("open", "close"):
            changes = records.operate(network, [(target, what == "open")], at(hours))
        elif what == "hold":
            changes = records.hold_switches(
                network, [target], at(hours), reason="permit 7", owner="Eva"
            )
        else:
            record = {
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
