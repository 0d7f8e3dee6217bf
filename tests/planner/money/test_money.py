from datetime import UTC, datetime
from itertools import pairwise
from math import ceil

import numpy as np
import pytest
from pytest import approx

from planner.api import Change, apply_changes, matrix
from planner.model.packing import pack
from planner.model.settings.money import CompensationSettings
from planner.money.compensation import tariff_for
from tests.builders import TYPES, build, load, segment, switch, two_feeders
from tests.planner.reliability import oracle


def due(hours, annual_cost=6000, year=2013, **settings):
    rule = tariff_for(CompensationSettings(**settings), year)
    return rule.due(np.array([hours], float), np.array([annual_cost], float))[0]


def lines(network):
    return {line.key: line for line in matrix(network).row("it").cost_lines}


@pytest.mark.parametrize(
    ("hours", "amount"),
    [(11.99, 0), (12, 900), (24, 900), (24.01, 2400), (48, 2400), (49, 3900), (400, 18_000)],
)
def test_swedish_compensation(hours, amount):
    assert due(hours) == amount


def test_swedish_minimum_follows_the_year_and_yields_to_the_cap():
    assert [due(12, year=year) for year in (2013, 2022, 2023, 2026)] == [900, 1000, 1100, 1200]
    assert due(12, annual_cost=200) == 600
    assert due(12, year=2040, base_amounts={"2040": 70_000}) == 1400
    assert "that of 2027 is used" in tariff_for(CompensationSettings(), 2031).notes[0]


@pytest.mark.parametrize(
    ("hours", "amount"),
    [(11, 0), (12, 80), (24, 200), (48, 400), (72, 800), (120, 1200), (288, 1600)],
)
def test_finnish_compensation(hours, amount):
    assert due(hours, 800, rule="finland") == approx(amount)
    assert due(hours, 80_000, rule="finland") == (2000 if amount else 0)


def test_own_rule(cli, folder):
    (folder / "settings.toml").write_text(
        '[compensation]\nrule = "mine"\n'
        "[compensation.rules.mine]\nsteps = [[0.5, 0.1]]\ncap_share = 1\n"
    )
    cli("import", folder)
    cabling = cli("matrix", "--json").json["alternatives"][1]
    saved = next(line["amount"] for line in cabling["cost_lines"] if line["key"] == "compensation")
    assert saved < -50_000
    assert due(1, rule="mine", rules={"mine": {"steps": [[0.5, 0.1]], "cap_share": 1}}) == 600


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
