from benchmarks.exhaustive import small_network
from planner.api import Change, actions, matrix
from storage.api import read_network
from storage.networks.demo.network import demo_network
from tests.builders import CASES, contents
from tests.tui.dashboard.driver import dashboard


async def test_matrix_cells_and_costs(store):
    store.replace(read_network(CASES / "rbts-bus2-e"), "bus 2")
    async with dashboard(store.path) as user:
        await user.press("2")
        assert "Alternative ▸normal severe extreme" in user.screen
        assert "remote 0.477 3.17 10.6" in user.screen
        assert "Risk matrix P × C" in user.screen
        await user.press("f", "f")
        assert "cabling 1.24 9.95 61.7" in user.screen
        await user.press("j", "j", "right", "right", "enter")
        assert "remote in the state severe" in user.screen
        assert "50 % of their effect" in " ".join(user.lines)
        await user.press("escape", "left", "left", "enter")
        assert "Investment 900k 0 900k" in user.cursor_line


async def test_state_group_can_be_switched(store):
    season = {"group": "season", "probability": 0.5}
    store.commit(lambda _: [Change("states", name, season) for name in ("winter", "summer")])
    async with dashboard(store.path) as user:
        await user.press("2", "t")
        assert "▸winter summer" in user.screen


async def test_changes_elsewhere_reach_all_three_views_without_a_key(store):
    store.replace(demo_network(), "demo")

    def change(table, key, **values):
        store.commit(lambda _: [Change(table, key, values)])

    async with dashboard(store.path, (120, 50)) as user:
        await user.press("2")
        assert "Averages would have chosen remote" in user.screen
        store.set_state("severe")
        await user.sees("▸severe")
        change("segments", "N-L1", length_km=60)
        unchanged = matrix(store.latest().network).rows[0]
        await user.sees(f"unchanged {unchanged.cells['normal'].saidi_h:.1f}")
        await user.press("u", "j", "enter", "6")
        await user.sees("mv_line_kit 45 3.57 7")
        change("spares", "mv_line_kit", stock=4)
        await user.sees("4 ■ 3")
        store.set_state("extreme")
        await user.sees("mv_line_kit 45 6.24 11")
        await user.press("3")
        assert "Order 7 × mv_line_kit" in user.screen
        change("spares", "mv_line_kit", stock=10)
        await user.sees("Order 1 × mv_line_kit")
        change("segments", "N-L1", length_km=60)
        await user.sees("Order 8 × mv_line_kit")
        store.set_state("normal")
        await user.sees("Actions in the state normal")


async def test_stock_is_edited_in_place(store):
    store.replace(demo_network(), "demo")
    async with dashboard(store.path) as user:
        await user.press("6")
        assert "╳" in user.screen
        await user.find("lv_cable")
        await user.press("e", "6", "enter")
        assert "lv_cable_joint 60 0.0421 0 6 0 <0.1 %" in user.cursor_line


async def test_actions_lead_to_evidence_and_marks_survive_a_restart(store):
    store.replace(demo_network(), "demo")
    first, second, *_ = (action.target for action in actions(demo_network(), "normal").actions)
    async with dashboard(store.path) as user:
        await user.press("3", "enter")
        assert f"› fuse {first}" in user.lines[1]
        await user.press("escape", "d")
        await user.press("g", "D", *"wait for thaw", "enter")
    async with dashboard(store.path) as user:
        await user.press("3", "G")
        assert f"✓ done {first}" in user.cursor_line
        await user.press("k")
        assert f"… deferred {second}" in user.cursor_line
        assert "Note: wait for thaw" in user.screen


async def test_what_if_edits_make_an_alternative_and_leave_the_network_alone(store):
    store.set_state("average")
    before = contents(store.latest().network)
    async with dashboard(store.path, (100, 30)) as user:
        await user.press("2", "n", *"short", "down", *"5000", "enter")
        assert "WHAT-IF short" in user.screen
        await user.press("j", "e", "down", *"0.5", "enter")
        assert "A1 line 12.0 % 0.0500 ▼ 0.0500" in user.cursor_line
        await user.press("a", "enter")
        assert "A1-switch" in user.screen
        await user.press("escape")
        assert "WHAT-IF" not in user.screen
        assert "0.415" in next(line for line in user.lines if line.startswith("short")).split()
    after = contents(store.latest().network)
    assert after.pop("alternatives")["short"]["investment"] == 5000
    assert after == {name: rows for name, rows in before.items() if name != "alternatives"}


async def test_optimiser_from_the_matrix(store):
    store.replace(small_network(1, 5), "small")
    async with dashboard(store.path, (100, 40)) as user:
        await user.press("2", "o", "j", "j", "enter", *"3 000 000", "enter")
        await user.sees("To get the lowest SAIDI for 3.00M SEK")
        await user.sees("SAIDI h against cost")
        await user.press("n", "enter")
        assert "has changed since" not in user.screen
        store.commit(lambda _: [Change("segments", "s0", {"length_km": 1})])
        await user.sees("has changed since")
        await user.press("escape")
        assert any(line.startswith("optimised") for line in user.lines)


async def test_refused_alternative_is_named_beside_the_others(store):
    store.replace(read_network(CASES / "rbts-bus2-e"), "bus 2")
    store.commit(lambda _: [Change("switches", "D4", None)])
    async with dashboard(store.path, (100, 30)) as user:
        await user.press("2")
        assert "remote is refused: switches D4: there is no such row" in user.screen
        assert any(line.startswith("cabling") for line in user.lines)
