"""What a reader must be told about devices that may fail, and about temporary faults."""

import numpy as np

from planner.model.network import Network, derived
from planner.model.problems import counted, some_of
from planner.model.states import Arrangement
from planner.reliability.scenarios import may_fail, scenarios
from planner.reliability.temporary import has_temporary_faults, without_breaker
from planner.topology.wiring import open_switches


@derived
def device_notes(network: Network, arrangement: Arrangement) -> list[str]:
    notes = _success_notes(network, arrangement) if may_fail(network) else []
    if has_temporary_faults(network):
        unprotected = network.segments.ids[without_breaker(network, arrangement)]
        if len(unprotected):
            notes.append(
                f"No breaker ahead of {counted(len(unprotected), 'segment')} "
                f"({some_of(unprotected)}), so a temporary fault there interrupts all that its "
                "source feeds. Add the breaker, if there is one."
            )
    return notes


def working_device_notes(network: Network) -> list[str]:
    """For a result that is about the network's shape, and not about chances."""
    if not may_fail(network):
        return []
    uncertain = network.switches.ids[network.switches["success"] < 1]
    return [
        "Paths, cuts and N-1 take every breaker, fuse and tie to work, though success is below 1 "
        f"for {counted(len(uncertain), 'switch', 'switches')} ({some_of(uncertain)})."
    ]


def _success_notes(network: Network, arrangement: Arrangement) -> list[str]:
    switches = network.switches
    notes = []
    if len(crowded := switches.ids[scenarios(network, arrangement).crowded]):
        most = network.settings.reliability.independent_devices
        notes.append(
            f"Taken to fail together with others, which overstates some outages: "
            f"{counted(len(crowded), 'switch', 'switches')} ({some_of(crowded)}). Raise "
            f"reliability.independent_devices from {most} to keep more apart, which takes longer."
        )
    # One that is normally open has a use for its success, even while it is closed.
    is_closed = ~open_switches(network, arrangement) & (switches["open"] == 0)
    uncertain = is_closed & (switches["success"] < 1)
    is_disconnector = switches["kind"] == "disconnector"
    if len(unused := switches.ids[uncertain & is_disconnector]):
        notes.append(f"success is not used for a closed disconnector: {some_of(unused)}.")
    is_instant = np.equal(switches["switching_h"], 0)
    if len(instant := switches.ids[uncertain & ~is_disconnector & is_instant]):
        notes.append(
            f"success has no effect where switching_h is 0: {some_of(instant)}. Give the time "
            "that it takes to open the device after it has failed."
        )
    return notes
