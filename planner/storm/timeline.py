"""When each section was without power during a storm."""

from dataclasses import dataclass

import numpy as np

from planner.model.arrays import NONE, Array, Floats, Indices, Mask, pick
from planner.model.network import Network, derived
from planner.storm.events import Event, storms
from planner.storm.grid import Grid, grid, planned_arrangement
from planner.topology.graph import search_tree


@dataclass(frozen=True)
class Spells:
    """Unbroken times without power, of sections with customers, by section and then start."""

    section: Indices
    start_s: Floats
    end_s: Floats  # infinite while it lasts
    cause: Array  # the faulted segment, or None for switching


@derived
def spells_of(network: Network, storm: int) -> Spells:
    """Feeders do not affect each other, so each round plays the next moment of every one."""
    site = grid(network, planned_arrangement(network))
    events, section, switch = _located(
        network, site, storms(network)[storm] if storms(network) else []
    )
    operated = np.zeros_like(site.normally_open)
    operated[switch[switch != NONE]] = True
    group = site.groups(~site.open_joints(site.normally_open & ~operated), section[section != NONE])
    joint = pick(site.links.of_switch, switch, NONE)
    event_group = np.where(
        section != NONE, pick(group, section, NONE), pick(site.group_of_joints(group), joint, NONE)
    )

    rounds: list[list[int]] = []
    moments: dict[int, dict[float, int]] = {}
    for number, (event, own) in enumerate(zip(events, event_group.tolist(), strict=True)):
        seen = moments.setdefault(own, {})
        if (turn := seen.setdefault(event.at_s, len(seen))) == len(rounds):
            rounds.append([])
        rounds[turn].append(number)

    is_open, faults = site.normally_open.copy(), np.zeros(site.size, np.intp)
    counted = (site.customers > 0) & ~site.dark(is_open, np.arange(0))
    since_s, cause = np.full(site.size, np.nan), np.full(site.size, None)
    parts: list[tuple[Array, ...]] = []
    for numbers in rounds:
        at_s, reported = np.full(site.size + 1, np.nan), dict[int, str]()
        for number in numbers:
            event, at_s[event_group[number]] = events[number], events[number].at_s
            if event.kind in ("report", "clear"):
                faults[section[number]] += 1 if event.kind == "report" else -1
                reported |= {int(section[number]): event.target} if event.kind == "report" else {}
            else:
                normal = site.normally_open[switch[number]]
                is_open[switch[number]] = normal if event.kind == "normal" else event.kind == "open"
        dark = site.dark(is_open, np.flatnonzero(faults)) & counted
        back, lost = (
            np.flatnonzero(~dark & ~np.isnan(since_s)),
            np.flatnonzero(dark & np.isnan(since_s)),
        )
        parts.append((back, since_s[back], at_s[group[back]], cause[back]))
        since_s[back], since_s[lost] = np.nan, at_s[group[lost]]
        cause[lost] = _nearest(site, is_open, group, reported)[lost] if len(lost) else None
    still = np.flatnonzero(~np.isnan(since_s))
    parts.append((still, since_s[still], np.full(len(still), np.inf), cause[still]))
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.lexsort((columns[1], columns[0]))
    return Spells(*(column[order] for column in columns))


def _located(
    network: Network, site: Grid, events: list[Event]
) -> tuple[list[Event], Indices, Indices]:
    """The events whose segment or switch is still there, and the section or switch of each."""
    is_fault = np.array([event.kind in ("report", "clear") for event in events], np.bool_)
    targets = [event.target for event in events]
    section = np.where(
        is_fault, pick(site.of_segment, network.segments.rows_of(targets), NONE), NONE
    )
    switch = np.where(is_fault, NONE, network.switches.rows_of(targets))
    known = np.flatnonzero((section != NONE) | (switch != NONE))
    return [events[number] for number in known], section[known], switch[known]


def _nearest(site: Grid, is_open: Mask, group: Indices, reported: dict[int, str]) -> Array:
    """For each section, the nearest of these faults within its own group."""
    links, faulted = site.links, np.array(list(reported), np.intp)
    inside = ~site.open_joints(is_open) & (group[links.one] == group[links.other])
    one = np.append(links.one[inside], faulted)
    other = np.append(links.other[inside], np.full(len(faulted), site.size))
    names = np.full(site.size + 1, None)
    names[faulted] = list(reported.values())
    tree = search_tree(site.size + 1, one, other, site.size)
    return pick(names, tree.topmost(tree.parent == site.size), None)
