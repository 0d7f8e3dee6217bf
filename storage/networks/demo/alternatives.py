"""The example's investment alternatives: the four classic ones beside `unchanged`."""

from planner.model.packing import Packed, pack
from planner.model.table import Record

UNIT_COSTS = {
    "cable_type": "mv_rural_cable",
    "lv_cable_type": "lv_ground_cable",
    "remote_control": 90_000,
    "recloser": 220_000,
    "fuse": 25_000,
    "disconnector": 45_000,
    "lv_fuse_change": 3_000,
    "lv_line_per_km": 210_000,
    "bonding": 25_000,
}
_AS_CABLE = {"type": "mv_rural_cable", "conductor": None}
_REMOTE_H = 0.1
# Where the alternative `remote` adds a switch: a feeder's code, and the number of a trunk segment.
_NEW_REMOTE = (("N", 2), ("N", 7), ("N", 9), ("O", 5), ("O", 9), ("V", 3), ("V", 7), ("V", 9))


def demo_alternatives(segments: list[Record], switches: list[Record]) -> list[Record]:
    """A trunk segment is named as N-L6, for the sixth of feeder N, and a branch as N6-B."""
    return [_cabling(segments), _remote_control(switches), _recloser(), _second_feed()]


def _cabling(segments: list[Record]) -> Record:
    bare = [row for row in segments if row["type"] == "mv_overhead" and "-L" in str(row["id"])]
    length_km = sum(float(row["length_km"] or 0) for row in bare)
    return _alternative(
        "cabling",
        about="Cable the bare trunk lines",
        investment=520_000 * length_km,
        changes=[Packed("segments", str(row["id"]), _AS_CABLE) for row in bare],
    )


def _remote_control(switches: list[Record]) -> Record:
    upgraded = [
        Packed("switches", str(switch["id"]), {"switching_h": _REMOTE_H})
        for switch in switches
        if switch["kind"] == "disconnector"
        and switch["switching_h"] != _REMOTE_H
        and str(switch["segment"]).startswith(("N", "O", "V"))  # the feeders with bare line
        and "-B" not in str(switch["segment"])
    ]
    added = [
        _remote_switch(f"{code}-D{n}", f"{code}-L{n}", f"{code}{n - 1}") for code, n in _NEW_REMOTE
    ]
    return _alternative(
        "remote",
        about="Remote switches on the bare trunk lines",
        investment=90_000 * len(upgraded) + 135_000 * len(added),
        yearly_cost=18_000,
        changes=upgraded + added,
    )


def _recloser() -> Record:
    return _alternative(
        "breaker",
        about="A recloser halfway along Norrskog",
        investment=220_000,
        yearly_cost=3_000,
        changes=[_remote_switch("N-R6", "N-L6", "N5", kind="breaker")],
    )


def _second_feed() -> Record:
    line = {"from_node": "Neighbour", "to_node": "N11", "type": "mv_covered", "length_km": 3.5}
    return _alternative(
        "second-feed",
        about="A reserve feed to the far end of Norrskog",
        investment=2_400_000,
        yearly_cost=9_000,
        changes=[
            Packed(
                "sources",
                "Neighbour",
                {"voltage_kv": 11, "voltage_pu": 1.02, "short_circuit_mva": 60},
            ),
            Packed("segments", "N-Feed", line),
            _remote_switch("Neighbour", "N-Feed", "Neighbour", kind="breaker"),
            _remote_switch("Tie-N11", "N-Feed", "N11", open=True),
        ],
    )


def _remote_switch(name: str, segment: str, node: str, **more: object) -> Packed:
    row = {"segment": segment, "node": node, "kind": "disconnector", "switching_h": _REMOTE_H}
    return Packed("switches", name, row | more)


def _alternative(
    name: str, *, about: str, investment: float, changes: list[Packed], yearly_cost: float = 0
) -> Record:
    return {
        "id": name,
        "name": about,
        "investment": round(investment, -4),
        "yearly_cost": yearly_cost,
        "changes": pack(changes),
    }
