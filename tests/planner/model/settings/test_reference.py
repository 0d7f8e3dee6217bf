"""[reference], on eight loads of 100 kW that lie in a row, in pairs of pairs of pairs.

    level   lines        power through each   fed from
    1       8 × 0.1 km   100 kW               4 stations, each between two loads
    2       4 × 2 km     200 kW               2 stations
    3       2 × 20 km    400 kW               1 station
    4       1 × 50 km    800 kW               the source

An outage costs 1 for each kWh. Where faults are drawn, there are so many that 5 % is a wide margin.
"""

from math import exp, sqrt, tanh

from pytest import approx

from planner.api import reference
from tests.builders import build, load, segment
from tests.planner.model.settings.networks import ONE_STATE, line_type, two_pairs_of_factories
from tests.planner.model.settings.shown import shows

X_M = [a + b + c for a in (-20_000, 20_000) for b in (-2000, 2000) for c in (-100, 100)]
AS_IN_THE_TABLE = {"source_level": 4, "source_positions": {"S": [0, 50_000]}, "geometry_factor": 1}


def eight_loads(per_kw=0, **settings):
    return build(
        {
            "reference": AS_IN_THE_TABLE | settings,
            "interruption_cost": {"per_kwh": {"household": 1}, "per_kw": {"household": per_kw}},
            "money": {"interest": 0, "years": 10},  # so a reserve costs a tenth each year
        },
        sources=[{"node": "S"}],
        types=[line_type()],
        segments=[segment("L", "S", "a")],
        loads=[load(f"at {x}", "a", average_kw=100, x=x, y=0) for x in X_M],
        states=ONE_STATE,
    )


def by_level(figure, **settings):
    return [getattr(level, figure) for level in reference(eight_loads(**settings)).levels]


def top_transformer(**settings):
    """Only the transformer that feeds all 800 kW fails: 100 times a year, for close to 10 h."""
    only_that = {
        "line_faults_per_km": [0, 0, 0, 0],
        "transformer_faults": [0, 0, 100],
        "transformer_repair_h": [0, 0, 10],
        "transformer_cost": [1, 1, 1],
        "repair_shape": 20,
    }
    return reference(eight_loads(**(only_that | settings)))


# The radial network


@shows("reference.source_level")
def test_levels_are_built_up_to_source_level():
    """A transformer belongs to the level that feeds it."""
    assert by_level("transformers", source_level=3) == [0, 4, 2]
    assert by_level("transformers", source_level=4) == [0, 4, 2, 1]


@shows("reference.source_positions")
def test_the_top_line_runs_to_the_sources_position():
    found_km = by_level("line_km", source_positions={"S": [3000, 4000]})
    assert found_km == approx([0.8, 8, 40, 5])


@shows("reference.geometry_factor")
def test_geometry_factor_lengthens_every_line_and_the_real_ties():
    assert by_level("line_km", geometry_factor=2) == approx([1.6, 16, 80, 100])
    ties = reference(two_pairs_of_factories({"reference": {"geometry_factor": 2}})).ties
    assert [tie.length_km for tie in ties] == [2, 4]


@shows("reference.reach_m")
def test_a_point_beyond_reach_m_gets_its_own_station():
    assert by_level("transformers", reach_m=[101, 2001, 20_001]) == [0, 4, 2, 1]
    assert by_level("transformers", reach_m=[99, 1999, 19_999]) == [0, 8, 4, 2]


@shows("reference.station_kw")
def test_no_station_feeds_more_than_station_kw():
    assert by_level("transformers", station_kw=[200, 400, 800]) == [0, 4, 2, 1]
    assert by_level("transformers", station_kw=[199, 399, 799]) == [0, 8, 4, 2]


# The faults


@shows("reference.line_faults_per_km", "reference.line_repair_h")
def test_lines_fail_and_are_repaired_as_set_for_their_level():
    costs = by_level(
        "radial_cost",
        line_faults_per_km=[200, 20, 4, 3],
        line_repair_h=[2, 3, 6, 7],
        transformer_faults=[0, 0, 0],
    )
    # km × faults per km × hours × kW
    expected = [0.8 * 200 * 2 * 100, 8 * 20 * 3 * 200, 40 * 4 * 6 * 400, 50 * 3 * 7 * 800]
    assert costs == approx(expected, rel=0.05)


