from functools import partial

from planner.api import Change, apply_changes
from tests.builders import load
from tests.docs.worked_examples import assert_shown
from tests.planner.shock import mains

shown = partial(assert_shown, "shock.md")


def stretch(cli, kind):
    run = cli("shock", "--type", kind, "--length-km", 0.5, "--time-s", 20, "--json")
    return run.json["fuses"][0]


def test_bare_line_fails_both_paths(cli):
    fuse = stretch(cli, "lv_bare")
    shown("4.756", fuse["coincidences_per_year"] * 1e6)
    shown("4.67", fuse["comparison_years"])
    shown("66.7", fuse["hand_to_hand_ma"])
    shown("53.9", fuse["hand_to_feet_ma"])
    assert fuse["verdict"] == "action"


def test_insulated_line_passes(cli):
    fuse = stretch(cli, "lv_insulated")
    shown("28.0", fuse["comparison_years"])
    assert fuse["verdict"] == "accepted"


def test_touch_voltage_and_peak_current():
    line = {"type": "lv_aerial_bundled", "length_km": 0.5, "conductor": "Al 50/25"}
    network = mains.group([line], [load("H", "n1", peak_kw=24)])
    shown("164", mains.fuse(network)["touch_voltage_v"])
    shown("40.7", mains.fuse(network)["peak_a"])
    electrodes = [Change("segments", name, {"earth_ohm": 10}) for name in ("T", "L0")]
    shown("82", mains.fuse(apply_changes(network, electrodes))["touch_voltage_v"])
