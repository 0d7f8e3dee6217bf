from planner.money.power import with_power
from tests.builders import build, load, two_feeders


def test_load_without_a_power_gets_one_from_its_customers():
    loads = [load("unknown", "a1", 10), load("given", "a1", 10, average_kw=7)]
    network = build({"actions": {"kw_per_customer": 3}}, **two_feeders() | {"loads": loads})
    assert with_power(network).loads["average_kw"].tolist() == [30, 7]
