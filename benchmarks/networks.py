"""Seeded networks of any size."""

from random import Random

from planner.model.network import Network
from planner.model.states import default_states
from planner.model.table import Record, Table
from storage.networks.demo.equipment import RESOURCES, SPARES, TYPES

FEEDER_SEGMENTS = 250


def generate(size: int, *, deep: bool = False) -> Network:
    """Feeders of 250 segments with a tie each, or one feeder that is `size` segments deep.

    A fifth of the segments have a switch, with four switching times. Three in ten are low voltage.
    """
    rng = Random(size)
    segments: list[Record] = []
    switches: list[Record] = []
    loads: list[Record] = []

    def add_switch(segment: int, node: str, kind: str, hours: float, **more: float) -> None:
        row: Record = {"id": f"w{segment}", "segment": f"s{segment}", "node": node, "kind": kind}
        switches.append(row | {"switching_h": hours, **more})

    def add_segment(number: int, one: str, other: str, kind: str, **more: str) -> None:
        row: Record = {"id": f"s{number}", "from_node": one, "to_node": other, "type": kind}
        segments.append(row | {"length_km": round(rng.uniform(0.05, 0.4), 3), **more})

    per_feeder = size if deep else FEEDER_SEGMENTS
    medium: list[str] = []
    for number in range(size):
        step = number % per_feeder
        node = f"n{number}"
        if step == per_feeder - 1 and not deep:
            other = f"n{(number - step + per_feeder) % size + 100}"
            add_segment(number, medium[-1], other, "mv_rural_cable")
            add_switch(number, other, "disconnector", rng.choice([0.1, 1.0]), open=True)
            continue
        if step == 0:
            medium = ["source"]
        if step >= 0.7 * per_feeder and not deep:
            starts_group = (step - 175) % 5 == 0
            above = rng.choice(medium[1:]) if starts_group else f"n{number - 1}"
            add_segment(number, above, node, "lv_aerial_bundled", conductor="Al 50")
            if starts_group:
                add_switch(number, above, "fuse", 1.0, rating_a=rng.choice([20, 25, 35]))
        else:
            above = medium[-1] if deep else rng.choice(medium[-4:][step > 0 and step < 4 :])
            add_segment(number, above, node, rng.choice(["mv_overhead", "mv_rural_cable"]))
            medium.append(node)
            if step == 0:
                add_switch(number, above, "breaker", 0.1)
            elif (draw := rng.random()) < 0.04:
                add_switch(number, above, "fuse", 1.0)
            elif draw < 0.2:
                add_switch(number, above, "disconnector", rng.choice([0.1, 0.5, 1.0, 2.0]))
        if rng.random() < 0.5:
            customers = rng.randint(1, 12)
            row: Record = {"id": f"l{number}", "node": node, "customers": customers}
            loads.append(row | {"average_kw": 2.0 * customers, "annual_cost": 7400})
    rows = {"sources": [{"node": "source"}], "segments": segments, "switches": switches}
    rows |= {"loads": loads, "types": TYPES, "spares": SPARES, "resources": RESOURCES}
    return Network([default_states(), *(Table.from_records(n, r) for n, r in rows.items())])


def forgotten(network: Network) -> Network:
    """The same columns with nothing derived from them, not even an index of the ids."""
    tables = [
        Table(t.name, {field: t[field] for field in t.fields}) for t in network.tables.values()
    ]
    return Network(tables, network.settings)
