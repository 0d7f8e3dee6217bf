"""Seeded networks of any size."""

from random import Random

from planner.model.network import Network
from planner.model.states import default_states
from planner.model.table import Record, Table
from storage.networks.demo.equipment import RESOURCES, SPARES, TYPES

FEEDER_SEGMENTS = 250
_FIRST_LOW_VOLTAGE = 175
_FEEDERS_PER_STATION = 20
_PEAK_KW_PER_CUSTOMER = 1.2


def generate(size: int, *, deep: bool = False, electrical: bool = False) -> Network:
    """Feeders of 250 segments with a tie each, or one feeder that is `size` segments deep.

    A fifth of the segments have a switch, with four switching times. Three in ten are low voltage.
    With `electrical`, it is the same network with `_with_electrical_data`.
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
            starts_group = (step - _FIRST_LOW_VOLTAGE) % 5 == 0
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
    if electrical:
        rows |= _with_electrical_data(segments, switches, loads)
    return Network([default_states(), *(Table.from_records(n, r) for n, r in rows.items())])


def _with_electrical_data(
    segments: list[Record], switches: list[Record], loads: list[Record]
) -> dict[str, list[Record]]:
    """Stations of 20 feeders at 11 kV, and a transformer at the head of each low-voltage group.

    The feeders carry from a half to one and a half times the usual load, so that some ties can pick
    up a whole feeder and others cannot.
    """
    rng = Random(len(segments))
    load_factor = [rng.uniform(0.5, 1.5) for _ in range(0, len(segments), FEEDER_SEGMENTS)]
    for load in loads:
        feeder = int(str(load["node"])[1:]) // FEEDER_SEGMENTS
        load["peak_kw"] = round(
            _PEAK_KW_PER_CUSTOMER * load_factor[feeder] * int(load["customers"]), 1
        )
        load["average_kw"] = round(load["peak_kw"] / 2.5, 2)
    for number, segment in enumerate(segments):
        feeder, place = divmod(number, FEEDER_SEGMENTS)
        if segment.get("conductor") and (place - _FIRST_LOW_VOLTAGE) % 5 == 0:
            segment |= {
                "type": "transformer",
                "rating_kva": 315,
                "length_km": None,
                "conductor": None,
            }
        elif segment.get("conductor"):
            segment |= {"conductor": "Al 150", "length_km": round(segment["length_km"] / 4, 3)}
        elif place == 0:
            segment["from_node"] = f"source{feeder // _FEEDERS_PER_STATION}"
    for switch in switches:
        segment = segments[int(str(switch["segment"])[1:])]
        if switch["node"] == "source":
            switch["node"] = segment["from_node"]
        elif segment["type"] == "transformer":
            # The group's fuse moves to the low-voltage side.
            switch |= {
                "segment": f"s{int(str(segment['id'])[1:]) + 1}",
                "node": segment["to_node"],
                "rating_a": 100,
            }
    stations = dict.fromkeys(str(s["from_node"]) for s in segments[::FEEDER_SEGMENTS])
    supply: Record = {"voltage_kv": 11, "voltage_pu": 1.04, "short_circuit_mva": 500}
    return {"sources": [{"node": name, **supply} for name in stations]}


def forgotten(network: Network) -> Network:
    """The same columns with nothing derived from them, not even an index of the ids."""
    tables = [
        Table(t.name, {field: t[field] for field in t.fields}) for t in network.tables.values()
    ]
    return Network(tables, network.settings)
