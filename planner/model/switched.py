"""What stands now of the faults and switching that operators have recorded."""

from planner.model.network import Network, derived


@derived
def standing_faults(network: Network) -> dict[str, int]:
    """The segments with a fault that has not been cleared, and its row."""
    faults = network.tables["faults"]
    rows = zip(faults["segment"].tolist(), faults["cleared_at"].tolist(), strict=True)
    return {segment: row for row, (segment, cleared_at) in enumerate(rows) if cleared_at is None}


@derived
def switch_positions(network: Network) -> dict[str, str]:
    """`open` or `closed`, for each switch that has been left off its normal position."""
    operations = network.tables["operations"]
    rows = zip(operations["at"], operations["switch"], operations["position"], strict=True)
    latest = {switch: position for _, switch, position in sorted(rows, key=lambda row: row[0])}
    return {switch: position for switch, position in latest.items() if position != "normal"}
