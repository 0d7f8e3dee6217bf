from planner.money.prices import illustrative_note, unit_cost
from tests.builders import build, two_feeders


def test_unit_cost_is_illustrative_until_it_is_given():
    network = build({"measures": {"fuse": 123}}, **two_feeders())
    assert (unit_cost(network, "fuse"), unit_cost(network, "recloser")) == (123, 220_000)
    assert illustrative_note(network, ["fuse"]) == []
    (note,) = illustrative_note(network, ["fuse", "recloser", "bonding"])
    assert note.endswith("[measures]: recloser 220k, bonding 25.0k.")
