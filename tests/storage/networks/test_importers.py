import json
from pathlib import Path

import pytest
from dss import DSS
from pytest import approx

from planner.model.problems import InputError
from storage.api import read_database
from storage.networks.reader import read_network


def frame(columns, *rows, index=None):
    table = {"columns": columns.split(), "index": index or list(range(len(rows))), "data": rows}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(table),
        "orient": "split",
    }


def pandapower_file(tmp_path, **more):
    net = {
        "bus": frame(
            "name vn_kv in_service",
            *[[None, kv, True] for kv in (110, 20, 20, 20, 20)],
            index=[0, 1, 2, 3, 7],
        ),
        "ext_grid": frame("bus in_service", [0, True]),
        "trafo": frame("name hv_bus lv_bus sn_mva in_service", ["T", 0, 1, 25, True]),
        "line": frame(
            "name from_bus to_bus length_km type in_service parallel",
            ["A", 1, 2, 2.0, "ol", True, 1],
            ["B", 1, 3, 1.0, "cs", True, 1],
            ["Tie", 2, 3, 0.0, "cs", True, 1],
        ),
        "switch": frame(
            "bus element et type closed name",
            [3, 2, "l", "LBS", False, "NO"],
            [3, 7, "b", "CB", True, "Coupler"],
        ),
        "load": frame(
            "name bus p_mw scaling in_service customers",
            ["a", 2, 0.5, 0.6, True, 30],
            ["b", 7, 0.1, 1, True, None],
        ),
        "sgen": frame("bus p_mw", [2, 0.1]),
        **more,
    }
    (tmp_path / "net.json").write_text(
        json.dumps({"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net})
    )
    return tmp_path / "net.json"


def test_pandapower(cli, tmp_path):
    run = cli("import", pandapower_file(tmp_path))
    for told in (
        "a breaker where a line leaves a substation (2)",
        "one customer for a load",
        "left out: the table sgen (1)",
    ):
        assert told in run.err
    network = read_database(tmp_path / "grid.db")
    assert network.switches.ids[network.switches["open"] == 1].tolist() == ["NO"]
    assert [(row["customers"], row["average_kw"]) for row in network.loads.records()] == [
        (30, 300),
        (1, 100),
    ]
    loads = cli("analyze", "net.json", "--json").json["loads"]
    assert [row["frequency"] for row in loads] == approx([0.0005 + 2 * 0.065, 0.0005 + 0.04])


def test_pandapower_file_runs_no_code(cli, tmp_path):
    trap = {"_module": "os", "_class": "mkdir", "_object": "ran"}
    assert (
        cli(
            "analyze", pandapower_file(tmp_path, name=trap, controller=frame("object", [trap]))
        ).code
        == 0
    )
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("content", ["[]", "{", '{"_object": {}}'])
def test_other_json_is_refused(cli, tmp_path, content):
    (tmp_path / "net.json").write_text(content)
    assert "is not a network from pandapower" in cli("analyze", "net.json").err


LINES = """
new line.trunk bus1=sub bus2=a.1.2.3 length=2 units=km  ! OpenDSS's own default rate
new line.far bus1=a bus2=b length=5280 units=ft
~ faultrate=0.0001 pctperm=50 repair=6
/*
new line.ghost bus1=a bus2=nowhere
*/
new line.side bus1=a bus2=c length=1 units=mi
new line.tie bus1=b bus2=c switch=y enabled=false
new fuse.f line.far 1 ratedcurrent=900
new relay.r line.trunk 1
new load.b bus1=b kv=12.47 kw=10 numcust=30
new load.c bus1=c kv=12.47 kw=5 numcust=10
new energymeter.m line.trunk 1
"""


def test_opendss_agrees_with_its_own_relcalc(cli, tmp_path):
    (tmp_path / "Lines.DSS").write_text(LINES)
    script = (
        "clear\nnew circuit.x bus1=sub basekv=12.47\nRedirect (lines.dss)\nsolve\nexport "
        "voltages out.csv\n"
    )
    (tmp_path / "master.dss").write_text(script)
    run = cli("analyze", "master.dss", "--json")
    assert Path.cwd() == tmp_path
    engine = DSS.NewContext()
    engine.Text.Commands(
        f"new circuit.x bus1=sub basekv=12.47\n{LINES}\nset controlmode=off\nsolve\nrelcalc"
    )
    engine.ActiveCircuit.Meters.Name = "m"
    assert (
        run.json["system"]["saifi"]
        == approx(engine.ActiveCircuit.Meters.SAIFI)
        == approx(0.06 + 0.75 * 0.264)
    )
    assert "left out: the command export" in run.err
    assert not (tmp_path / "out.csv").exists()


def test_opendss_error_names_its_line(cli, tmp_path):
    (tmp_path / "m.dss").write_text("new circuit.x\nnew line.a bus1=x bus2=y linecode=missing\n")
    assert "m.dss, line 2: OpenDSS says" in cli("analyze", "m.dss").err
    (tmp_path / "m.dss").write_text("redirect gone.dss")
    assert "'gone.dss' is not there" in cli("analyze", "m.dss").err


def circuit_with(tmp_path, command):
    (tmp_path / "m.dss").write_text(
        "new circuit.x bus1=a\nnew line.l bus1=a bus2=b\nnew line.sw bus1=b bus2=c switch=y\n"
        + command
    )
    return tmp_path / "m.dss"


@pytest.mark.parametrize(
    ("control", "opened"),
    [
        ("line.sw switchedterm=1 normal=open action=open", ["line.sw/1"]),
        ("line.l switchedterm=2 action=open", ["line.l/2"]),
        ("line.sw normal=open action=close", ["line.sw/1"]),
        ("line.sw normal=closed", []),
        ("line.sw", []),
    ],
)
def test_opendss_switch_control(tmp_path, control, opened):
    path = circuit_with(tmp_path, f"new swtcontrol.k switchedobj={control}")
    switches = read_network(path, print).switches
    assert switches.ids[switches["open"] == 1].tolist() == opened


@pytest.mark.parametrize(
    ("command", "told"),
    [
        ("edit line.l faultrate=nan", "faultrate of Line.l must be a number"),
        ("new fuse.f monitoredobj=line.l switchedobj=line.l switchedterm=3", "Fuse.f .* 1 to 2"),
    ],
)
def test_opendss_bad_property_is_named(tmp_path, command, told):
    with pytest.raises(InputError, match=told):
        read_network(circuit_with(tmp_path, command), print)


def test_pandapower_empty_cell_is_named(tmp_path):
    with pytest.raises(InputError, match="table load, index 4, column p_mw: is null"):
        read_network(pandapower_file(tmp_path, load=frame("bus p_mw", [2, None], index=[4])), print)
