"""Trips, holds and the question before a dangerous record, with real keys."""

from planner.storm.switching.off_normal import switch_statuses
from storage.api import read_database
from tests.planner.storm.control_room import FAULTS
from tests.tui.dashboard.driver import dashboard


def statuses(path):
    return switch_statuses(read_database(path))


async def record(user, *forms):
    """Each form's keys, and Enter. The next waits until the screen shows what followed."""
    for keys in forms:
        await user.press(*keys, "enter")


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


async def test_a_search_is_played_from_the_top_row(trunk, store, cli):
    for change in ("CB1 switching_h=0.1", "D1 switching_h=0.1", "D2 indicator=yes"):
        cli("set", "switches", *change.split())
    cli("set", "settings", "storm", "indicator_h=0.05", "patrol_kmh=0.5")
    async with dashboard(store.path) as user:
        await user.press("7", "C", *"a c", "enter")
        assert "Read the indicator at D2" in user.cursor_line
        await record(user, ["d"])
        await user.sees("saw_fault: write yes or no")
        await record(user, ["n"], ["D"], ["d"], ["t"])
        assert "TRIAL: open D1, close CB1" in user.cursor_line
        await user.press("d", "h", "enter")
        assert "Patrol L2" in user.cursor_line
        await record(user, ["b", *"Bo"], ["d", *"none"])
        assert "Get crew Bo clear of the line" in user.cursor_line
        await user.press("d", "enter")
        assert "Close D" in user.cursor_line


async def test_messages_leave_the_work_its_room_and_a_reclosing_stays(trunk, store, cli):
    cli("fault", "report", "L4", "L2")
    cli("fault", "hold", "TIE", "--reason", "stuck")
    cli("fault", "call", "a", "--has-power")
    async with dashboard(store.path) as user:
        await user.press("7")
        assert user.lines[3].startswith("■ m shows 3 messages: Power is reported at a")
        assert "Switching and searches" in user.lines[4]
        await user.press("m")
        assert "Enter your crews" in user.screen
        await record(user, ["escape", "tab", "X"], ["d"])
        await user.press("shift+tab")
        assert "Reclose F" in user.cursor_line
        await user.press("d", "enter")
        assert "Reclose" not in user.screen


async def test_the_overview_leads_with_who_is_out_and_a_load_can_be_looked_up(
    control_room, store, cli
):
    cli("state", "set", "average")
    control_room("report A1; switch open D; switch close NO")
    async with dashboard(store.path) as user:
        assert user.lines[2].startswith("■ 10 out")
        # B's 60 and a2's 30 now share two lines, and have no tie left.
        assert "SAIFI /yr 0.200 0.133 +0.0667" in user.screen
        await user.press("L", *"a1")
        await user.sees("because of a fault on A1")
        await user.press("enter", "R", *"jjjj", "enter", "enter")
        await user.sees("a1 has power from a mobile generator")
        assert "│ 0 without power" in user.lines[0]
        for key, title in {
            "S": "by area",
            "$": "by outage",
            "o": "saves most",
            "c": "Searches",
        }.items():
            await user.press("7", key)
            assert title in user.screen
