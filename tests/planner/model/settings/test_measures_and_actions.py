"""[measures] and [actions]: what is proposed, and at what cost."""

from pytest import approx

from planner.actions.fuses import fuse_actions
from planner.api import Change, actions, apply_changes, matrix, reference
from planner.model.packing import pack
from planner.model.states import Conditions
from planner.optimiser.candidates import KINDS, Candidates
from tests.builders import build, load, segment, switch, two_feeders
from tests.planner.model.settings.networks import (
    ONE_STATE,
    line_type,
    one_line,
    slow_main,
    two_pairs_of_factories,
)
from tests.planner.model.settings.shown import shows
from tests.planner.shock.mains import group


def proposed(network):
    return {action.key: action for action in actions(network).actions}


def feeder(**settings):
    """S -CB- L1 (2 km) - a -D- L2 (1 km) - b, with 100 customers at a and 20 at b."""
    return build(
        {"measures": settings},
        sources=[{"node": "S"}],
        types=[line_type(), line_type(id="buried", failure_rate=0.01, exposed=False)],
        segments=[segment("L1", "S", "a", km=2), segment("L2", "a", "b")],
        switches=[switch("CB", "L1", "S", "breaker"), switch("D", "L2", "a")],
        loads=[load("a", "a", 100, average_kw=200), load("b", "b", 20, average_kw=40)],
        states=ONE_STATE,
    )


# Cables and switches


@shows("measures.cable_type", "measures.cable_per_km")
def test_overhead_line_is_rebuilt_as_the_cable_type_at_its_price():
    """By default it would be the network's own `buried`."""
    cabling = proposed(feeder(cable_type="urban_mv_cable", cable_per_km=123_000))["cable:L1"]
    assert cabling.changes[0].values == {"type": "urban_mv_cable"}
    assert cabling.cost == 2 * 123_000


@shows("measures.lv_cable_type", "measures.lv_cable_per_km")
def test_low_voltage_has_its_own_cable_type_and_price():
    settings = {"lv_cable_type": "urban_lv_cable", "lv_cable_per_km": 80_000, "cable_per_km": 1}
    cabling = proposed(slow_main({"measures": settings}))["cable:L"]
    assert cabling.changes[0].values == {"type": "urban_lv_cable"}
    assert cabling.cost == 0.5 * 80_000


@shows("measures.remote_control", "measures.remote_h")
def test_remote_control_has_its_price_and_its_switching_time():
    """At 0.1 faults a year on L2, 200 kW at a wait 0.4 h instead of 1 h."""
    remote = proposed(feeder(remote_control=7000, remote_h=0.4))["remote:D"]
    saving = 0.1 * 200 * (1 - 0.4) * 5.84
    assert remote.cost == 7000
    assert remote.changes[0].values == {"switching_h": 0.4}
    assert remote.benefit_per_cost == approx(saving * (1 - 1.05**-40) / 0.05 / 7000)


@shows("measures.fuse", "measures.recloser", "measures.fuse_most_customers")
def test_a_branch_gets_a_fuse_up_to_fuse_most_customers_and_else_a_recloser():
    def new_devices(most_customers):
        found = proposed(feeder(fuse=4000, recloser=9000, fuse_most_customers=most_customers))
        return {key: action.cost for key, action in found.items() if key.startswith("add_")}

    assert new_devices(most_customers=20) == {"add_fuse:L2": 4000}
    assert new_devices(most_customers=19) == {"add_recloser:L2": 9000}


@shows("measures.disconnector")
def test_an_added_disconnector_is_valued_at_its_price():
    """With no interest, capital compensation pays back just the value."""
    settings = {"measures": {"disconnector": 8000}, "money": {"interest": 0, "capital_interest": 0}}
    changes = pack([("switches", "D", switch("D", "L", "a"))])
    network = one_line(settings, alternative={"id": "added", "changes": changes})
    assert matrix(network).row("added").life_cycle_cost == approx(-8000)


@shows("actions.improvements")
def test_improvements_is_the_number_of_segments_and_of_switches_that_are_listed():
    def listed(most):
        found = proposed(build({"actions": {"improvements": most}}, **two_feeders()))
        kinds = [action.kind for action in found.values() if action.ground == "benefit"]
        return {"segments": kinds.count("cable"), "switches": len(kinds) - kinds.count("cable")}

    assert listed(most=1) == {"segments": 1, "switches": 1}
    assert listed(most=2) == {"segments": 2, "switches": 2}


@shows("actions.kw_per_customer")
def test_kw_per_customer_values_a_load_with_no_average_kw():
    def worth(average_kw):
        settings = {"actions": {"kw_per_customer": 30}}
        network = one_line(settings, customers={"average_kw": average_kw})
        return proposed(network)["cable:L"].benefit_per_cost

    assert worth(average_kw=None) / worth(average_kw=100) == approx(10 * 30 / 100)


