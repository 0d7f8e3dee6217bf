"""When each load was without power during a storm, and why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from planner.model.arrays import NONE, Array, Floats, Indices, Mask, pick
from planner.model.network import Network
from planner.model.times import seconds_of
from planner.switchgear.supply import Outcome, Supply
from planner.switchgear.wired import WiringLookup
from planner.topology.supply import supplied_loads


@dataclass
class Cause:
    """Why power was lost. With neither a segment nor a device, it was switching."""

    segment: str | None = None  # filled in when a trip's fault is found
    device: str | None = None  # that tripped, for a fault that nobody had found
    since_s: float = inf  # its first sign, if that came before its record


@dataclass(frozen=True, kw_only=True)
class Spells:
    """Unbroken times without power, of loads with customers, by load and then start."""

    load: Indices
    start_s: Floats
    end_s: Floats  # infinite while it lasts
    cause: Array  # the faulted segment, or None
    device: Array  # the one that tripped, or None


NO_SPELLS = Spells(
    load=np.zeros(0, np.intp),
    start_s=np.zeros(0),
    end_s=np.zeros(0),
    cause=np.zeros(0, object),
    device=np.zeros(0, object),
)


class _LoadSpells(NamedTuple):
    """The spells on one wiring."""

    load: Indices
    start_s: Floats
    end_s: Floats
    cause: Array  # of `Cause`


class SpellLog:
    """Follows sections on each wiring, and gives the result by load, which outlasts a wiring."""

    def __init__(self, network: Network, first: WiringLookup) -> None:
        self._network = network  # the present one, whose loads the result refers to
        self._at_first = self._normally_supplied(first)
        self._dead: dict[int, tuple[float, Cause]] = {}  # by section: since when, and why
        self._ended: list[tuple[int, float, float, Cause]] = []  # section, start, end, cause
        self._energised_s: dict[int, float] = {}  # by section: when it last got power back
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
        self._by_load: list[_LoadSpells] = []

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
        self.end(at_s, outcome.energised)
        blamed = dict(causes)
        now_dead = set(outcome.de_energised)
        circuit = state.circuit
        waiting = list(blamed)
        for section in waiting:
            for switch_point, other in circuit.beside[section]:
                if other in now_dead and other not in blamed and not state.is_opened(switch_point):
                    blamed[other] = blamed[section]
                    waiting.append(other)
        for section, called_s in first_signs.items():
            if section in blamed:
                blamed[section].since_s = min(blamed[section].since_s, called_s)
        for section in outcome.de_energised:
            cause = blamed.get(section) or Cause()
            had_power_s = self._energised_s.get(section, self._wiring_s)
            self._dead[section] = (max(min(at_s, cause.since_s), had_power_s), cause)

    def end(self, at_s: float, sections: Iterable[int]) -> None:
        for section in sections:
            if spell := self._dead.pop(section, None):
                since_s, cause = spell
                self._ended.append((section, since_s, at_s, cause))
                self._energised_s[section] = at_s

    def forget(self, sections: Iterable[int]) -> None:
        """These were only inferred to be without power."""
        for section in sections:
            self._dead.pop(section, None)

    def begin_wiring(self, at_s: float, dead: Iterable[int]) -> None:
        self._dead = {section: (at_s, Cause()) for section in dead}
        self._energised_s = {}
        self._wiring_s = at_s

    def end_wiring(self, wired: WiringLookup, at_s: float = inf) -> None:
        lasting = [(section, since, at_s, cause) for section, (since, cause) in self._dead.items()]
        spells = [
            (section, start_s, end_s, cause)
            for section, start_s, end_s, cause in self._ended + lasting
            if start_s < end_s
        ]
        self._dead = {}
        self._ended = []
        sections, starts_s, ends_s, causes = zip(*spells, strict=True) if spells else [()] * 4
        spell, load = _spell_load_pairs(np.array(sections, np.intp), wired.section_of_load)
        if wired.network is not self._network:
            load = self._network.loads.rows_of(wired.network.loads.ids[load])
        is_counted = pick(self.is_counted(wired), load, otherwise=False)
        spell = spell[is_counted]
        self._by_load.append(
            _LoadSpells(
                load=load[is_counted],
                start_s=np.array(starts_s, np.float64)[spell],
                end_s=np.array(ends_s, np.float64)[spell],
                cause=np.array(causes, object)[spell],
            )
        )

    def is_counted(self, wired: WiringLookup) -> Mask:
        """By load: whether the normal switching supplies it, now or when the storm began."""
        counted: Mask = self._at_first | self._normally_supplied(wired)
        return counted

    def _normally_supplied(self, wired: WiringLookup) -> Mask:
        supplied = supplied_loads(wired.network, wired.arrangement)
        if wired.network is self._network:
            return supplied
        return pick(supplied, wired.network.loads.rows_of(self._network.loads.ids), otherwise=False)

    def spells(self) -> Spells:
        """A spell that begins just as another ends continues that one."""
        load, start_s, end_s, cause = map(np.concatenate, zip(*self._by_load, strict=True))
        order = np.lexsort((start_s, load))
        order = order[self._network.loads["customers"][load[order]] > 0]
        # With one load's 0-2 h, 2-5 h and 7-8 h, `is_first` is [yes, no, yes]: 0-5 h and 7-8 h.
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
        return any(
            name == load and from_s <= at_s < until_s for name, from_s, until_s in self._generators
        )


def _without(spells: Spells, *, load: int, from_s: float, until_s: float) -> Spells:
    """Cuts out the time that a load had a generator. That may part one spell in two."""
    is_cut = (spells.load == load) & (spells.start_s < until_s) & (from_s < spells.end_s)
    if not is_cut.any():
        return spells
    # Each spell that is cut is listed twice, for before and after. 0-9 h less 2-4 h gives 0-2 h
    # and 4-9 h. A part that has no length is then dropped.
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


def _spell_load_pairs(
    section_of_spell: Indices, section_of_load: Indices
) -> tuple[Indices, Indices]:
    """Pairs every spell with every load in its section.

    Spells in the sections [5, 7] and loads in [7, 5, 7] give spells [0, 1, 1] and loads [1, 0, 2].
    """
    loads = np.flatnonzero(np.isin(section_of_load, section_of_spell))
    loads = loads[np.argsort(section_of_load[loads], kind="stable")]
    # By spell: where its loads begin in `loads`, which is in order of section, and how many.
    first = np.searchsorted(section_of_load[loads], section_of_spell, "left")
    count = np.searchsorted(section_of_load[loads], section_of_spell, "right") - first
    spell = np.repeat(np.arange(len(count)), count)
    within = np.arange(len(spell)) - (np.cumsum(count) - count)[spell]  # [0, 0, 1] above
    return spell, loads[first[spell] + within]
