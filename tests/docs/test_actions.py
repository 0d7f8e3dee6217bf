from functools import partial

from planner.api import actions, spares
from tests.docs.worked_examples import ONE_STATE, assert_shown, example_feeder, one_line

shown = partial(assert_shown, "actions.md")


def action(network, kind, target):
    return next(a for a in actions(network).actions if (a.kind, a.target) == (kind, target))


def test_chance_of_a_long_outage():
    network = one_line({"failure_rate": 0.12, "repair_h": 30, "repair_cv": 0}, states=ONE_STATE)
    reason = action(network, "long_outages", "CB").reason
    shown("11.3", float(reason.removesuffix(" %.").split()[-1]))


def test_benefit_per_cost():
    remote = action(example_feeder(states=ONE_STATE), "remote", "D")
    shown("90,000", remote.cost)
    shown("0.084", remote.benefit_per_cost)


def test_repair_kits():
    cable = {"failure_rate": 0.0091, "repair_h": 2, "part": "kit"}
    for stock, lasts in enumerate(["0.634", "0.923", "0.989", "0.999"]):
        shelf = [{"part": "kit", "stock": stock, "lead_time_days": 73}]
        (kit,) = spares(one_line(cable, km=250, spares=shelf)).parts
        shown(lasts, 1 - kit.run_out_chance)
        assert kit.needed == 2
