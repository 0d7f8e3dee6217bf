"""What a Python caller gets: results that cannot spoil later ones, and that print briefly."""

import json
import pickle
from dataclasses import FrozenInstanceError, fields, is_dataclass

import numpy as np
import pytest

from planner import api
from planner.api import Change
from storage.api import read_network
from storage.networks.demo.network import demo_network
from tests.builders import CASES, build, two_feeders

CALLS = {
    "analyze": api.analyze,
    "shock": api.shock,
    "flow": lambda _: api.flow(read_network(CASES / "backfeed-voltage")),
    "matrix": api.matrix,
    "spares": api.spares,
    "actions": api.actions,
    "redundancy": api.redundancy,
    "redundancy_of": lambda network: api.redundancy_of(network, "T25A1-C"),
    "out_for_maintenance": lambda network: api.out_for_maintenance(network, "N-L3"),
    "simulate": lambda network: api.simulate(network, years=5),
    "reference": lambda network: api.reference(network, years=5),
    "optimize": lambda _: api.optimize(build(**two_feeders()), budget=100_000),
}


@pytest.fixture(scope="module")
def demo():
    return demo_network()


def parts_of(value):
    """Every part of a result, however deep."""
    yield value
    if is_dataclass(value):
        inner = [getattr(value, field.name) for field in fields(value)]
    elif isinstance(value, dict):
        inner = list(value.values())
    else:
        inner = list(value) if isinstance(value, list | tuple) else []
    for part in inner:
        yield from parts_of(part)


def spelled_out(result):
    return [
        repr(part.tolist() if isinstance(part, np.ndarray) else part)
        for part in parts_of(result)
        if not isinstance(part, dict | list | tuple)
    ]


@pytest.mark.parametrize("name", CALLS)
def test_a_result_is_brief_and_cannot_spoil_the_next(demo, name):
    result = CALLS[name](demo)
    before = spelled_out(result)
    assert len(repr(result)) < 160

    for part in list(parts_of(result)):
        if isinstance(part, np.ndarray):
            with pytest.raises(ValueError, match="read-only"):
                part[...] = 0
        elif isinstance(part, dict | list):
            part.clear()
        elif is_dataclass(part):
            with pytest.raises(FrozenInstanceError):
                setattr(part, fields(part)[0].name, None)
    assert spelled_out(CALLS[name](demo)) == before


def test_every_analysis_is_covered():
    others = {"Change", "InputError", "apply_changes", "parse_diagram", "structure"}
    assert set(api.__all__) - others == set(CALLS)


def test_results_are_still_plain_data():
    result = api.analyze(build(**two_feeders()))
    assert json.loads(json.dumps(result.system))["customers"] == result.loads["customers"].sum()
    assert pickle.loads(pickle.dumps(result)).system == result.system


def test_what_is_printed():
    network = api.apply_changes(
        build(**two_feeders()), [Change("settings", "network", {"name": "North"})]
    )
    assert repr(network).startswith("<Network: name='North', segments=")
    # 40 of the customers see 0.2 faults a year, and 60 see 0.1.
    assert repr(api.analyze(network)).startswith("<Reliability: state='average', saifi=0.140, ")
    diagram = api.parse_diagram(
        {
            "name": "Two",
            "parallel": ["a", "b"],
            "components": {"a": {"reliability": 0.9}, "b": {"reliability": 0.5}},
        }
    )
    assert repr(diagram) == "<Diagram: name='Two', components=2>"
    assert "reliability=0.950" in repr(api.structure(diagram))
