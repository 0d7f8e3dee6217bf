"""Every analysis answers for a network with no loads, no switches or no faults."""

import pytest

from tests.builders import build, load, two_feeders

ANALYSES = [
    "analyze",
    "shock",
    "matrix",
    "optimize",
    "spares",
    "actions",
    "check",
    "fault list",
    "reference",
    "simulate --years 20",
    "redundancy",
    "redundancy --out A1",
]


def odd_networks():
    rows = two_feeders()
    return {
        "no loads": rows | {"loads": []},
        "no customers": rows | {"loads": [load("a1", "a1", 0)]},
        "no switches": rows | {"switches": []},
        "all out": rows | {"segments": [row | {"status": "out"} for row in rows["segments"]]},
        "no faults": rows | {"segments": [row | {"failure_rate": 0} for row in rows["segments"]]},
    }


@pytest.mark.parametrize("name", odd_networks())
def test_odd_networks_get_an_answer(cli, store, tmp_path, name):
    store.replace(build(**odd_networks()[name]), name)
    for command in ANALYSES:
        run = cli(*command.split())
        assert run.out or (run.code == 2 and run.err.startswith("error:")), command
        assert "nan" not in run.out.lower().split(), command
        if run.code == 0:
            assert cli(*command.split(), "--json").json, command
    run = cli("report", "report.html")
    assert (tmp_path / "report.html").exists() or "No customer is supplied" in run.err
