"""The sections and switch points of the network in a storm, with each section's load."""

from dataclasses import dataclass

from planner.model.arrays import Floats, Indices, Mask, sums
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.states import Arrangement, conditions_of, current_states
from planner.topology.capacity import section_kw
from planner.topology.graph import components
from planner.topology.switch_points import SwitchPoints, switch_points
from planner.topology.wiring import sections


@dataclass(frozen=True)
class Grid:
    points: SwitchPoints
    of_segment: Indices  # each segment's section
    of_load: Indices  # each load's section
    customers: Floats  # by section
    kw: Floats  # by section

    @property
    def size(self) -> int:
        return self.points.sections

    def parts(self, joined: Mask) -> Indices:
        """By section: a number that it shares with all that the `joined` switch points reach."""
        _, part = components(self.size, self.points.one[joined], self.points.other[joined])
        return part


@derived
def planned_arrangement(network: Network) -> Arrangement:
    """What the current states have taken out of service, before any fault."""
    return conditions_of(network, current_states(network).values()).arrangement


@derived
def load_sections(network: Network, arrangement: Arrangement) -> Indices:
    return sections(network, arrangement).of_node.take(load_nodes(network))


@derived
def grid(network: Network, arrangement: Arrangement) -> Grid:
    points = switch_points(network, arrangement)
    parts = sections(network, arrangement)
    of_load = load_sections(network, arrangement)
    return Grid(
        points=points,
        of_segment=parts.of_segment,
        of_load=of_load,
        customers=sums(of_load, network.loads["customers"], parts.count),
        kw=section_kw(network, arrangement),
    )


def present_grid(network: Network) -> Grid:
    return grid(network, planned_arrangement(network))
