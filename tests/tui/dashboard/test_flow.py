from planner.api import Change
from tests.builders import build, load, segment
from tests.planner.flow.networks import three_feeders
from tests.tui.dashboard.driver import dashboard


async def test_the_network_view_follows_edits_but_not_the_weather(store, solves):
    store.replace(build(**three_feeders()), "three feeders")
    async with dashboard(store.path) as user:
        await user.press("4")
        assert "At peak load: lowest 0.946 pu, highest loading 31 %" in user.screen
        assert "0.946 31 %" in user.cursor_line
        solves.clear()
        await user.press("w")
        assert ("▲ severe" in user.lines[0], solves) == (True, [])

        store.commit(
            lambda _: [
                Change("segments", "spur", segment("spur", "A1", "x", "mv_overhead", 0.1)),
                Change("segments", "thin", segment("thin", "x", "y", "wire", 0.1, max_a=10)),
                Change("loads", "A2", {"peak_kw": 2000}),
                Change("segments", "B-end", {"type": "bare"}),
                Change("loads", "y", load("y", "y", peak_kw=300)),
                *(Change("loads", name, load(name, "A2", peak_kw=0)) for name in "pq"),
            ]
        )
        await user.press()
        assert "▲ 2 out of limits. ? No load flow on 1 feeder (B)." in user.screen
        assert any("spur" in line and "▲ in branch" in line for line in user.lines)
        assert any("A-end" in line and "▼ 0.8" in line for line in user.lines)
        await user.press("enter")
        assert "Voltage pu by km" in user.screen
        assert any(line.startswith("0.9┤--") for line in user.lines), user.screen
        await user.press("escape")
        await user.find("limits thin")
        assert "▲ 19" in user.cursor_line
        await user.press("enter")
        assert "▲ Overloaded. At peak load it carries" in user.screen
