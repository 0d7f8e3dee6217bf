import pytest
from pytest import approx

from planner.shock.calculator import Stretch, stretch_network
from tests.planner.shock.mains import YEAR_S, evidence, fuse


@pytest.mark.parametrize(
    ("kind", "km", "coincidences", "years"),
    [
        ("lv_bare", 0.1, 9.513e-7, 23.4),
        ("lv_bare", 0.5, 4.756e-6, 4.67),
        ("lv_aerial_cable", 0.1, 6.342e-7, 35.0),
        ("lv_aerial_cable", 0.5, 3.171e-6, 7.01),
        ("lv_insulated", 0.1, 1.585e-7, 140),
        ("lv_aerial_bundled", 0.5, 7.927e-7, 28.0),
    ],
)
def test_calculator_gives_the_guidelines_figures(cli, tmp_path, kind, km, coincidences, years):
    (result,) = cli("shock", "--type", kind, "--length-km", km, "--time-s", 20, "--json").json[
        "fuses"
    ]
    assert float(f"{result['coincidences_per_year']:.4g}") == coincidences
    assert float(f"{result['comparison_years']:.3g}") == years
    assert not (tmp_path / "grid.db").exists()


def test_calculator_takes_the_time_voltage_floor_and_skin():
    stretch = Stretch(
        "lv_bare", 0.1, disconnection_s=14, touch_voltage_v=100, floor="tiles", wet_skin=True
    )
    result = fuse(stretch_network(stretch), name="fuse")
    coincidences = 0.003 * 500 * (12 + 5) / YEAR_S
    assert result["coincidences_per_year"] == approx(coincidences)
    assert (result["customers"], result["deaths_per_year"]) == (1, approx(coincidences / 2))
    assert result["hand_to_feet_ma"] == approx(100_000 / (937.5 * 0.9375 + 5000))
    assert result["assumed"] == ""


def test_calculator_takes_the_accepted_level():
    def verdict(years):
        return fuse(stretch_network(Stretch("lv_bare", 0.1, accepted_years=years)), name="fuse")[
            "verdict"
        ]

    assert (verdict(23), verdict(24)) == ("accepted", "action")  # the stretch has 23.4 years


def test_calculator_estimates_from_conductor_and_transformer():
    stretch = Stretch("lv_bare", 0.2, rating_a=63, conductor="Al 25", rating_kva=200)
    loop_ohm = 0.032 + 0.2 * 2 * abs(1.20 * 1.14 + 0.3267j)  # 25 mm² wires, 0.4 m apart
    found_a = evidence(stretch_network(stretch), "fuse")["current_a"]
    assert found_a == approx([207 / loop_ohm], rel=1e-4)
