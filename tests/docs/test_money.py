from functools import partial

from planner.api import Change, matrix
from planner.model.alternatives import packed
from tests.docs.worked_examples import ONE_STATE, assert_shown, one_line

shown = partial(assert_shown, "money.md")

# One fault a year, so that a year's compensation is that of one outage.
LINE = {"failure_rate": 1, "repair_h": 10, "repair_cv": 1, "cost": 500_000}


def evaluated(changes=(), **prices):
    alternative = {"id": "new", "investment": 1_000_000, "changes": packed(changes), **prices}
    settings = {"compensation": {"year": 2026, "annual_cost": 6000}}
    network = one_line(LINE, settings=settings, states=ONE_STATE, alternatives=[alternative])
    return matrix(network).rows[1]


def yearly_amount(row, key):
    return next(line.amount for line in row.cost_lines if line.key == key)


def test_life_cycle_cost():
    shown("−43,750", evaluated(yearly_cost=-60_000, residual_value=100_000).life_cycle_cost)


def test_capital_compensation():
    two_km_more = evaluated([Change("segments", "L", {"length_km": 3})])
    shown("54,343", -yearly_amount(two_km_more, "capital"))


def test_expected_compensation():
    without_faults = evaluated([Change("segments", "L", {"failure_rate": 0})])
    shown("444", -yearly_amount(without_faults, "compensation"))
