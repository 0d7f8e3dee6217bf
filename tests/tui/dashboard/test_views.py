import asyncio
import csv
import random
import sys
from datetime import UTC, datetime, timedelta

import pytest

from planner.api import Change
from planner.live import analyses
from storage.api import read_network
from storage.networks.demo.network import demo_network
from tests.builders import CASES, load, segment, switch
from tests.tui.dashboard.driver import dashboard


async def test_weather_key_moves_every_figure(store):
    store.replace(read_network(CASES / "staged-mesh"), "staged mesh")
    async with dashboard(store.path) as user:
        assert "● normal" in user.lines[0]
        assert "SAIDI h/yr 1.89 2.55 1.89 11.9 38.8" in user.screen
        await user.press("w")
        assert "▲ severe" in user.lines[0]
        assert "SAIDI h/yr 11.9 ▲ 10.1" in user.screen
        assert "R24 /1000 62.2 ▲ 59.5" in user.screen
        await user.press("w")
        await user.press("u")
        assert "SAIDI h/yr 11.9 ▼ 26.8" in user.screen
        await user.press("W", "j", "j", "j", "enter")
        assert "SAIDI h/yr 2.55" in user.screen


async def test_shock_view_follows_the_weather_and_keeps_its_row(store):
    store.replace(read_network(CASES / "shock-village"), "village")
    async with dashboard(store.path) as user:
        await user.press("5", "j", "j", "j", "j")
        assert "F1 ● accepted 26.7" in user.cursor_line
        assert "not a safety certificate" in user.screen
        await user.press("w")
        assert "F1 ▲ action (new) 7.51 ▼ 19.2" in user.cursor_line
        await user.press("enter")
        assert "hand to hand 66.7 mA (red)" in " ".join(user.lines)
        assert "L1 lv_bare 0.100 20.0" in user.cursor_line


async def test_a_fuses_page_shows_its_curve_at_a_key(store):
    store.replace(read_network(CASES.parent / "faults" / "shock" / "reactance"), "wire")
    async with dashboard(store.path) as user:
        await user.press("5", "enter")
        assert "least fault current 179 A" in user.screen
        assert "concrete floor" in " ".join(user.lines)
        await user.press("f")
        assert "50 A fuse, s by A: | fault 179 A" in user.screen


async def test_editing_a_segment_and_a_switch(store):
    store.set_state("average")
    async with dashboard(store.path) as user:
        await user.press("4", "j")
        assert "A1 line 21.5 %" in user.cursor_line
        await user.press("e", "down")
        await user.type("-2")
        assert "Not saved" in user.screen
        assert "'-2' is too small" in user.screen
        await user.press("ctrl+u")
        await user.type("3")
        assert "A1 line 45.1 % 0.300 ▲ 0.200" in user.cursor_line
        await user.find("NO disc")
        await user.press("e")
        await user.type("0.5")
        await user.press("1")
        assert "SAIDI h/yr 0.530 ▼ 0.135" in user.screen
        await user.press("u", "u")
        assert "SAIDI h/yr 0.465" in user.screen
    assert [entry.who.split()[-1] for entry in store.entries()[2:]] == ["(dashboard)"] * 4


async def test_keys_in_one_burst_are_taken_in_order(store):
    async with dashboard(store.path) as user:
        await user.press("4", "slash", *"b1 load", "enter", "e", "down", *"25", "enter", "w")
    row = store.latest().network.loads.find("b1")
    assert (row["customers"], row["average_kw"]) == (60, 25)
    assert store.entries()[-1].summary == "weather → severe"


async def test_adding_and_removing_a_switch(store):
    async with dashboard(store.path) as user:
        await user.press("4", "j", "a")
        await user.type("fuse")
        assert "A1-switch fuse 1 h" in user.screen
        await user.find("A1-sw")
        await user.press("delete", "j", "enter")
        assert "Nothing matches" in user.screen


async def test_form_does_not_silently_overwrite_anothers_edit(store):
    async with dashboard(store.path) as user:
        await user.press("4", "j", "e", "down")
        store.commit(lambda _: [Change("segments", "A1", {"length_km": 7, "area": "north"})])
        await user.type("3")
        assert "length_km was changed to 7 meanwhile" in user.screen
        await user.press("enter")
    row = store.latest().network.segments.find("A1")
    assert (row["length_km"], row["area"]) == (3, "north")


async def test_undoing_anothers_change_asks_first(store):
    async with dashboard(store.path) as user:
        await user.press("u")
        assert "imported two feeders" in user.screen
        await user.press("enter")
        assert store.latest().number == 1
        await user.press("u", "j", "enter")
        assert "gridrisk import NETWORK" in user.screen


async def test_command_in_another_process_shows_without_a_key(store):
    async with dashboard(store.path) as user:
        command = ["-m", "tui.cli", "state", "set", "severe"]
        await (await asyncio.create_subprocess_exec(sys.executable, *command)).wait()
        async with asyncio.timeout(20):
            while "SAIFI /yr 0.435" not in user.screen:
                await asyncio.sleep(0.02)
        assert "▲ severe" in user.lines[0]


