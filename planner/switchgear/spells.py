"""When each load was without power during a storm, and why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf

import numpy as np

from planner.model.arrays import NONE, Array, Floats, Indices, Mask, pick
from planner.model.network import Network
from planner.model.times import seconds_of
from planner.switchgear.supply import Outcome, Supply
from planner.switchgear.wired import Wired
from planner.topology.supply import supplied_loads


@dataclass
class Cause:
    """With neither, it was switching. The segment is filled in when a trip's fault is found."""

    segment: str | None = None
    device: str | None = None  # that tripped, for a fault that nobody had found
    since_s: float = inf  # its first sign, if that came before its record


@dataclass(frozen=True, kw_only=True)
class Spells:
    """Unbroken times without power, of loads with customers, by load and then start."""

    load: Indices
    start_s: Floats
    end_s: Floats  # infinite while it lasts
    cause: Array  # the faulted segment, or None
    device: Array


NO_SPELLS = Spells(
    load=np.zeros(0, np.intp),
    start_s=np.zeros(0),
    end_s=np.zeros(0),
    cause=np.zeros(0, object),
    device=np.zeros(0, object),
)


class SpellLog:
    """Follows sections on each wiring, and gives the result by load, which outlasts a wiring."""

    def __init__(self, network: Network, first: Wired) -> None:
        self._network = network  # the present one, whose loads the result refers to
        self._at_first = self._normally_supplied(first)
        self._dark: dict[int, tuple[float, Cause]] = {}  # by section
        self._ended: list[tuple[int, float, float, Cause]] = []
        self._lit_s: dict[int, float] = {}  # by section: when it last got power back
        self._wiring_s = -inf  # when this wiring began
        generators = network.tables["generators"]
        self._generators = [  # each one's load, and from when until when
            (load, seconds_of(start), seconds_of(end) if end else inf)
            for load, start, end in zip(
                generators["load"],
                generators["connected_at"],
                generators["removed_at"],
                strict=True,
            )
        ]
        self._by_load: list[tuple[Indices, Floats, Floats, Array]] = []

    def note(
        self,
        at_s: float,
        state: Supply,
        outcome: Outcome,
        causes: Mapping[int, Cause],
        first_signs: Mapping[int, float],
    ) -> None:
        """`causes` has the sections in which a fault has just come. The nearest one is blamed.

        `first_signs` has those from which calls have come. An outage counts from the first.
        """
        self.end(at_s, outcome.lit)
        blamed = dict(causes)
        darkened = set(outcome.darkened)
        circuit = state.circuit
        waiting = list(blamed)
        for section in waiting:
            for switch_point, other in circuit.beside[section]:
                if other in darkened and other not in blamed and not state.is_opened(switch_point):
                    blamed[other] = blamed[section]
                    waiting.append(other)
        for section, called_s in first_signs.items():
            if section in blamed:
                blamed[section].since_s = min(blamed[section].since_s, called_s)
        for section in outcome.darkened:
            cause = blamed.get(section) or Cause()
            had_power_s = self._lit_s.get(section, self._wiring_s)
            self._dark[section] = (max(min(at_s, cause.since_s), had_power_s), cause)

    def end(self, at_s: float, sections: Iterable[int]) -> None:
        for section in sections:
            if spell := self._dark.pop(section, None):
                self._ended.append((section, spell[0], at_s, spell[1]))
                self._lit_s[section] = at_s

    def forget(self, sections: Iterable[int]) -> None:
        """These were only inferred to be without power."""
        for section in sections:
            self._dark.pop(section, None)

    def begin_wiring(self, at_s: float, dead: Iterable[int]) -> None:
        self._dark = {section: (at_s, Cause()) for section in dead}
        self._lit_s = {}
        self._wiring_s = at_s

    def end_wiring(self, wired: Wired, at_s: float = inf) -> None:
        lasting = [(section, since, at_s, cause) for section, (since, cause) in self._dark.items()]
        spells = [spell for spell in self._ended + lasting if spell[1] < spell[2]]
        self._dark = {}
        self._ended = []
        section = np.array([spell[0] for spell in spells], np.intp)
        number, load = _pairs(section, wired.section_of_load)
        if wired.network is not self._network:
            load = self._network.loads.rows_of(wired.network.loads.ids[load])
        counts = pick(self.is_counted(wired), load, False)
        number = number[counts]
        self._by_load.append(
            (
                load[counts],
                np.array([spell[1] for spell in spells], np.float64)[number],
                np.array([spell[2] for spell in spells], np.float64)[number],
                np.array([spell[3] for spell in spells], object)[number],
            )
        )

    def is_counted(self, wired: Wired) -> Mask:
        """By load: whether the normal switching supplies it, now or when the storm began."""
        counted: Mask = self._at_first | self._normally_supplied(wired)
        return counted

    def _normally_supplied(self, wired: Wired) -> Mask:
        supplied = supplied_loads(wired.network, wired.arrangement)
        if wired.network is self._network:
            return supplied
        return pick(supplied, wired.network.loads.rows_of(self._network.loads.ids), False)

    def spells(self) -> Spells:
        """A spell that begins just as another ends continues that one."""
        load, start_s, end_s, cause = map(np.concatenate, zip(*self._by_load, strict=True))
        order = np.lexsort((start_s, load))
        order = order[self._network.loads["customers"][load[order]] > 0]
        is_first = np.ones(len(order), np.bool_)
        is_first[1:] = (np.diff(load[order]) != 0) | (start_s[order][1:] != end_s[order][:-1])
        first = order[is_first]
        last = order[np.roll(is_first, -1)]
        spells = Spells(
            load=load[first],
            start_s=start_s[first],
            end_s=end_s[last],
            cause=np.array([each.segment for each in cause[first]], object),
            device=np.array([each.device for each in cause[first]], object),
        )
        for name, from_s, until_s in self._generators:
            row = self._network.loads.index.get(name, NONE)
            spells = _without(spells, load=row, from_s=from_s, until_s=until_s)
        return spells

    def has_generator(self, load: str, at_s: float) -> bool:
        return any(name == load and a <= at_s < b for name, a, b in self._generators)


