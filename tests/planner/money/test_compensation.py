import numpy as np
import pytest
from pytest import approx

from planner.model.settings.money import CompensationSettings
from planner.money.compensation import compensation_notes, rises_by_load, tariff_for
from planner.reliability.durations import Durations
from tests.builders import build, load, two_feeders


def due(hours, annual_cost=6000, year=2013, **settings):
    rule = tariff_for(CompensationSettings(**settings), year)
    return rule.due(np.array([hours], float), np.array([annual_cost], float))[0]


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


def test_each_started_period_adds_its_share_until_the_cap():
    mine = {
        "steps": [[2, 0.1], [4, 0.3]],
        "then_after_h": 6,
        "then_every_h": 3,
        "then_share": 0.2,
        "cap_share": 0.8,
    }
    owed = [
        due(hours, 1000, rule="mine", rules={"mine": mine}) for hours in (2, 6, 7, 9, 10, 13, 99)
    ]
    assert owed == approx([100, 300, 500, 500, 700, 800, 800])


def test_rule_without_a_least_amount_gives_small_shares_as_they_are():
    assert due(12, annual_cost=5, rule="finland") == approx(0.5)


def test_base_amount_is_that_of_the_setting_or_the_present_or_the_nearest_year():
    def least(present, **settings):
        rule = tariff_for(CompensationSettings(**settings), present)
        return rule.least_amount, len(rule.notes)

    assert least(2013, year=2023) == (1100, 0)  # 2 % of 52,500, rounded up
    assert least(None) == (1200, 0)  # of 59,600, the latest
    assert least(2005) == (900, 1)  # of 44,500, the earliest
    assert least(2013, base_amounts={"2013": 70_000}) == (1400, 0)


def test_least_amount_is_rounded_up_unless_it_is_a_multiple():
    def least(share, base):
        mine = {"steps": [[1, 0]], "cap_share": 3, "least_of_base": share, "round_up_to": 100}
        return due(1, rule="mine", rules={"mine": mine | {"base_amounts": {"2013": base}}})

    assert least(0.07, 10_000) == 700  # as floats, the product is 700.0000000000001
    assert least(0.07, 10_001) == 800


def test_fixed_repair_time_reaches_the_12_h_tier_but_not_the_one_after_24_h():
    first, second, *_ = tariff_for(CompensationSettings(), 2013).tiers
    lengths = Durations(mean_h=np.array([11.0, 12, 24, 25]), cv=np.zeros(4))
    assert first.chance(lengths).tolist() == [0, 1, 1, 1]
    assert second.chance(lengths).tolist() == [0, 0, 0, 1]


def with_loads(*annual_costs, **settings):
    loads = [load(f"l{n}", "a1", 10, annual_cost=cost) for n, cost in enumerate(annual_costs)]
    return build(settings, **two_feeders() | {"loads": loads})


def test_load_without_an_annual_cost_takes_the_setting():
    network = with_loads(None, 16_000, compensation={"annual_cost": 8000, "year": 2013})
    assert rises_by_load(network)[0].tolist() == [10 * 1000, 10 * 2000]
    assert compensation_notes(network) == [
        "No annual_cost, so compensation assumes 8,000 SEK a customer: 1 load."
    ]


def test_rule_in_another_currency_is_pointed_out():
    assert compensation_notes(with_loads(6000)) == []
    (note,) = compensation_notes(with_loads(6000, compensation={"rule": "finland"}))
    assert "are in EUR, but the network's currency is SEK" in note


def test_only_the_swedish_rule_wants_supply_to_hold_for_2_h():
    assert tariff_for(CompensationSettings(), 2013).holds_h == 2
    assert tariff_for(CompensationSettings(rule="finland"), 2013).holds_h == 0
