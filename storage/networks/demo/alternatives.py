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


def demo_alternatives(segments: list[Record], switches: list[Record]) -> list[Record]:
    trunks = [s for s in segments if s["type"] == "mv_overhead" and "-L" in str(s["id"])]
    cabling: list[Packed] = [("segments", str(s["id"]), {"type": "mv_rural_cable"}) for s in trunks]
    cabled_km = sum(float(s["length_km"] or 0) for s in trunks)

    on_trunks = [
        w for w in switches if w["kind"] == "disconnector" and "-B" not in str(w["segment"])
    ]
    manual = [w for w in on_trunks if w["switching_h"] != 0.1 and str(w["segment"])[0] in "NOV"]
    remote: list[Packed] = [("switches", str(w["id"]), {"switching_h": 0.1}) for w in manual]
    new = [_remote(f"{f}-D{n}", f"{f}-L{n}", f"{f}{n - 1}") for f, n in _NEW_REMOTE]

    breaker = _remote("N-R6", "N-L6", "N5", kind="breaker")
    line = {"from_node": "Neighbour", "to_node": "N11", "type": "mv_covered", "length_km": 3.5}
    feed: list[Packed] = [
        ("sources", "Neighbour", {}),
        ("segments", "N-Feed", line),
        _remote("Neighbour", "N-Feed", "Neighbour", kind="breaker"),
        _remote("Tie-N11", "N-Feed", "N11", open=True),
    ]
    return [
        _alternative("cabling", "Cable the bare trunk lines", 520_000 * cabled_km, cabling),
        _alternative(
            "remote",
            "Remote switches on the bare trunk lines",
            90_000 * len(remote) + 135_000 * len(new),
            remote + new,
            18_000,
        ),
        _alternative("breaker", "A recloser halfway along Norrskog", 220_000, [breaker], 3_000),
        _alternative(
            "second-feed", "A reserve feed to the far end of Norrskog", 2_400_000, feed, 9_000
        ),
    ]


_NEW_REMOTE = (("N", 2), ("N", 7), ("N", 9), ("O", 5), ("O", 9), ("V", 3), ("V", 7), ("V", 9))


def _remote(name: str, segment: str, node: str, **more: object) -> Packed:
    row = {"segment": segment, "node": node, "kind": "disconnector", "switching_h": 0.1}
    return "switches", name, row | more


def _alternative(
    name: str, about: str, cost: float, changes: list[Packed], yearly: float = 0
) -> Record:
    return {
        "id": name,
        "name": about,
        "investment": round(cost, -4),
        "yearly_cost": yearly,
        "changes": pack(changes),
    }
