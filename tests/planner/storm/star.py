"""A small storm whose order of repairs can be worked out by hand."""

from planner.api import Change, apply_changes
from tests.builders import TYPES, build, load, segment, switch
from tests.planner.storm.storms import hours_of, play, report

TIRELESS = {"drive_kmh": 1e9, "shift_h": 1000}


def star(resources=(), spares=(), rules=TIRELESS, **more):
    """Three fused lines from the source, and `far` behind `near`. All four have a fault.

    Each of `resources` is its id, resource, count, `after_h` and `strained_after_h`.
    """
    lines = {"near": "S", "far": "near", "mid": "S", "small": "S"}
    customers = {"near": 1, "far": 100, "mid": 30, "small": 10}
    network = build(
        sources=[{"node": "S"}],
        types=[TYPES[0] | {"part": "pole"}],
        segments=[segment(name, start, name) for name, start in lines.items()],
        switches=[switch(name, name, start, "fuse") for name, start in lines.items()],
        loads=[load(name, name, count) for name, count in customers.items()],
        resources=[
            dict(zip(("id", "resource", "count", "after_h", "strained_after_h"), r, strict=True))
            for r in resources
        ],
        spares=spares,
        **more,
    )
    network = apply_changes(network, [Change("settings", "storm", rules)])
    return play(network, *((0, "report", name) for name in ("small", "far", "mid", "near")))


def queue(network, hours=0):
    """The planned repairs in order of start: each one's segment, crew and hour of ending."""
    repairs = report(network, hours).plan.repairs
    return [(r.segment, r.crew, hours_of(r.end_s)) for r in repairs]
