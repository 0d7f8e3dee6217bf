import csv
import shlex

import pytest
from pytest import approx

from tests.builders import CASES, build
from tests.planner.flow.networks import three_feeders

CASE = CASES / "backfeed-voltage"


def by_id(rows, key):
    return {row["id"]: row[key] for row in rows}


def test_without_a_voltage_it_names_a_command_that_helps(cli, store):
    refused = cli("flow")
    assert (refused.code, refused.out) == (2, "")
    assert cli(*shlex.split(refused.err.partition("gridrisk ")[2])).code == 0
    assert "no impedance is known for A1, A2" in cli("flow").err
    assert "Add that column to the sources" in cli("flow", CASES / "rbts-bus2-e").err


def test_it_follows_the_switching_in_a_storm(cli):
    """cases/backfeed-voltage: a third load through the tie sinks the voltage to 0.880 pu."""
    cli("import", CASE)
    assert cli("fault", "report", "LA1").code == 0
    tripped = cli("flow", "--json").json
    assert by_id(tripped["nodes"], "voltage_pu")["A4"] is None
    assert by_id(tripped["segments"], "current_a")["LA4"] == 0
    assert cli("fault", "switch", "open", "LA2-1").code == 0
    assert cli("fault", "switch", "close", "NO").code == 0
    worst = cli("flow", "--json").json["violations"][0]
    assert (worst["kind"], worst["target"], worst["feeder"]) == ("low_voltage", "A2", "LB1-1")
    assert worst["value"] == approx(0.880, abs=0.0005)


def test_one_feeder_with_its_profile(cli):
    shown = cli("flow", CASE, "--feeder", "LA1-1").out
    assert "lowest 0.942 pu at A4" in shown
    assert any(line.startswith(" 0.9┤---") for line in shown.splitlines())
    assert "LB2" not in shown
    document = cli("flow", CASE, "--feeder", "LB1-1", "--json").json
    assert by_id(document["nodes"], "distance_km") == {"B1": 3, "B2": 6}
    assert by_id(document["ties"], "limit") == {"NO": "low_voltage"}
    assert "Did you mean 'LA1-1'" in cli("flow", CASE, "--feeder", "LA1").err


def test_one_table_at_mean_load_as_a_file(cli, tmp_path):
    assert cli("flow", CASE, "--load", "mean", "--by", "load", "-o", "loads.csv").code == 0
    with (tmp_path / "loads.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["id"], float(rows[0]["load_kw"]), len(rows)) == ("A4", 200, 6)


@pytest.mark.parametrize("oddity", ["no loads", "all out"])
def test_odd_networks_get_an_answer(cli, store, oddity):
    rows = three_feeders()
    changed = {"status": "out"} if oddity == "all out" else {}
    rows["segments"] = [row | changed for row in rows["segments"]]
    store.replace(build(**rows | ({} if changed else {"loads": []})), oddity)
    run = cli("flow")
    assert (run.code, "nan" in run.out.split()) == (0, False)
    assert cli("flow", "--json").json["violations"] == []