def _without(spells: Spells, *, load: int, from_s: float, until_s: float) -> Spells:
    """Cuts out the time that a load had a generator. That may part one spell in two."""
    is_cut = (spells.load == load) & (spells.start_s < until_s) & (from_s < spells.end_s)
    if not is_cut.any():
        return spells
    rows = np.repeat(np.arange(len(is_cut)), 1 + is_cut)
    start_s = spells.start_s[rows]
    end_s = spells.end_s[rows]
    before, after = np.flatnonzero(is_cut[rows]).reshape(-1, 2).T
    end_s[before] = from_s
    start_s[after] = until_s
    is_left = start_s < end_s
    return Spells(
        load=spells.load[rows[is_left]],
        start_s=start_s[is_left],
        end_s=end_s[is_left],
        cause=spells.cause[rows[is_left]],
        device=spells.device[rows[is_left]],
    )


def _pairs(section_of_spell: Indices, section_of_load: Indices) -> tuple[Indices, Indices]:
    """Every spell with every load in its section: [5, 7] and [7, 5, 7] give 0-1, 1-0 and 1-2."""
    loads = np.flatnonzero(np.isin(section_of_load, section_of_spell))
    loads = loads[np.argsort(section_of_load[loads], kind="stable")]
    first = np.searchsorted(section_of_load[loads], section_of_spell, "left")
    count = np.searchsorted(section_of_load[loads], section_of_spell, "right") - first
    spell = np.repeat(np.arange(len(count)), count)
    within = np.arange(len(spell)) - (np.cumsum(count) - count)[spell]
    return spell, loads[first[spell] + within]
