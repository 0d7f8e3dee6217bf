"""The public calculations. docs/python.md describes them; every other module may change."""

from collections.abc import Iterable

from planner.actions.ranking import ActionList
from planner.allocation.comparison import compare
from planner.allocation.matrix import Matrix
from planner.electrical.per_unit import LoadLevel
from planner.flow.analysis import Flow, load_flow
from planner.live.analyses import all_actions
from planner.model.change import Change, apply_changes
from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.results import read_only
from planner.model.states import AVERAGE, Conditions, conditions_of
from planner.optimiser.goals import Goal
from planner.optimiser.search import Plan, optimise
from planner.redundancy.load import LoadRedundancy, load_redundancy
from planner.redundancy.maintenance import Maintenance, maintenance
from planner.redundancy.system import SystemRedundancy, system_redundancy
from planner.reference.assessment import Assessment, assess_reference
from planner.reliability.analysis import Reliability, analyze_reliability
from planner.shock.assessment import ShockRisk, assess_shock
from planner.simulation.simulation import Simulation, simulate_years
from planner.spares.needs import SpareNeeds, spare_needs
from planner.structure.analysis import analyze_structure as structure
from planner.structure.diagram import parse_diagram
from planner.switchgear.conditions import as_switched

__all__ = [
    "Change",
    "InputError",
    "actions",
    "analyze",
    "apply_changes",
    "flow",
    "matrix",
    "optimize",
    "out_for_maintenance",
    "parse_diagram",
    "redundancy",
    "redundancy_of",
    "reference",
    "shock",
    "simulate",
    "spares",
    "structure",
]


def analyze(
    network: Network, state: str | Iterable[str] = AVERAGE, *, longer_than_h: Iterable[float] = ()
) -> Reliability:
    """Reliability in one state, or in one state from each of several groups."""
    return read_only(analyze_reliability(network, _conditions(network, state), longer_than_h))


def shock(network: Network, state: str | Iterable[str] = AVERAGE) -> ShockRisk:
    """Shock risk for each fuse that protects low-voltage segments."""
    return read_only(assess_shock(network, _conditions(network, state)))


def flow(
    network: Network, state: str | Iterable[str] = AVERAGE, *, load: LoadLevel = "peak"
) -> Flow:
    """Voltages, currents and losses as the network is switched, at "peak" or "mean" load."""
    return read_only(load_flow(network, _conditions(network, state), load))


def matrix(network: Network, group: str | None = None) -> Matrix:
    """The network's alternatives in the states of one group; by default the weather."""
    return read_only(compare(network, group))


def optimize(
    network: Network,
    *,
    risk_below: float | None = None,
    saidi_h: float | None = None,
    budget: float | None = None,
) -> Plan:
    """The cheapest measures for a goal, or the best for a budget."""
    return read_only(optimise(network, Goal(risk_below=risk_below, saidi_h=saidi_h, budget=budget)))


def spares(network: Network, state: str | Iterable[str] = AVERAGE) -> SpareNeeds:
    """The need for each spare part over its lead time."""
    return read_only(spare_needs(network, _conditions(network, state)))


def actions(network: Network, state: str | Iterable[str] = AVERAGE) -> ActionList:
    """What to do, in order."""
    return read_only(all_actions(network, _conditions(network, state)))


def redundancy(network: Network, state: str | Iterable[str] = AVERAGE) -> SystemRedundancy:
    """Segments by importance, the single points of failure, and which loads meet N-1."""
    return read_only(system_redundancy(network, _conditions(network, state)))


def redundancy_of(
    network: Network, load: str, state: str | Iterable[str] = AVERAGE
) -> LoadRedundancy:
    """A load's supply paths and minimal cuts, and what overlapping faults add."""
    return read_only(load_redundancy(network, _conditions(network, state), load))


def out_for_maintenance(
    network: Network, segment: str, state: str | Iterable[str] = AVERAGE
) -> Maintenance:
    """Who loses supply or N-1 while a segment is out, and the added risk in each state."""
    return read_only(maintenance(network, _conditions(network, state), segment))


def simulate(
    network: Network,
    years: int | None = None,
    seed: int = 0,
    *,
    state: str | None = None,
    alternatives: Iterable[str] = (),
    workers: int = 2,
) -> Simulation:
    """Years drawn at random, with the weather in spells unless one state is held."""
    names = [alternatives] if isinstance(alternatives, str) else alternatives
    return read_only(
        simulate_years(network, years, seed, state=state, alternatives=names, workers=workers)
    )


def reference(
    network: Network,
    *,
    saifi: float | None = None,
    saidi_h: float | None = None,
    years: int | None = None,
    seed: int | None = None,
    source_level: int | None = None,
) -> Assessment:
    """The reference-network assessment, against the reported SAIFI and SAIDI."""
    return read_only(
        assess_reference(
            network,
            reported_saifi=saifi,
            reported_saidi_h=saidi_h,
            years=years,
            seed=seed,
            source_level=source_level,
        )
    )


def _conditions(network: Network, state: str | Iterable[str]) -> Conditions:
    return as_switched(
        network, conditions_of(network, [state] if isinstance(state, str) else state)
    )
