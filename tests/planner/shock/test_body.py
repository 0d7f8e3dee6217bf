from math import pi, sqrt

import numpy as np
import pytest
from pytest import approx

from planner.model.settings.shock import ShockSettings
from planner.shock.body import body_currents, current_band
from tests.planner.shock.mains import fuse, group


@pytest.mark.parametrize(
    ("volts", "hands", "concrete", "tiles"),
    [
        (115, 66.7, 53.9, 17.4),
        (100, 53.3, 44.0, 14.8),
        (75, 34.1, 29.1, 10.6),
        (50, 19.0, 16.8, 6.7),
    ],
)
def test_body_currents(cli, volts, hands, concrete, tiles):
    stretch = ("shock", "--type", "lv_bare", "--length-km", 1, "--voltage-v", volts, "--json")
    for floor, to_feet in (("concrete", concrete), ("tiles", tiles)):
        (result,) = cli(*stretch, "--floor", floor).json["fuses"]
        assert round(result["hand_to_hand_ma"], 1) == hands
        assert round(result["hand_to_feet_ma"], 1) == to_feet
        assert result["verdict"] == ("accepted" if volts <= 50 else "action")


def test_floor_resistance_follows_from_two_bare_feet():
    area_m2 = 2 * 0.05 * 0.25 * 2 / 3
    assert ShockSettings().floor_ohm["concrete"] == round(150 / (4 * sqrt(area_m2 / pi)))


def test_low_body_current_passes_unless_the_skin_is_wet():
    lines = [{"length_km": 1, "disconnection_s": 20, "touch_voltage_v": 65}]
    assert "27.4 mA, is 30 mA or less" in fuse(group(lines))["reason"]
    assert fuse(group(lines, settings={"wet_skin": True}))["verdict"] == "action"


@pytest.mark.parametrize(
    ("percentile", "ohms"),
    [(5, [1750, 1450, 1250, 1200, 1125, 1000]), (50, [3250, 2625, 2200, 1875, 1625, 1350])],
)
def test_body_impedance_is_the_guidelines(percentile, ohms):
    volts = np.array([25.0, 50, 75, 100, 125, 220])
    currents = body_currents(volts, np.zeros(6), ShockSettings(body_percentile=percentile))
    assert 1000 * volts / currents.hand_to_hand_ma == approx(ohms)
    assert 1000 * volts / currents.hand_to_feet_ma == approx(np.array(ohms) / 0.8 * 0.75)


def test_wet_skin_halves_the_body_but_not_the_floor():
    currents = body_currents(np.array([100.0]), np.array([515.0]), ShockSettings(wet_skin=True))
    assert currents.hand_to_hand_ma == approx([100 / 0.9375])
    assert currents.hand_to_feet_ma == approx([100_000 / (878.90625 + 515)])


def test_hand_to_feet_current_alone_can_fail_a_fuse():
    # At 68 V the body has 2,319 Ω from hand to hand, and 2,174 Ω from hand to feet.
    lines = [{"length_km": 1, "disconnection_s": 20, "touch_voltage_v": 68}]
    result = fuse(group(lines, settings={"floor_ohm": {"concrete": 0}}))
    assert round(result["hand_to_hand_ma"], 1) == 29.3
    assert round(result["hand_to_feet_ma"], 1) == 31.3
    assert result["verdict"] == "action"
    assert fuse(group(lines))["verdict"] == "accepted"


def test_hand_to_hand_current_is_also_given_as_its_equal_to_the_feet():
    result = fuse(group([{"touch_voltage_v": 100}]))
    assert result["hand_to_hand_as_to_feet_ma"] == approx(100 / 1.875 / 2.5)


def test_bands_include_their_upper_limits():
    bands = [current_band(ma, ShockSettings()) for ma in (30, 30.1, 50, 50.1)]
    assert bands == ["green", "yellow", "yellow", "red"]
