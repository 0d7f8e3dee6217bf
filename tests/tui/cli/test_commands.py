import csv
import subprocess
import sys

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from tests.builders import CASES


def test_from_example_to_figures(cli):
    assert cli("init", "mine").code == cli("import", "mine").code == 0
    stored = cli("analyze", "--json").json
    assert stored["state"] == "normal"
    assert stored["system"] == cli("analyze", "mine", "--state", "normal", "--json").json["system"]
    assert len(stored["segments"]) > 200
    assert stored["unsupplied"] == []
    (note,) = stored["notes"]
    assert note.startswith("The tie Tie-S6-V6 cannot pick up all")
    verdicts = {fuse["verdict"] for fuse in cli("shock", "--json").json["fuses"]}
    assert verdicts == {"no_disconnection", "action", "accepted", "screened_out"}
    assert "(illustrative)" in cli("analyze").out


def test_set_state_journal_and_undo(cli, store):
    def saifi():
        return cli("analyze", "--json").json["system"]["saifi"]

    assert saifi() == approx(0.14 * 0.875)
    assert cli("state", "set", "severe").code == 0
    assert cli("state", "list", "--json").json["current"] == {"weather": "severe"}
    assert cli("set", "segments", "B1", "length_km=2").code == 0
    assert saifi() == approx(0.2 * 3.11)
    last = cli("journal", "--json").json["entries"][-1]
    assert last["edits"] == [
        {"table": "segments", "id": "B1", "old": {"length_km": 1}, "new": {"length_km": 2}}
    ]
    assert "segments B1: length_km 1 → 2" in cli("journal").out
    assert cli("undo").code == cli("undo").code == 0
    assert saifi() == approx(0.14 * 0.875)
    assert cli("state", "set", "average").code == 0
    assert saifi() == approx(0.14)


def test_settings_can_be_set_and_restored(cli, store):
    def system():
        return cli("analyze", "--json").json["system"]

    before = system()
    cli("set", "settings", "interruption_cost", "per_kw.industry=0", "per_kwh.industry=0")
    cli("set", "settings", "reliability", "longer_than_h=[2.5]")
    assert system()["interruption_cost"] < before["interruption_cost"] / 10
    assert system()["r2.5"] > system()["r12"]
    cli("set", "settings", "interruption_cost", "per_kw.industry=", "per_kwh=")
    assert system()["interruption_cost"] == before["interruption_cost"]


def test_import_keeps_the_weather(cli, store, folder):
    cli("state", "set", "extreme")
    cli("import", folder)
    assert cli("analyze", "--json").json["state"] == "extreme"


def test_unsupplied_load_is_listed(cli, store):
    cli("set", "switches", "B", "open=yes")
    run = cli("analyze", "--json")
    assert run.json["unsupplied"] == ["b1"]
    assert (run.json["loads"][2]["supplied"], run.json["loads"][2]["hours"]) == (False, None)
    assert "No path to a source" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("state set sever", "Did you mean 'severe'?"),
        ("analyze --state storm", "There is no state 'storm'"),
        ("analyze nowhere", "nowhere does not exist"),
        ("analyze --db typo.db", "There is no database at typo.db"),
        ("analyze --output figures.pdf", ".csv or .xlsx"),
        ("set segments A1 length_km", "is not FIELD=VALUE"),
        ("set segments A1", "Give either"),
        ("shock --length-km 1", "takes --type"),
        ("shock --type lv_bar --length-km 1", "Did you mean 'lv_bare'?"),
        ("shock --type lv_bare --length-km 1 --time-s -2", "--time-s: '-2.0' is too small"),
        ("shock --type lv_bare", "--length-km: is empty"),
        ("demo --db grid.db", "holds a real network"),
        ("", "needs a terminal"),
    ],
)
def test_bad_usage(cli, store, tmp_path, arguments, message):
    run = cli(*arguments.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert not (tmp_path / "typo.db").exists()
    assert store.latest().number == 1


def test_demo_leaves_the_users_database_alone(cli, store):
    cli("demo")
    assert store.latest().number == 1
    assert cli("state", "set", "severe", "--demo").code == 0
    assert cli("--demo", "analyze", "--json").json["state"] == "severe"


def test_state_goes_to_the_demo_if_that_is_all_there_is(cli, monkeypatch):
    monkeypatch.delenv("GRIDRISK_DB")
    cli("demo")
    assert "this is the demo's" in cli("state", "set", "severe").err
    assert cli("analyze").code == 2
    assert cli("analyze", "--demo", "--json").json["state"] == "severe"


def test_output_files(cli, store, tmp_path):
    cli("analyze", "--state", "average", "--by", "load", "--output", "loads.csv")
    with (tmp_path / "loads.csv").open(encoding="utf-8-sig") as file:
        hours = {row["id"]: float(row["hours"]) for row in csv.DictReader(file)}
    assert hours == approx({"a1": 0.45, "a2": 0.6, "b1": 0.4})
    cli("analyze", "--state", "average", "--output", "all.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "all.xlsx")
    assert book.sheet_names == ["system", "feeder", "load", "segment"]
    assert book.get_sheet_by_name("system").to_python()[1][:2] == ["saidi_h", approx(0.465)]


def test_shock_explains_one_fuse(cli):
    out = cli("shock", CASES / "shock-village", "--fuse", "F4").out
    assert "7.01 comparison years" in out
    assert "Assumed: rural" in out


def test_names_stay_text(cli, store):
    name = "[/b]\x1b[2J[kW]"
    said = cli("set", "loads", name, "node=a1", "customers=1").err
    for text in (said, cli("analyze").out, cli("journal").out):
        assert "[/b]\ufffd[2J[kW]" in text
        assert "\x1b" not in text


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [(["--help"], {"numpy", "textual"}), (["state", "set", "severe"], {"scipy", "textual"})],
)
def test_quick_commands_import_little(store, arguments, heavy):
    script = f"import sys; from tui.cli.main import main; main({arguments}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in loaded
    assert not heavy & set(loaded)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("sim", ["simulate"]),
        ("state set s", ["severe"]),
        ("fault report A", ["A1", "A2"]),
        ("fault switch open N", ["NO"]),
        ("set loads a", ["a1", "a2"]),
        ("set settings mo", ["money"]),
        ("check --limit r2", ["r24="]),
        ("--db nowhere.db fault report A", []),
    ],
)
def test_shell_completion(cli, store, monkeypatch, typed, offered):
    monkeypatch.setenv("_GRIDRISK_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"gridrisk {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli().out.split() == offered
