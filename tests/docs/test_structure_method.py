"""The worked examples of docs/structure-method.md."""

from math import exp

from pytest import approx

from planner.api import parse_diagram, structure
from tests.builders import ROOT

PAGE = " ".join((ROOT / "docs/structure-method.md").read_text("utf-8").split())


def solved(components, **diagram):
    return structure(parse_diagram({"components": components, **diagram}))


def busbar_and_cables():
    cable = {"reliability": 0.9}
    components = {"busbar": {"reliability": 0.95}, "a": cable, "b": cable}
    return solved(components, series=["busbar", {"parallel": ["a", "b"]}])


def test_reliability_and_importance():
    result = busbar_and_cables()
    assert result.reliability == approx(0.9405)
    assert dict(result.importance) == approx({"busbar": 0.99, "a": 0.095, "b": 0.095})
    assert "0.1 × 0.855 = 0.9405." in PAGE
    assert "= 0.095. The busbar's is 0.99," in PAGE


def test_sum_of_cuts():
    result = busbar_and_cables()
    sums = {each.order: each.unreliability for each in result.approximations}
    assert sums == approx({None: 0.06, 1: 0.05, 2: 0.06})
    assert result.unreliability == approx(0.0595)
    assert "= 0.06, and order one alone gives 0.05. The exact Q is 0.0595." in PAGE


def test_life():
    transformer = {"failure_rate": 0.02, "weibull_shape": 3, "age_years": 35}
    result = solved({"transformer": transformer}, series=["transformer"])
    assert result.reliability == approx(exp(-(0.72**3)) / exp(-(0.70**3)))
    assert f"exp(−0.70³) = {result.reliability:.4f}." in PAGE


def test_availability():
    result = solved({"cable": {"failure_rate": 0.04, "repair_h": 12}}, series=["cable"])
    assert result.down_h_per_year == approx(8760 * 12 / 219_012)
    assert f"= {result.down_h_per_year:.3f} h a year" in PAGE


def test_standby():
    unit = {"failure_rate": 0.1}
    result = solved(
        {"a": unit, "b": unit}, standby=["a", "b"], start_reliability=0.9, mission_years=5
    )
    assert result.reliability == approx(exp(-0.5) * 1.45)
    assert f"× 1.45 = {result.reliability:.4f}." in PAGE
