"""What operators record in a storm, as changes. Each keeps the outage log up to date."""

from planner.storm.records.checks import plausible
from planner.storm.records.crews import assign_crew, call_off_crews, rest_crews
from planner.storm.records.faults import begin_repairs, clear_faults, report_faults
from planner.storm.records.holds import hold_switches, release_switches
from planner.storm.records.resources import call_help, connect_generators, remove_generators
from planner.storm.records.signs import report_calls, report_indicators, report_patrol
from planner.storm.records.switching import operate, record_trial, report_trips
from planner.storm.records.withdrawal import withdraw

__all__ = [
    "assign_crew",
    "begin_repairs",
    "call_help",
    "call_off_crews",
    "clear_faults",
    "connect_generators",
    "hold_switches",
    "operate",
    "plausible",
    "record_trial",
    "release_switches",
    "remove_generators",
    "report_calls",
    "report_faults",
    "report_indicators",
    "report_patrol",
    "report_trips",
    "rest_crews",
    "withdraw",
]
