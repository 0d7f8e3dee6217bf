from datetime import UTC, datetime
from itertools import pairwise
from math import ceil

from pytest import approx

from planner.api import Change, apply_changes, matrix
from planner.model.alternatives import Alternative
from planner.model.packing import pack
from planner.model.settings.money import MoneySettings
from planner.money.assets import Assets
from planner.money.lifecycle import cost_lines
from tests.builders import TYPES, build, load, segment, switch, two_feeders
from tests.planner.reliability import oracle


def lines(network):
    return {line.key: line for line in matrix(network).row("it").cost_lines}


def test_life_cycle_cost_check():
    option = {"id": "it", "investment": 1e6, "yearly_cost": -60_000, "residual_value": 100_000}
    row = matrix(build(**two_feeders(), alternatives=[option])).row("it")
    assert round(row.life_cycle_cost, 2) == -43_749.75


def one_line(settings=None, **states):
    """One line, which the alternative makes perfect."""
    costs = {"cost": 100_000, "repair_cost": 5000, "maintenance_cost": 700}
    perfect = {"id": "perfect", "per": "km", "failure_rate": 0, "repair_h": 1, "cost": 400_000}
    changes = pack([("segments", "L", {"type": "perfect"})])
    return build(
        settings,
        sources=[{"node": "S"}],
        types=[TYPES[0] | costs | {"repair_h": 10}, perfect],
        segments=[segment("L", "S", "n", km=2)],
        loads=[
            load("few", "n", 3, annual_cost=20_000, average_kw=10),
            load("many", "n", 40, annual_cost=3000, average_kw=0),
        ],
        alternatives=[{"id": "it", "investment": 0, "changes": changes}],
        **states,
    ).at(datetime(2013, 6, 1, tzinfo=UTC))


def test_every_line_of_the_life_cycle_cost():
    def statute(hours, cost):
        extra = ceil((hours - 24) / 24) * max(0.25 * cost, 900)
        return 0 if hours < 12 else min(3 * cost, max(0.125 * cost, 900) + max(0, extra))

    faults = compensation = quality = 0
    for chance, more_faults, longer in (
        (0.9511, 0.875, 0.754),
        (0.0422, 3.11, 1.87),
        (0.0067, 5.44, 3.74),
    ):
        rate = chance * 0.2 * more_faults
        length = oracle.repair_distribution(10 * longer, 1.2)
        faults += rate
        for start, end in pairwise([12, *range(24, 600, 24), 1e9]):
            owed = 3 * statute(start + 1, 20_000) + 40 * statute(start + 1, 3000)
            compensation += rate * (length.cdf(end) - length.cdf(start)) * owed
        quality += rate * 10 * length.expect(lambda hours: 1.95 + 5.84 * hours, lb=0, ub=12)
    forty = (1 - 1.05**-40) / 0.05
    four = (1 - 1.05**-4) / 0.05
    annuity = 600_000 * 0.045 / (1 - 1.045**-40)

    assert {key: line.present_value for key, line in lines(one_line()).items()} == approx(
        {
            "investment": 0,
            "maintenance": -1400 * forty,
            "repairs": -5000 * faults * forty,
            "compensation": -compensation * forty,
            "quality": -quality * four,
            "capital": -annuity * forty,
            "residual": 0,
        }
    )


def test_compensation_in_force_majeure_counts_unless_turned_off():
    states = [{"id": "storm", "probability": 1, "force_majeure": True}]
    assert lines(one_line(states=states))["compensation"].amount < 0
    excused = one_line({"compensation": {"in_force_majeure": False}}, states=states)
    assert lines(excused)["compensation"].amount == 0


def test_switches_earn_capital_compensation_only_at_the_users_own_costs():
    changes = [
        ("switches", "D", {"switching_h": 0.1}),
        ("switches", "R", switch("R", "A2", "a2", "breaker")),
    ]
    network = build(
        **two_feeders(), alternatives=[{"id": "it", "investment": 0, "changes": pack(changes)}]
    )
    assert lines(network)["capital"].amount == 0
    assert "measures.recloser" in " ".join(matrix(network).notes)
    priced = apply_changes(
        network, [Change("settings", "measures", {"recloser": 700, "remote_control": 300})]
    )
    assert lines(priced)["capital"].amount == approx(-1000 * 0.045 / (1 - 1.045**-40))


def lines_by_hand(assets=None, **money):
    """The alternative saves 100 a year in repairs, 200 in compensation and 400 in quality."""
    found = cost_lines(
        Alternative("it", investment=5000, yearly_cost=30, residual_value=1210),
        assets=assets or Assets(value=2100, maintenance=20),
        yearly={"repairs": 50, "compensation": 50, "quality": 50},
        unchanged={"repairs": 150, "compensation": 250, "quality": 450},
        money=MoneySettings(**money),
    )
    return {line.key: line for line in found}


def test_no_line_runs_beyond_the_study_period():
    found = lines_by_hand(
        years=2, interest=0.1, quality_years=4, capital_years=3, capital_interest=0
    )
    two_years = 1 / 1.1 + 1 / 1.21
    assert {key: (line.amount, line.years, line.present_value) for key, line in found.items()} == {
        "investment": (5000, "0", 5000),
        "maintenance": (50, "1-2", approx(50 * two_years)),
        "repairs": (-100, "1-2", approx(-100 * two_years)),
        "compensation": (-200, "1-2", approx(-200 * two_years)),
        "quality": (-400, "1-2", approx(-400 * two_years)),
        "capital": (-700, "1-2", approx(-700 * two_years)),
        "residual": (-1210, "2", approx(-1000)),
    }


def test_capital_compensation_is_an_annuity_on_its_share_of_the_value():
    # At 10 %, 1,210 in each of two years repays 2,100.
    line = lines_by_hand(capital_share=0.5, capital_interest=0.1, capital_years=2, interest=0)[
        "capital"
    ]
    assert (line.amount, line.years, line.present_value) == (approx(-605), "1-2", approx(-1210))
    assert line.basis == "An annuity at 10 % on components added less those removed, worth 2,100."


def test_quality_adjustment_passes_on_its_share_for_its_years():
    line = lines_by_hand(quality_share=0.25, quality_years=3, interest=0)["quality"]
    assert (line.amount, line.years, line.present_value) == (-100, "1-3", -300)
    assert line.basis.endswith("50.0 a year, against 450 unchanged.")
    never = lines_by_hand(quality_years=0)["quality"]
    assert (never.years, never.present_value) == ("none", 0)


def test_what_has_no_cost_is_named_and_earns_a_plain_zero():
    line = lines_by_hand(Assets(unvalued=("type pole",)))["capital"]
    assert line.basis.endswith("Left out, having no cost: type pole.")
    assert str(line.amount) == "0.0"  # not -0.0


def test_no_residual_value_is_a_plain_zero():
    assert str(lines(one_line())["residual"].amount) == "0.0"  # not -0.0