# New ties


@shows("measures.most_ties")
def test_the_optimiser_gets_the_best_most_ties_to_choose_from():
    def ties(most):
        network = two_pairs_of_factories({"measures": {"most_ties": most}})
        return [{tie.from_node, tie.to_node} for tie in Candidates(network, KINDS).ties]

    assert ties(most=1) == [{"a", "b"}]
    assert ties(most=2) == [{"a", "b"}, {"c", "d"}]


@shows("measures.longest_tie_km")
def test_no_tie_is_longer_than_longest_tie_km():
    """A line is 1.25 times as long as the straight distance."""

    def lengths_km(longest_km):
        network = two_pairs_of_factories({"measures": {"longest_tie_km": longest_km}})
        return [tie.length_km for tie in reference(network).ties]

    assert lengths_km(longest_km=2.4) == [1.25]
    assert lengths_km(longest_km=2.5) == [1.25, 2.5]


# Remedies for a fuse that fails the shock analysis. The cheapest is proposed.


def remedy(**settings):
    action = proposed(slow_main(settings))["fuse:F"]
    return action.what, action.cost


@shows("measures.lv_fuse_change")
def test_a_smaller_fuse_costs_lv_fuse_change():
    assert remedy(measures={"lv_fuse_change": 700}) == ("Change to a 50 A fuse", 700)


@shows("measures.lv_line_per_km")
def test_rebuilding_costs_lv_line_per_km():
    found = remedy(measures={"lv_line_per_km": 1800})
    assert found == ("Rebuild 0.50 km as insulated line, Al 95: L", 0.5 * 1800)


@shows("measures.bonding")
def test_bonding_is_paid_for_each_customer():
    assert remedy(measures={"bonding": 400}) == ("Install bonding at its customers (2): a", 2 * 400)


def remedy_on_full_main(line=None, station=None, **measures):
    """63 A is the least fuse that carries the load, most of which is at the end of L0."""
    lines = [{"length_km": km, "conductor": "Al 25"} | (line or {}) for km in (0.2, 0.15)]
    loads = [load("a", "n1", 9, peak_kw=27), load("b", "n2", 3, peak_kw=9)]
    changes = [Change("settings", "measures", measures), Change("segments", "T", station or {})]
    (action,) = fuse_actions(apply_changes(group(lines, loads, rating_a=63), changes), Conditions())
    return action.what, action.cost


@shows("measures.lv_section_fuse")
def test_a_section_fuse_costs_lv_section_fuse():
    assert remedy_on_full_main(lv_section_fuse=500) == ("Add a 40 A section fuse on L1 at n1", 500)


@shows("measures.lv_pen_per_km", "measures.lv_conductor")
def test_a_new_pen_is_of_lv_conductor_and_costs_lv_pen_per_km():
    found = remedy_on_full_main(lv_pen_per_km=1000, lv_conductor="Cu 70")
    assert found == ("Change the PEN of 0.20 km to Cu 70: L0", 0.2 * 1000)


@shows("measures.earth_electrode", "measures.earth_electrode_ohm")
def test_an_electrode_like_the_stations_halves_the_touch_voltage():
    def found(ohm):
        prices = {"earth_electrode": 100, "earth_electrode_ohm": ohm}
        return remedy_on_full_main({"disconnection_s": 20}, {"earth_ohm": 30}, **prices)

    what, cost = found(30)
    assert what.startswith("Earth the PEN with 30 Ω")
    assert cost == 100
    assert "Earth" not in found(1000)[0]


@shows("actions.peak_factor")
def test_a_smaller_fuse_must_carry_the_peak():
    """50 A carries 3 × 207 V × 50 A = 31.05 kVA. At cos φ 0.95, that is 2.95 times the load."""
    assert remedy(actions={"peak_factor": 2.9})[0] == "Change to a 50 A fuse"
    assert remedy(actions={"peak_factor": 3.0})[0].startswith("Install bonding")


# Legal limits


@shows("actions.most_outages")
def test_more_than_most_outages_a_year_is_listed():
    def is_listed(most):
        network = one_line({"actions": {"most_outages": most}}, line={"failure_rate": 3})
        return any(action.kind == "many_outages" for action in actions(network).actions)

    assert is_listed(most=2.9)
    assert not is_listed(most=3)


@shows("actions.chance_over_24_h")
def test_a_higher_chance_of_an_outage_over_24_h_is_listed():
    """0.1 such outages a year give a chance of 1 − exp(−0.1) = 9.52 %."""

    def is_listed(chance):
        network = one_line({"actions": {"chance_over_24_h": chance}}, line={"repair_h": 30})
        return any(action.kind == "long_outages" for action in actions(network).actions)

    assert is_listed(chance=0.095)
    assert not is_listed(chance=0.096)
