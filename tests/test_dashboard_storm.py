"""Trips, holds and the question before a dangerous record, with real keys."""

from planner.storm.switches import switch_statuses
from storage.api import read_database
from tests.desk import FAULTS
from tests.driver import dashboard


def statuses(path):
    return switch_statuses(read_database(path))


async def test_closing_onto_a_crew_asks_first(cli, tmp_path):
    cli("import", FAULTS / "close-onto-crew-unwarned")
    for command in ("report L1", "switch open CB D", "begin L1 --crew Bo"):
        cli("fault", *command.split())
    async with dashboard(tmp_path / "grid.db") as user:
        await user.press("7", "p")
        assert "CB open" in user.cursor_line
        await user.press("O", "enter")
        await user.sees("Closing CB puts voltage on the fault on L1, where crew Bo is at work")
        await user.press("enter")  # the first answer is no
        assert statuses(tmp_path / "grid.db")["CB"].position == "open"
        await user.press("O", "enter")
        await user.sees("Has this really been done?")
        await user.press("down", "enter")
        assert statuses(tmp_path / "grid.db")["CB"].position == "tripped"
        await user.press("1")
        await user.sees("DANGER. L1 is not isolated")


async def test_an_edit_that_energises_a_fault_asks_first(cli, store):
    cli("fault", "report", "A2")
    async with dashboard(store.path) as user:
        await user.press("4", "plus")
        await user.find("NO disconnector")
        await user.press("e", "down", "ctrl+u", *"no", "enter")
        await user.sees("the network puts voltage on the fault on A2")


async def test_the_network_view_shows_the_present_position(cli, tmp_path):
    cli("import", FAULTS / "network-view-wrong-position")
    cli("fault", "report", "L2")
    async with dashboard(tmp_path / "grid.db") as user:
        await user.press("4", "plus")
        await user.sees("CB TRIPPED breaker")
        cli("fault", "switch", "open", "D")
        await user.sees("D OPEN disconnector")
        await user.find("disconnector")
        assert "Now open, normally closed." in user.screen
        assert "open no" not in user.screen


async def test_from_a_trip_to_its_fault_and_a_hold(store):
    async with dashboard(store.path, notifications=True) as user:
        await user.press("7", "t", "A", "enter")
        await user.sees("40 out, longest 0:00 h · 0 faults + 1 not found")
        await user.press("v", "j")
        assert "A 40 A2 50" in user.cursor_line
        await user.press("r", "enter", "escape")
        await user.sees("Open D, then reclose A")
        await user.press("d", "enter")
        await user.sees("Reclose A, which now counts as closed")
        await user.press("p", "H", *"permit [/12]", "enter")
        await user.sees("permit [/12]")
        assert statuses(store.path)["D"].hold.keeps_dead == ["A2"]
        await user.press("H", "enter")
        assert statuses(store.path)["D"].hold is None


async def test_all_switches_around_a_fault_are_recorded_at_once(cli, tmp_path):
    cli("import", FAULTS / "close-onto-crew-unwarned")
    cli("fault", "report", "L1")
    async with dashboard(tmp_path / "grid.db") as user:
        await user.press("7", "D")
        assert "Only if every one of these is open: CB, D." in " ".join(user.lines).replace(
            "│ ", ""
        )
        await user.press("enter")
        assert {s.id: s.position for s in statuses(tmp_path / "grid.db").values()} == {
            "CB": "open",
            "D": "open",
        }
