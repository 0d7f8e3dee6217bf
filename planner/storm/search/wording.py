"""The search for faults in words."""

from collections.abc import Callable

from planner.model.network import Network
from planner.model.numbers import percent
from planner.model.problems import some_of
from planner.storm.search.advice import Search
from planner.storm.search.candidates import SoughtFault, suspected
from planner.storm.switching.dangers import added_rows
from planner.switchgear.events import PATROLS, READINGS, storms
from planner.switchgear.replay import played


def suspect_text(fault: SoughtFault) -> str:
    likely = some_of([f"{segment} ({percent(chance)})" for segment, chance in fault.candidates])
    where = f" It may be on {likely}." if likely else " No segment lies behind it."
    if fault.suspect.is_contradicted:
        where += " The indicators fit no single fault, so they are not trusted."
    if fault.suspect.basis == "trip":
        return f"{fault.device} has tripped, and its fault is not found.{where}"
    if fault.suspect.basis == "calls":
        return (
            f"By the calls, {fault.device} has probably tripped, and its fault is not found."
            f"{where} Report the trip once it is seen. Until then, take the line for live."
        )
    return (
        f"{fault.device} was opened with no fault known, so it is taken to have tripped.{where} "
        "If it was opened for work, hold it."
    )


def move_wording(search: Search) -> tuple[str, str]:
    """What to do next, and why."""
    move = search.move
    device = search.fault.device
    if move is None:
        return f"Check {device}", "No segment lies behind it. Record its closing once it is back."
    if move.kind == "trial":
        moves = ", ".join(f"{'open' if to_open else 'close'} {s}" for s, to_open in move.operations)
        return (
            f"TRIAL: {moves}",
            "First make sure that everyone is clear of the line: this may close onto the fault. "
            f"The chance that {device} holds is {percent(move.chance)}.",
        )
    if move.kind == "indicator":
        why = f"The chance that the fault behind {device} is beyond it is {percent(move.chance)}."
        return f"Read the indicator at {move.switch}", why
    why = f"The chance that the fault behind {device} is there is {percent(move.chance)}."
    return f"Patrol {some_of(move.segments)}", f"{why} Take the line for live."


def call_notes(network: Network, clock: Callable[[float], str]) -> list[str]:
    """What loads have told that the switches' positions do not account for."""
    if not storms(network):
        return []
    storm = played(network, -1)
    notes = []
    if loads := storm.powered_but_dead:
        notes.append(
            f"Power is reported at {some_of(loads)}, where the line is shown as dead. "
            "Something may feed it: take it for live, and record any switching that is missing."
        )
    if calls := storm.unexplained_calls:
        notes.append(
            f"No power is reported at {some_of(calls)}, since {clock(min(calls.values()))}, but no "
            "trip accounts for that. It may be a broken conductor that is live, or the customer's "
            "own fuse. Send someone to look. It counts as an outage once a fault is reported."
        )
    return notes


def unused_sign_notes(before: Network, after: Network) -> list[str]:
    """Tells of a new reading or patrol that bears on no search."""
    rows = [
        row for row in added_rows(before, after, "signs") if row["kind"] in (*READINGS, *PATROLS)
    ]
    if not rows:
        return []
    known = [each.suspect for each in suspected(before)]
    read = {name for each in suspected(after) for name, _ in each.suspect.readings}
    has_changed = known != [each.suspect for each in suspected(after)]
    unused = [
        str(row["target"])
        for row in rows
        if (row["target"] not in read if row["kind"] in READINGS else not has_changed)
    ]
    if not unused:
        return []
    return [
        f"What was told of {some_of(unused)} bears on no fault that is sought. It counts if a trip "
        "there is reported with an earlier time."
    ]
