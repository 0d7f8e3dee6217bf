"""What every record is checked for: a time that can be, and names that exist."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from planner.model.arrays import NONE
from planner.model.network import Network
from planner.model.problems import InputError, Problem, suggestion
from planner.model.switched import standing_faults
from planner.model.table import Table
from planner.model.times import clock_text, zone_named
from planner.model.units import stamp
from planner.switchgear.wired import WiringLookup

_CLOCK_SLACK = timedelta(minutes=5)
_LONGEST_AGO = timedelta(days=3653)


def plausible(at: datetime, now: datetime) -> datetime:
    if at > now + _CLOCK_SLACK:
        raise InputError(
            f"{stamp(at)} is in the future. Record what has happened, or check the time zone."
        )
    if at < now - _LONGEST_AGO:
        raise InputError(f"{stamp(at)} is over ten years ago. Check the year.")
    return at


def switch_then(wired: WiringLookup, name: str) -> int:
    if (switch := wired.device(name)) == NONE:
        raise InputError(f"{name} was added to the network after that time. Give a later one.")
    return switch


def clock(network: Network, at: str) -> str:
    return clock_text(datetime.fromisoformat(at), zone_named(network.settings.network.timezone))


def standing_keys(network: Network, segments: Sequence[str], at: datetime) -> list[str]:
    standing = standing_faults(network)
    refuse(
        [
            Problem(f"'{name}' has no standing fault.{suggestion(name, standing)}")
            for name in segments
            if name not in standing
        ]
    )
    faults = network.tables["faults"]
    for name in segments:
        if stamp(at) < (reported := faults["reported_at"][standing[name]]):
            when = clock(network, reported)
            raise InputError(f"That is before the fault on {name} was reported, at {when}.")
    return [faults.ids[standing[name]] for name in segments]


def unknown(names: Collection[str], table: Table, noun: str) -> list[Problem]:
    if not names:
        return [Problem(f"Name a {noun}.")]
    missing = [name for name in names if name not in table.index]
    return [
        Problem(f"There is no {noun} '{name}'.{suggestion(name, table.index)}") for name in missing
    ]


def refuse(problems: list[Problem]) -> None:
    if problems:
        raise InputError(problems)
