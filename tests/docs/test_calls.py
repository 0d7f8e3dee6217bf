from tests.builders import three_lines
from tests.docs.storm_pages import missing_from, positions
from tests.planner.storm.storms import play, report


def test_the_device_that_calls_point_to():
    network = three_lines()
    for event, reports, devices in [
        ((0, "call", "d"), "d has no power", "F"),
        ((1, "call", "e"), "d and e have no power", "CB"),
        ((2, "power", "a"), "d and e have no power, but a has", "F and G"),
    ]:
        network = play(network, event)
        assert " and ".join(sorted(positions(report(network, 2)))) == devices
        assert missing_from("calls.md", f"| {reports} | {devices} |") == []
