"""What customers, meters, fault indicators and patrols tell."""

from collections.abc import Sequence
from datetime import datetime

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.switched import standing_faults
from planner.model.units import stamp
from planner.storm.outages.log import new_numbers, with_log
from planner.storm.records.checks import refuse, unknown
from planner.switchgear.events import Kind
from planner.switchgear.grid import planned_arrangement
from planner.topology.supply import supplied_loads


def report_calls(
    network: Network, loads: Sequence[str], at: datetime, *, has_power: bool = False
) -> list[Change]:
    refuse(unknown(loads, network.loads, "load"))
    is_supplied = supplied_loads(network, planned_arrangement(network))
    for name in loads:
        if not is_supplied[network.loads.index[name]]:
            raise InputError(
                f"{name} has no supply in the normal switching either. Check how it is connected."
            )
    return _signs(network, "power_back" if has_power else "power_lost", loads, at)


def report_indicators(
    network: Network, switches: Sequence[str], at: datetime, *, saw_fault: bool
) -> list[Change]:
    """Any switch will do, since its table may not tell that it has an indicator."""
    refuse(unknown(switches, network.switches, "switch"))
    return _signs(network, "fault_seen" if saw_fault else "fault_not_seen", switches, at)


def report_patrol(
    network: Network, segments: Sequence[str], at: datetime, *, whole_sections: bool = False
) -> list[Change]:
    """No fault was found on these, or on anything between the switches around them."""
    refuse(unknown(segments, network.segments, "segment"))
    for name in segments:
        if name in standing_faults(network):
            raise InputError(f"{name} has a fault. Withdraw that report if it was false.")
    return _signs(network, "section_clear" if whole_sections else "segment_clear", segments, at)


def _signs(network: Network, kind: Kind, targets: Sequence[str], at: datetime) -> list[Change]:
    pairs = zip(new_numbers(network.tables["signs"]), dict.fromkeys(targets), strict=False)
    values = {"kind": kind, "at": stamp(at)}
    return with_log(network, [Change("signs", k, values | {"target": name}) for k, name in pairs])