async def test_drilling_down_and_back(store):
    store.set_state("average")
    async with dashboard(store.path) as user:
        await user.press("enter")
        assert "B1 51.6 % 0.240" in user.cursor_line
        await user.press("j", "enter")
        assert "Loads hit by faults on A2" in user.screen
        assert "a1 10 0.0500 0.100 0.500" in user.screen
        await user.press("enter")
        assert "› SAIDI › segment A2 › load a2" in user.lines[1]
        assert "A1 33.3 % line 0.200 0.100 2.00" in user.screen
        await user.press("escape", "escape", "escape")
        assert "SAIDI h/yr 0.465" in user.cursor_line


async def test_fold_sort_filter_and_export(store, tmp_path):
    store.set_state("average")
    async with dashboard(store.path) as user:
        await user.press("4", "space")
        assert "▸ A 40 customers" in user.cursor_line
        assert "A2" not in user.screen
        await user.find("line")
        await user.press("s", "j", "j", "enter")
        assert [line.lstrip("› ").split()[0] for line in user.lines[4:8]] == ["B1", "A2", "A1", "T"]
        await user.press("x")
        await user.type("top.csv")
        await user.app.workers.wait_for_complete()
    with (tmp_path / "top.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["id"], round(float(row["saidi_h"]), 9)) for row in csv.DictReader(file)]
    assert rows == [("B1", 0.24), ("A2", 0.125), ("A1", 0.1), ("T", 0)]


async def test_header_counts_customers_without_power(store):
    store.commit(lambda _: [Change("switches", "B", {"open": True})])
    async with dashboard(store.path) as user:
        assert "■ 60 without power" in user.lines[0]
        await user.press("4")
        assert "(not supplied)" in user.screen


async def test_failing_analysis_shows_on_its_view_only(store, monkeypatch):
    monkeypatch.setattr(analyses, "assess_shock", lambda *_: 1 / 0)
    async with dashboard(store.path) as user:
        await user.press("5")
        assert "The shock analysis failed: ZeroDivisionError" in user.screen
        await user.press("4", "w")
        assert "failed" not in user.screen
        assert "A1 line" in user.screen
        assert "■ error" in user.lines[0]


async def test_help_and_palette(store):
    async with dashboard(store.path, (100, 40)) as user:
        await user.press("4", "question_mark")
        assert "Its faults' share of the system's SAIDI" in user.screen
        await user.press("escape", "ctrl+p", *"extreme")
        await user.app.workers.wait_for_complete()
        await user.press()
        await user.press("enter")
        assert "■ extreme" in user.lines[0]


async def test_names_stay_text(store):
    name = "T1 [/old] [kW]\x1b[2J"
    store.commit(
        lambda _: [
            Change("settings", "network", {"name": name}),
            Change("segments", name, segment(name, "S", "x", km=99)),
            Change("switches", name, switch(name, name, "S", "breaker")),
            Change("loads", name, load(name, "x")),
            Change("states", name, {"probability": 0}),
        ]
    )
    async with dashboard(store.path, (160, 45), notifications=True) as user:
        for keys in ([], ["enter"], ["enter"], ["e"], ["down", "5", "enter"], ["4"], ["W"]):
            await user.press(*keys)
            assert "T1 [/old] [kW]\ufffd[2J" in user.screen
            assert "\x1b" not in user.screen
        await user.press("escape", "ctrl+p", "o", "l", "d")
        await user.app.workers.wait_for_complete()
        await user.press()
        assert "Switch to T1" in user.screen


@pytest.mark.parametrize(("seed", "size"), [(1, (80, 24)), (2, (20, 5))])
async def test_random_keys_never_crash_it(store, seed, size):
    store.replace(demo_network(), "demo")
    rng = random.Random(seed)
    keys = "space minus plus slash tab delete question_mark"
    keys = [*keys.split(), *"12345678ftindDwWeausjjGghlrObcmpCIAXRLVSov$", *["enter", "escape"] * 4]
    async with dashboard(store.path, size) as user:
        await user.press(*rng.choices(keys, k=100))
        assert user.app.is_running
        assert "failed" not in user.screen


async def test_large_table_is_filtered_and_sorted_before_the_next_key_acts(store, monkeypatch):
    monkeypatch.setattr("tui.dashboard.table._MOST_ROWS_AT_ONCE", 0)
    monkeypatch.setattr("tui.dashboard.selection._ROWS_AT_A_TIME", 2)
    async with dashboard(store.path) as user:
        await user.press("4", "slash", *"line", "enter", "s", "enter", "s", "enter", "j")
        names = [line.removeprefix("› ").split()[0] for line in user.lines[4:8]]
        assert (names, user.cursor_line.split()[1]) == (["T", "B1", "A2", "A1"], "B1")
        await user.press("slash", *" a2", "enter", "e")
        assert "Edit segment A2" in user.screen


async def test_new_first_step_takes_the_cursor(store):
    store.replace(demo_network(), "demo")
    async with dashboard(store.path) as user:
        await user.press("7", "r", *"N-L5", "enter")
        await user.press("r", *"O-L4 S-L5 V-L2 K-L3", "enter")
        assert user.cursor_line.startswith("› 1 Open")


async def test_replay_has_the_state_of_the_time_and_not_of_the_record(store, cli):
    store.set_state("severe")
    cli("fault", "report", "A1", "--at", (datetime.now(UTC) - timedelta(hours=3)).isoformat())
    async with dashboard(store.path) as user:
        await user.press("8", "p")
        await user.press("enter")
        assert "in the state normal" in user.screen
