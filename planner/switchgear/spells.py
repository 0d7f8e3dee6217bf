"""When each load was without power during a storm, and why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf

import numpy as np

from planner.model.arrays import Array, Floats, Indices, Mask, pick
from planner.model.network import Network
from planner.switchgear.supply import Outcome, Supply
from planner.switchgear.wired import Wired
from planner.topology.supply import supplied_loads


@dataclass
class Cause:
    """With neither, it was switching. The segment is filled in when a trip's fault is found."""

    segment: str | None = None
    device: str | None = None  # that tripped, for a fault that nobody had found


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
        self._by_load: list[tuple[Indices, Floats, Floats, Array]] = []

    def note(
        self, at_s: float, state: Supply, outcome: Outcome, causes: Mapping[int, Cause]
    ) -> None:
        """`causes` has the sections in which a fault has just come. The nearest one is blamed."""
        for section in outcome.lit:
            if spell := self._dark.pop(section, None):
                self._ended.append((section, spell[0], at_s, spell[1]))
        blamed, darkened, circuit = dict(causes), set(outcome.darkened), state.circuit
        waiting = list(blamed)
        for section in waiting:
            for joint, other in circuit.beside[section]:
                if other in darkened and other not in blamed and not state.is_opened(joint):
                    blamed[other] = blamed[section]
                    waiting.append(other)
        for section in outcome.darkened:
            self._dark[section] = (at_s, blamed.get(section) or Cause())

    def begin_wiring(self, at_s: float, dead: Iterable[int]) -> None:
        self._dark = {section: (at_s, Cause()) for section in dead}

    def end_wiring(self, wired: Wired, at_s: float = inf) -> None:
        lasting = [(section, since, at_s, cause) for section, (since, cause) in self._dark.items()]
        spells = [spell for spell in self._ended + lasting if spell[1] < spell[2]]
        self._dark, self._ended = {}, []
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
        first, last = order[is_first], order[np.roll(is_first, -1)]
        return Spells(
            load=load[first],
            start_s=start_s[first],
            end_s=end_s[last],
            cause=np.array([each.segment for each in cause[first]], object),
            device=np.array([each.device for each in cause[first]], object),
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
