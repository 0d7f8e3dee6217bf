"""Networks so small that their figures can be worked out by hand."""

from planner.model.packing import pack
from tests.builders import build, load, segment, switch

ONE_STATE = [{"id": "usual", "probability": 1}]


def line_type(**fields):
    """Overhead line with 0.1 faults per km and year. Every repair takes exactly 10 h."""
    usual = {"per": "km", "failure_rate": 0.1, "repair_h": 10, "repair_cv": 0, "exposed": True}
    return {"id": "line"} | usual | fields


def one_line(settings=None, *, line=None, customers=None, alternative=None, **tables):
    """S -CB- L (1 km) - a, where 10 households take 100 kW. The weather never changes.

    `line` changes the line's type, and `customers` the load. The alternative `perfect` rebuilds L
    so that it never fails, which adds 300,000 to the network's value.
    """
    rebuilding = {"id": "perfect", "investment": 0}
    rebuilding["changes"] = pack([("segments", "L", {"type": "perfect"})])
    rows = {
        "sources": [{"node": "S"}],
        "types": [
            line_type(cost=100_000, **(line or {})),
            line_type(id="perfect", failure_rate=0, cost=400_000),
        ],
        "segments": [segment("L", "S", "a", built_year=2000)],
        "switches": [switch("CB", "L", "S", "breaker", hours=0)],
        "loads": [load("a", "a", average_kw=100, category="household") | (customers or {})],
        "states": ONE_STATE,
        "alternatives": [rebuilding | (alternative or {})],
    }
    return build(settings, **(rows | tables))


def slow_main(settings=None, *, line=None, customers=None):
    """S -F (63 A)- L - a: 0.5 km of bare rural low-voltage line from 1970, cleared in 20 s.

    Two customers with no bonding take 10 kW. `line` changes the segment, and `customers` the load.
    """
    main = segment("L", "S", "a", "lv_bare", km=0.5, rural=True, built_year=1970)
    return build(
        settings,
        sources=[{"node": "S"}],
        segments=[main | {"disconnection_s": 20} | (line or {})],
        switches=[switch("F", "L", "S", "fuse", rating_a=63)],
        loads=[load("a", "a", 2, average_kw=10, bonded=False) | (customers or {})],
        states=ONE_STATE,
    )


def fused_lines(settings, customers_by_line, **line):
    """Lines of 1 km from the source, each with a fuse and a load of its own name."""
    return build(
        settings,
        sources=[{"node": "S"}],
        types=[line_type(**line)],
        segments=[segment(name, "S", name) for name in customers_by_line],
        switches=[switch(name, name, "S", "fuse", hours=0) for name in customers_by_line],
        loads=[
            load(name, name, count, annual_cost=20_000) for name, count in customers_by_line.items()
        ],
        states=ONE_STATE,
    )


def two_pairs_of_factories(settings=None):
    """Four feeders with a factory each. A tie pays from a to b, 1 km, and from c to d, 2 km."""
    x_by_name = {"a": 0, "b": 1000, "c": 30_000, "d": 32_000}
    return build(
        settings,
        sources=[{"node": "S"}],
        types=[line_type()],
        segments=[segment(name, "S", name, km=10) for name in x_by_name],
        switches=[
            *(switch(f"CB{name}", name, "S", "breaker") for name in x_by_name),
            *(switch(f"D{name}", name, name) for name in x_by_name),
        ],
        loads=[
            load(name, name, average_kw=1000, category="industry", x=x, y=0)
            for name, x in x_by_name.items()
        ],
        states=ONE_STATE,
    )
