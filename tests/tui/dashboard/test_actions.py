"""Trying and applying an action, with real key presses."""

from planner.api import shock
from tests.builders import contents
from tests.planner.model.settings.networks import slow_main
from tests.tui.dashboard.driver import dashboard


async def test_an_action_is_tried_as_a_what_if_then_applied_and_undone(store):
    store.replace(slow_main(), "one main")

    def live():
        return store.latest().network

    async with dashboard(store.path) as user:
        await user.press("3")
        assert "50 A" in user.cursor_line
        await user.press("i")
        assert "WHAT-IF fuse:F (shown here)" in user.screen
        assert "screened" in user.cursor_line
        assert shock(live()).failing.all()
        assert live().tables["alternatives"].find("fuse:F")["investment"] == 3000

        before = contents(live())
        await user.press("escape", "c")
        assert "only once the work has been done in the field" in " ".join(user.lines)
        assert "switches F: rating_a 63 → 50" in user.screen
        await user.press("enter")  # the cursor begins on Cancel
        assert contents(live()) == before

        await user.press("c", "j", "enter")
        assert not shock(live()).failing.any()
        assert "50 A" not in user.screen
        await user.press("u")
        assert contents(live()) == before
