"""What operators have recorded, in order of time and divided into storms."""

from dataclasses import dataclass
from math import inf
from typing import Literal, cast

from planner.model.network import Network, derived
from planner.model.times import seconds_of

CALM_S = 6 * 3600  # with everything normal, before a new storm begins

Kind = Literal[
    # A fault on a segment is reported, or is repaired.
    "report",
    "clear",
    # A switch is moved. `normal` is back to its normal position, whichever that is.
    "open",
    "closed",
    "normal",
    # A trip is reported, or the search for its fault ends.
    "tripped",
    "resolved",
    # A switch is held, or released.
    "hold",
    "release",
    # The wiring is edited.
    "rewire",
    # Signs: what loads, fault indicators and patrols tell.
    "power_lost",
    "power_back",
    "fault_seen",
    "fault_not_seen",
    "segment_clear",
    "section_clear",
    # A `power_lost` no longer stands.
    "call_resolved",
    # A load gets a mobile generator, or that is removed.
    "generator_on",
    "generator_off",
    # A crew is sent to look for a fault, or is clear of that line.
    "crew_out",
    "crew_clear",
]
UNDOES: dict[Kind, Kind] = {  # each key ends what its value began
    "clear": "report",
    "resolved": "tripped",
    "release": "hold",
    "call_resolved": "power_lost",
    "generator_off": "generator_on",
    "crew_clear": "crew_out",
}
MOVES: tuple[Kind, ...] = ("open", "closed", "normal")
READINGS: tuple[Kind, ...] = ("fault_seen", "fault_not_seen")
PATROLS: tuple[Kind, ...] = ("segment_clear", "section_clear")
SIGNS: tuple[Kind, ...] = ("power_lost", "power_back", *READINGS, *PATROLS)


@dataclass(frozen=True)
class Event:
    at_s: float
    kind: Kind
    target: str  # a segment, a switch or a load
    record: str  # the id of its row
    is_for_limit: bool = False  # an opening that was advised, to limit a back-feed


@derived
def storms(network: Network) -> list[list[Event]]:
    """A storm runs from a first event until nothing of it stands, and `CALM_S` has then passed."""
    found: list[list[Event]] = []
    standing: set[tuple[Kind | Literal["switch"], str]] = set()
    last_s = -inf  # of the latest event that was no rewiring
    for event in sorted(_events(network), key=lambda event: event.at_s):
        if not standing and event.at_s - last_s >= CALM_S:
            if event.kind == "rewire":
                continue
            found.append([])
        found[-1].append(event)
        if event.kind != "rewire":
            last_s = event.at_s
        if event.kind in ("open", "closed"):
            standing.add(("switch", event.target))
        elif event.kind == "normal":
            standing.discard(("switch", event.target))
        elif event.kind in UNDOES:
            standing.discard((UNDOES[event.kind], event.record))
        elif event.kind in UNDOES.values():
            standing.add((event.kind, event.record))
    return found


def _events(network: Network) -> list[Event]:
    events: list[Event] = []

    def add(
        at: str | None, kind: Kind, target: str, record: str, *, is_for_limit: bool = False
    ) -> None:
        if at:
            events.append(
                Event(
                    at_s=seconds_of(at),
                    kind=kind,
                    target=target,
                    record=record,
                    is_for_limit=is_for_limit,
                )
            )

    faults = network.tables["faults"]
    for key, segment, reported_at, cleared_at in zip(
        faults.ids, faults["segment"], faults["reported_at"], faults["cleared_at"], strict=True
    ):
        add(reported_at, "report", segment, key)
        add(cleared_at, "clear", segment, key)
    for row in network.tables["operations"].records():
        switch = str(row["switch"])
        key = str(row["id"])
        position = cast(Kind, row["position"])
        add(cast(str, row["at"]), position, switch, key, is_for_limit=bool(row["is_for_limit"]))
        add(cast(str | None, row["resolved_at"]), "resolved", switch, key)
    holds = network.tables["holds"]
    for key, switch, held_at, released_at in zip(
        holds.ids, holds["switch"], holds["held_at"], holds["released_at"], strict=True
    ):
        add(held_at, "hold", switch, key)
        add(released_at, "release", switch, key)
    signs = network.tables["signs"]
    for key, kind, target, at, resolved_at in zip(
        signs.ids, signs["kind"], signs["target"], signs["at"], signs["resolved_at"], strict=True
    ):
        add(at, kind, target, key)
        add(resolved_at, "call_resolved", target, key)
    for row in network.tables["generators"].records():
        load = str(row["load"])
        key = str(row["id"])
        add(cast(str, row["connected_at"]), "generator_on", load, key)
        add(cast(str | None, row["removed_at"]), "generator_off", load, key)
    for row in network.tables["duties"].records():
        if row["kind"] == "search" and row["crew"]:
            device = str(row["device"])
            key = str(row["id"])
            add(cast(str, row["at"]), "crew_out", device, key)
            add(cast(str | None, row["ended_at"]), "crew_clear", device, key)
    rewirings = network.tables["rewirings"]
    for key, at in zip(rewirings.ids, rewirings["at"], strict=True):
        add(at, "rewire", "", key)
    return events
