"""Small low-voltage networks, and their results as plain values."""

from planner.api import shock
from planner.shock.assessment import protected_segments
from tests.builders import build, load, segment, switch

YEAR_S = 8760 * 3600
OLD = {"rural": True, "built_year": 1970}


def group(lines, loads=None, fuses=None, settings=None, rating_a=None, **more):
    """A 100 kVA transformer, a fuse F, and lines in a row from n0 to n1, n2, and so on."""
    chain = [
        segment(f"L{n}", f"n{n}", f"n{n + 1}", "lv_bare", 0.1) | OLD | line
        for n, line in enumerate(lines)
    ]
    return build(
        {"shock": settings or {}},
        sources=[{"node": "grid"}],
        segments=[segment("T", "grid", "n0", "transformer", None, rating_kva=100), *chain],
        switches=[switch("F", "L0", "n0", "fuse", rating_a=rating_a), *(fuses or [])],
        loads=[load("H", f"n{len(lines)}", 4, bonded=False)] if loads is None else loads,
        **more,
    )


def fuse(network, state="average", name="F"):
    risk = shock(network, state)
    row = risk.fuses["id"].tolist().index(name)
    figures = {key: values[row] for key, values in risk.fuses.items()}
    return figures | {"reason": risk.reason(row), "assumed": "; ".join(risk.assumptions(row))}


def evidence(network, name="F"):
    """The columns of the segments that this fuse protects, as lists."""
    risk = shock(network)
    columns = protected_segments(network, risk.conditions, risk.fuses["id"].tolist().index(name))
    return {key: values.tolist() for key, values in columns.items()}
