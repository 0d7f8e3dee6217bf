"""The worked examples of docs/reference.md."""

from pytest import approx

from planner.api import reference
from tests.builders import ROOT, TYPES, build, load, segment, switch

PAGE = " ".join((ROOT / "docs/reference.md").read_text("utf-8").split())
PRICES = {"interruption_cost": {"per_kw": {"industry": 50}, "per_kwh": {"industry": 100}}}
ANNUITY = (1 - 1.05**-40) / 0.05


def factory(name, x):
    return load(name, name, average_kw=1000, category="industry", x=x, y=0)


def one_load(x, **rules):
    return build(
        PRICES | {"reference": {"source_positions": {"S": [0, 0]}, **rules}},
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[segment("L", "S", "a")],
        loads=[factory("a", x)],
    )


def test_quality_supplement():
    network = one_load(8000, transformer_faults=[0, 0, 0], repair_shape=20)
    result = reference(network, saifi=1, saidi_h=1.5, years=100_000)
    assert result.reported_cost == approx(200_000)
    assert result.reserve_cost == approx(3_560_000 / ANNUITY)
    # These are drawn: 65,000 faults give a standard error of about 0.5 %.
    assert result.radial_cost == approx(357_500, rel=0.015)
    assert result.expected_cost == approx(97_500, rel=0.015)
    assert result.quality_supplement == approx(104_970, rel=0.015)
    for figure in (200_000, result.reserve_cost, 357_500, 97_500, 104_970):
        assert f"| {figure:,.0f} |" in PAGE


def test_template_curves():
    level_2 = reference(one_load(400)).levels[1]  # 500 m of line for 10 customers
    assert level_2.template_reserve == approx(0.17192, abs=5e-6)
    assert level_2.template_outages == approx(0.10167, abs=5e-6)
    assert "| `reserve_2` | 0.21 | 0.05 | −0.02 | 0.17192 |" in PAGE
    assert "| `outages_2` | 0 | 0.22 | 0.01 | 0.10167 |" in PAGE

    two_loads = build(  # 1,000 m of level 1 line for 20 customers
        {"reference": {"station_kw": [2000, 10_000, 60_000]}},
        sources=[{"node": "S"}],
        types=TYPES,
        segments=[segment("A", "S", "a"), segment("B", "S", "b")],
        loads=[factory("a", 0), factory("b", 800)],
    )
    assert reference(two_loads).levels[0].template_outages == approx(0.33931, abs=5e-6)
    assert "tanh(0.025 × 50) = 0.33931." in PAGE


def test_tie_in_the_real_network():
    network = build(
        PRICES,
        sources=[{"node": "S"}],
        types=TYPES,
        states=[{"id": "normal", "probability": 1}],
        segments=[segment(end.upper(), "S", end, km=5, repair_h=5) for end in "ab"],
        switches=[
            switch("breaker A", "A", "S", "breaker"),
            switch("breaker B", "B", "S", "breaker"),
            switch("disconnector A", "A", "a"),
            switch("disconnector B", "B", "b"),
        ],
        loads=[factory("a", 0), factory("b", 800)],
    )
    (tie,) = reference(network).ties
    assert tie.saving == approx(400_000 - 25_000)
    assert tie.annual_cost == approx(770_000 / ANNUITY)
    assert f"the saving is {tie.saving:,.0f}." in PAGE
    assert f"/ 17.159 = {tie.annual_cost:,.0f}." in PAGE
