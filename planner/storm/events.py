"""Fault reports, switching and repairs in order of time, divided into storms."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from planner.model.network import Network, derived
from planner.model.times import seconds_of
from planner.model.units import stamp

_CALM_S = 6 * 3600  # with everything normal, before a new storm begins


@dataclass(frozen=True)
class Event:
    at_s: float
    kind: Literal["report", "clear", "open", "closed", "normal"]
    target: str  # a segment or a switch


@derived
def storms(network: Network) -> list[list[Event]]:
    """A storm runs from a first event until no fault or switching is left, and that has held."""
    faults, operations = network.tables["faults"], network.tables["operations"]
    events = []
    for segment, reported, cleared in zip(
        faults["segment"], faults["reported_at"], faults["cleared_at"], strict=True
    ):
        events.append(Event(seconds_of(reported), "report", segment))
        events += [Event(seconds_of(cleared), "clear", segment)] if cleared else []
    events += map(
        Event, map(seconds_of, operations["at"]), operations["position"], operations["switch"]
    )
    found: list[list[Event]] = []
    standing: set[tuple[bool, str]] = set()
    for event in sorted(events, key=lambda event: event.at_s):
        if not found or (not standing and event.at_s - found[-1][-1].at_s >= _CALM_S):
            found.append([])
        found[-1].append(event)
        thing = (event.kind in ("report", "clear"), event.target)
        (standing.discard if event.kind in ("clear", "normal") else standing.add)(thing)
    return found


def as_of(network: Network, moment: datetime) -> Network:
    """The network with only what had happened by then."""
    limit, faults, operations = (
        stamp(moment),
        network.tables["faults"],
        network.tables["operations"],
    )
    unmade = {
        field: np.array([at if at and at <= limit else None for at in faults[field]], object)
        for field in ("cleared_at", "started_at")
    }
    faults = faults.with_columns(**unmade).edited({}, faults.ids[faults["reported_at"] > limit], ())
    return network.replaced(
        [faults, operations.edited({}, operations.ids[operations["at"] > limit], ())]
    ).at(moment)
