import pytest

from planner.storm.outages.owed import owed
from tests.builders import three_lines
from tests.docs.storm_pages import missing_from
from tests.planner.storm.storms import at, play


@pytest.mark.parametrize(
    ("times_h", "compensated_h", "shown"),
    [
        ((0, 13, 14, 18), [18], "13 h off, 1 h on and 4 h off count as one outage of 18 h"),
        ((0, 10, 11, 21), [], "are two outages of 10 h, and give nothing"),
    ],
)
def test_a_short_return_of_power(times_h, compensated_h, shown):
    events = zip(times_h, ["report", "clear"] * 2, ["L4"] * 4, strict=True)
    network = play(three_lines(), *events).at(at(48))
    assert owed(network).outages["hours"].tolist() == compensated_h
    assert missing_from("outages.md", shown) == []