@shows("reference.transformer_faults", "reference.transformer_repair_h")
def test_transformers_fail_and_are_repaired_as_set_for_their_level():
    costs = by_level(
        "radial_cost",
        transformer_faults=[40, 70, 150],
        transformer_repair_h=[2, 3, 5],
        line_faults_per_km=[0, 0, 0, 0],
    )
    assert costs == approx([0, 40 * 2 * 800, 70 * 3 * 800, 150 * 5 * 800], rel=0.05)


@shows("reference.repair_shape")
def test_repair_shape_1_gives_exponential_times_with_the_same_mean():
    """Cut off at its own mean by the spare, an exponential time averages 1 − 1/e of that mean."""
    found = top_transformer(repair_shape=1, switching_h=10)
    assert found.radial_cost == approx(100 * 10 * 800, rel=0.05)
    assert found.expected_cost == approx(100 * 10 * 800 * (1 - exp(-1)), rel=0.05)


@shows("reference.years", "reference.gap_shape")
def test_the_standard_error_falls_with_the_years_and_grows_when_faults_bunch():
    """Each fault costs 800. A year's count has the variance 100 × (σ / mean)² of the gaps.

    That square is 1 for Weibull shape 1, and 5 for shape 0.5.
    """
    even = top_transformer(years=2500, gap_shape=1)
    bunched = top_transformer(years=2500, gap_shape=0.5)
    assert even.expected_cost_error == approx(800 * sqrt(100 / 2500), rel=0.05)
    assert bunched.expected_cost_error == approx(800 * sqrt(5 * 100 / 2500), rel=0.05)


@shows("reference.seed")
def test_the_seed_decides_the_faults():
    seven = reference(eight_loads(seed=7)).radial_cost
    assert reference(eight_loads(), seed=7).radial_cost == seven
    assert reference(eight_loads(seed=8)).radial_cost != seven


# The reserves


@shows("reference.switching_h")
def test_with_a_reserve_an_outage_lasts_switching_h():
    assert top_transformer(switching_h=3).expected_cost == approx(100 * 3 * 800, rel=0.05)


@shows("reference.line_cost_per_km", "reference.feed_switch_cost")
def test_a_reserve_feed_costs_its_line_and_its_switchgear():
    network = eight_loads(
        line_faults_per_km=[1, 1, 1, 1],
        line_cost_per_km=[1, 2, 3, 4],
        feed_switch_cost=[10, 20, 30, 40],
    )
    feeds = [reserve for reserve in reference(network).reserves if reserve.kind == "feed"]
    assert {feed.level for feed in feeds} == {1, 2, 3, 4}
    for feed in feeds:
        assert feed.annual_cost == approx((feed.length_km * feed.level + 10 * feed.level) / 10)


@shows("reference.transformer_cost")
def test_a_spare_transformer_costs_what_is_set_for_its_level():
    found = top_transformer(
        transformer_faults=[1, 1, 1], transformer_repair_h=[9, 9, 9], transformer_cost=[50, 70, 90]
    )
    assert [level.reserve_cost for level in found.levels] == approx([0, 4 * 5, 2 * 7, 1 * 9])


@shows("reference.most_real_feeds")
def test_the_search_in_the_real_network_stops_at_most_real_feeds():
    found = reference(two_pairs_of_factories({"reference": {"most_real_feeds": 1}}))
    assert [{tie.from_node, tie.to_node} for tie in found.ties] == [{"a", "b"}]


# The comparison


@shows("reference.reported_saifi", "reference.reported_saidi_h")
def test_the_reported_indices_are_priced_on_all_the_power():
    found = reference(eight_loads(per_kw=10, reported_saifi=2, reported_saidi_h=3))
    assert found.reported_cost == approx(800 * (2 * 10 + 3 * 1))


@shows("reference.curves")
def test_a_template_curve_is_read_at_its_levels_metres_per_customer():
    """Level 3 has 40 km for 80 customers, which is 500 m each."""
    found = by_level("template_reserve", curves={"reserve_3": [2, 0.5, 0.25, 0.01, 400]})
    assert found[2] == approx((0.5 + 0.25 * tanh(0.01 * (500 - 400))) ** (2**2))
