import pytest

from planner.api import InputError
from planner.money.cables import Cable, cable_for
from tests.builders import build, segment


def kind(name, failure_rate, repair_h, **more):
    return {"id": name, "per": "km", "failure_rate": failure_rate, "repair_h": repair_h} | more


OWN = [
    kind("rarely fails", 0.01, 30),
    kind("quickly repaired", 0.3, 1),
    kind("least hours", 0.02, 10, cost=700),
    kind("overhead", 0.001, 1, exposed=True),
    kind("never fails", 0, 1),
    kind("cabinet", 0.001, 1, per="unit"),
    kind("low", 0.01, 1, voltage="lv"),
]


def cable(prefix="", types=OWN, **measures):
    return cable_for(
        build(
            {"measures": measures},
            sources=[{"node": "S"}],
            types=types,
            segments=[segment("L", "S", "a", "mv_overhead")],
        ),
        prefix,
    )


def test_default_is_the_networks_own_cable_with_least_hours_out():
    assert cable() == Cable(type="least hours", cost_per_km=700, prices=[])
    assert cable("lv_") == Cable(type="low", cost_per_km=300_000, prices=["lv_cable_per_km"])
    assert cable(types=[*OWN, kind("no repair time", 0.5, 0)]).type == "no repair time"


def test_network_without_cable_types_gets_built_in_ones():
    assert cable(types=[]) == Cable(
        type="urban_mv_cable", cost_per_km=550_000, prices=["cable_per_km"]
    )
    assert cable("lv_", types=[]).type == "lv_ground_cable"


def test_settings_go_before_the_types():
    assert cable(cable_per_km=900).cost_per_km == 900
    assert cable(cable_type="mv_cable").type == "mv_cable"
    assert cable("lv_", lv_cable_type="urban_lv_cable").type == "urban_lv_cable"
    with pytest.raises(InputError, match="cable_type: 'transformer' is no per-km type"):
        cable(cable_type="transformer")
