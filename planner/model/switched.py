"""What stands now of the faults and switching that operators have recorded."""

from planner.model.network import Network, derived
from planner.model.table import Table
from planner.model.tables import STORM_TABLES


@derived
def standing_faults(network: Network) -> dict[str, int]:
    """The segments with a fault that has not been cleared, and its row."""
    return _not_ended(network.tables["faults"], "segment", "cleared_at")


@derived
def switch_positions(network: Network) -> dict[str, str]:
    """`open` or `closed`, for each switch that operators have left off its normal position."""
    operations = network.tables["operations"]
    times = operations["at"].tolist()
    switches = operations["switch"].tolist()
    positions = operations["position"].tolist()
    in_order = sorted(range(len(times)), key=times.__getitem__)
    latest = {switches[row]: positions[row] for row in in_order if positions[row] != "tripped"}
    return {switch: position for switch, position in latest.items() if position != "normal"}


@derived
def standing_trips(network: Network) -> list[str]:
    """The switches that were reported to have tripped, for a fault that has not been found."""
    operations = network.tables["operations"]
    rows = zip(operations["switch"], operations["position"], operations["resolved_at"], strict=True)
    return [switch for switch, position, resolved in rows if position == "tripped" and not resolved]


@derived
def standing_holds(network: Network) -> dict[str, int]:
    """The switches that are held, and the row of each hold."""
    return _not_ended(network.tables["holds"], "switch", "released_at")


@derived
def standing_calls(network: Network) -> list[str]:
    """The loads that have reported no power, and have not got it back."""
    signs = network.tables["signs"]
    rows = zip(signs["target"], signs["kind"], signs["resolved_at"], strict=True)
    return [load for load, kind, resolved in rows if kind == "power_lost" and not resolved]


@derived
def standing_generators(network: Network) -> dict[str, int]:
    """The loads that have a mobile generator, and its row."""
    return _not_ended(network.tables["generators"], "load", "removed_at")


@derived
def standing_searches(network: Network) -> list[int]:
    """The duties' rows for crews that were sent to look, and are not yet clear of the line."""
    duties = network.tables["duties"]
    rows = enumerate(zip(duties["kind"], duties["ended_at"], strict=True))
    return [row for row, (kind, ended_at) in rows if kind == "search" and not ended_at]


@derived
def temporary_repairs(network: Network) -> dict[str, int]:
    """The segments whose repair has yet to be made permanent, and the fault's row."""
    faults = network.tables["faults"]
    if not (faults["is_temporary"] == 1).any():
        return {}
    cleared = sorted((at, row) for row, at in enumerate(faults["cleared_at"]) if at)
    latest = {faults["segment"][row]: row for _, row in cleared}
    return {
        segment: row
        for segment, row in latest.items()
        if faults["is_temporary"][row] and not faults["made_permanent_at"][row]
        if segment in network.segments.index
    }


def has_storm_records(network: Network) -> bool:
    return any(len(network.tables[name]) for name in STORM_TABLES)


def is_disturbed(network: Network) -> bool:
    """Whether a fault, trip, call, hold, generator, search or any switching stands."""
    kinds = (
        standing_faults,
        standing_trips,
        standing_calls,
        standing_holds,
        standing_generators,
        standing_searches,
        switch_positions,
    )
    return any(standing(network) for standing in kinds)


def _not_ended(table: Table, name_field: str, end_field: str) -> dict[str, int]:
    rows = enumerate(zip(table[name_field].tolist(), table[end_field].tolist(), strict=True))
    return {name: row for row, (name, ended_at) in rows if ended_at is None}
