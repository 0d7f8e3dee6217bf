"""Small networks with electrical data, and the load flow's tables by id."""

from math import sqrt

from tests.builders import build, load, segment, switch

WIRE = {"id": "wire", "per": "km", "failure_rate": 0.1, "repair_h": 4, "exposed": True}
GIVEN = {"r_ohm_per_km": 0.5, "x_ohm_per_km": 0.4, "max_a": 200}


def by_id(table, key):
    return dict(zip(table["id"], table[key].tolist(), strict=True))


def receiving_pu(kv, r_ohm, x_ohm, mw, mvar=0.0):
    """The textbook's closed form for one load behind one impedance, fed at 1 pu."""
    half = kv**2 / 2 - (mw * r_ohm + mvar * x_ohm)
    return sqrt(half + sqrt(half**2 - (mw**2 + mvar**2) * (r_ohm**2 + x_ohm**2))) / kv


def one_line(settings=None, *, kind="wire", km=10, kw=1000, source=None, **line):
    """A source of 10 kV, the segment L, and a load at a with cos φ = 1."""
    return build(
        settings,
        sources=[{"node": "S", "voltage_kv": 10} | (source or {})],
        types=[WIRE | GIVEN],
        segments=[segment("L", "S", "a", kind, km, **line)],
        loads=[load("a", "a", peak_kw=kw, average_kw=kw / 2, power_factor=1)],
    )


def three_feeders(*, breakers=True, source=None):
    """Rows. From S at 10 kV, A, B and C each run over two lines of 5 km to a load of 1 MW."""
    return {
        "sources": [{"node": "S", "voltage_kv": 10} | (source or {})],
        "types": [WIRE | GIVEN, WIRE | {"id": "bare"}],
        "segments": [
            segment(name, one, other, "wire", 5)
            for feeder in "ABC"
            for name, one, other in [
                (feeder, "S", f"{feeder}1"),
                (f"{feeder}-end", f"{feeder}1", f"{feeder}2"),
            ]
        ],
        "switches": [switch(name, name, "S", "breaker") for name in "ABC" if breakers],
        "loads": [
            load(f"{name}2", f"{name}2", peak_kw=1000, average_kw=400, power_factor=1)
            for name in "ABC"
        ],
    }
