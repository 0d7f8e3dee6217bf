"""One wiring of the network, and how a storm's state carries over from it to the next."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import NONE, Indices
from planner.model.links import nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement
from planner.switchgear.circuit import circuit
from planner.switchgear.grid import load_sections, planned_arrangement
from planner.switchgear.state import SwitchState
from planner.topology.wiring import sections


@derived
def normal_state(network: Network, arrangement: Arrangement) -> SwitchState:
    """It is shared, so change only a copy."""
    state = SwitchState(circuit(network, arrangement))
    state.settle()
    return state


@derived
def _segments_by_section(network: Network, arrangement: Arrangement) -> tuple[Indices, Indices]:
    """The segments' rows in order of section, and where each section begins among them.

    Segments in the sections [1, 0, 1] give the rows [1, 0, 2] and the beginnings [0, 1, 3].
    """
    parts = sections(network, arrangement)
    rows = np.argsort(parts.of_segment, kind="stable")
    return rows, np.searchsorted(parts.of_segment[rows], np.arange(parts.count + 1))


@dataclass(frozen=True)
class WiringLookup:
    """Finds the sections and switches that the records name. What is not there gives NONE."""

    network: Network
    arrangement: Arrangement

    @classmethod
    def of(cls, network: Network) -> "WiringLookup":
        return cls(network, planned_arrangement(network))

    @property
    def normal(self) -> SwitchState:
        return normal_state(self.network, self.arrangement)

    @property
    def section_of_load(self) -> Indices:
        return load_sections(self.network, self.arrangement)

    def segment_rows(self, section: int) -> Indices:
        by_section, starts = _segments_by_section(self.network, self.arrangement)
        return by_section[starts[section] : starts[section + 1]]

    def segment_names(self, section: int) -> list[str]:
        return list(self.network.segments.ids[self.segment_rows(section)])

    def section(self, segment: str) -> int:
        row = self.network.segments.index.get(segment)
        if row is None:
            return NONE
        return int(sections(self.network, self.arrangement).of_segment[row])

    def switch(self, name: str) -> int:
        return self.network.switches.index.get(name, NONE)

    def device(self, name: str) -> int:
        """A switch, or else a source's own protection."""
        if name in self.network.switches.index or name not in self.network.sources.index:
            return self.switch(name)
        return self.normal.circuit.first_source + self.network.sources.index[name]

    def load_section(self, load: str) -> int:
        row = self.network.loads.index.get(load)
        return NONE if row is None else int(self.section_of_load[row])

    def switch_from(self, earlier: "WiringLookup", switch: int) -> int:
        """The number that a switch, or a source's protection, of an earlier wiring has here."""
        old = earlier.normal.circuit
        new = self.normal.circuit
        if not old.is_source(switch):
            return self.switch(old.names[switch])
        row = self.network.sources.index.get(old.names[switch])
        return NONE if row is None else new.first_source + row

    def sections_from(self, earlier: "WiringLookup", old_sections: Iterable[int]) -> frozenset[int]:
        """The sections here that hold any segment or node of these earlier ones."""
        if not (wanted := list(old_sections)):
            return frozenset()
        old = sections(earlier.network, earlier.arrangement)
        new = sections(self.network, self.arrangement)
        old_segments = earlier.network.segments
        # Their segments and nodes are found again by name. Those that are gone give NONE.
        rows = self.network.segments.rows_of(old_segments.ids[np.isin(old.of_segment, wanted)])
        at_end = np.isin(old.of_node[nodes(earlier.network).of_end], wanted)
        names = np.append(old_segments["from_node"], old_segments["to_node"])[at_end]
        node = nodes(self.network).numbers(names)
        found = np.append(new.of_segment[rows[rows != NONE]], new.of_node[node[node != NONE]])
        return frozenset(found.tolist())


def carried_over(old: SwitchState, earlier: WiringLookup, later: WiringLookup) -> SwitchState:
    """The trips, holds, searches and suspects on the later wiring, which has no voltage yet."""
    new = SwitchState(later.normal.circuit)
    for old_switch, old_side in old.tripped.items():
        switch = later.switch_from(earlier, old_switch)
        if switch != NONE and new.circuit.is_protective[switch] and new.circuit.sides(switch):
            side = old.circuit.sides(old_switch).index(old_side)
            new.trip(switch, new.circuit.sides(switch)[side])
    for old_switch, kept_dead in old.holds.items():
        if (switch := later.switch_from(earlier, old_switch)) != NONE:
            new.hold(switch, later.sections_from(earlier, kept_dead))
    for duty, area in old.searched.items():
        new.set_searched(duty, later.sections_from(earlier, area))
    for key, suspect in old.suspects.items():
        if (switch := later.switch_from(earlier, suspect.device)) != NONE:
            candidates = later.sections_from(earlier, suspect.sections)
            set_aside = later.sections_from(earlier, suspect.set_aside)
            moved = replace(suspect, device=switch, sections=candidates, set_aside=set_aside)
            new.set_suspect(key, moved)
    return new
