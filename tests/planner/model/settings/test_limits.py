"""[limits]: each is breached just below its own figure, and not just above it."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from pytest import approx

from planner.api import Change
from planner.live.server.figures import alerts_of, evaluate, run_of
from planner.live.store import Revision
from planner.model.settings import Settings
from tests.builders import segment
from tests.planner.model.settings.networks import fused_lines, one_line, slow_main
from tests.planner.model.settings.shown import shows
from tests.web import smhi


@pytest.fixture
def assert_limits(cli, store):
    """Runs `check` on the stored network, with a limit near each figure and the others off."""

    def check(figures, share):
        limits = {name: "off" for name, _ in Settings().limits}
        limits |= {name: share * figure for name, figure in figures.items()}
        store.commit(lambda _: [Change("settings", "limits", limits)])
        return cli("check", "--json")

    def assert_limits(**figures):
        below = check(figures, share=0.99)
        assert below.code == 3
        breaches = {each["name"]: each["value"] for each in json.loads(below.out)["breaches"]}
        assert breaches == approx(figures, rel=0.005)  # the clock is read to the minute
        assert check(figures, share=1.01).json["breaches"] == []

    return assert_limits


@shows("limits.saidi_h", "limits.saifi", "limits.r12", "limits.r24", "limits.risk")
def test_limits_on_the_indices_and_the_risk_value(store, assert_limits):
    """Any fault cuts everyone off. R24 = 20 is class 2, and its consequence is 5."""
    segments = [
        segment("L", "S", "a", failure_rate=0.1, repair_h=10),
        segment("M", "a", "b", failure_rate=0.01, repair_h=18),
        segment("N", "b", "c", failure_rate=0.02, repair_h=30),
    ]
    store.replace(one_line(segments=segments), "test")
    assert_limits(saifi=0.13, saidi_h=1 + 0.18 + 0.6, r12=30, r24=20, risk=2 * 5)


@shows("limits.failing_fuses")
def test_limit_on_failing_fuses(store, assert_limits):
    store.replace(slow_main(), "test")
    assert_limits(failing_fuses=1)


@shows("limits.parts_short")
def test_limit_on_parts_that_are_short(store, assert_limits):
    store.replace(one_line(line={"failure_rate": 36.5, "part": "pole"}), "test")
    assert_limits(parts_short=1)


@shows(
    "limits.faults",
    "limits.customers_out",
    "limits.customers_near_12_h",
    "limits.customers_over_12_h",
    "limits.customers_near_24_h",
    "limits.customers_over_24_h",
    "limits.compensation",
)
def test_limits_in_a_storm(cli, store, assert_limits):
    """No repair ends within 10 h. From 12 h a customer is owed 2,500, and after 24 h 7,500."""
    store.replace(fused_lines({}, {"A": 1, "B": 2, "C": 8, "D": 16}), "test")
    for line, out_h in {"A": 30, "B": 22, "C": 10, "D": 1}.items():
        reported_at = datetime.now(UTC) - timedelta(hours=out_h)
        assert cli("fault", "report", line, "--at", reported_at.isoformat()).code == 0
    assert_limits(
        faults=4,
        customers_out=1 + 2 + 8 + 16,
        customers_near_12_h=8,
        customers_over_12_h=1 + 2,
        customers_near_24_h=2,
        customers_over_24_h=1,
        compensation=1 * 7500 + 2 * 2500,
    )


@shows("limits.crews_short", "limits.forecast_age_h")
def test_limits_on_the_forecast(cli, store, assert_limits):
    """876 faults a year of 10 h keep one crew busy on average. It takes three to be 95 % sure."""
    network = one_line(
        {"forecast": {"source": "file", "file": "saved.json"}},
        line={"failure_rate": 876},
        resources=[{"id": "own", "resource": "crew", "count": 1, "after_h": 0}],
    )
    store.replace(network, "test")
    Path("saved.json").write_bytes(smhi(datetime.now(UTC) - timedelta(hours=10), (24, 5, 0, -9)))
    assert cli("forecast").code == 0
    assert_limits(crews_short=3 - 1, forecast_age_h=10)


@shows("limits.errors")
@pytest.mark.parametrize(("limit", "alerts"), [(0.5, ["errors"]), (1, [])])
def test_limit_on_failed_analyses(limit, alerts):
    """With no customers, the matrix has nothing to compare, and fails."""
    network = one_line({"limits": {"errors": limit}}, customers={"customers": 0})
    now = datetime.now(UTC)
    run = run_of(evaluate(Revision(0, network, None), now), now, "test")
    assert list(run.errors) == ["matrix"]
    assert [alert.name for alert in alerts_of(run, network.settings.limits, {})] == alerts
