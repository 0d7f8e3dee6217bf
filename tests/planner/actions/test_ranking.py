import json
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from pytest import approx

from planner.actions.action import CATEGORIES
from planner.api import Change, actions, analyze, apply_changes, matrix, shock
from planner.model.packing import pack
from storage.networks.demo.network import demo_network
from storage.networks.writer import write_network
from tests.builders import build, load, switch, two_feeders
from tests.planner.shock.test_assessment import fuse, group


def of_kind(network, kind, state="average"):
    return [action for action in actions(network, state).actions if action.kind == kind]


def test_safety_then_legal_duties_then_benefit_per_cost():
    network = demo_network()
    found = actions(network, "severe").actions
    risk = shock(network, "severe")
    assert list(dict.fromkeys(action.ground for action in found)) == list(CATEGORIES[1:])
    worth = [action.benefit_per_cost for action in found if action.ground == "benefit"]
    assert worth == sorted(worth, reverse=True)
    assert {a.target for a in found if a.kind == "fuse"} == set(risk.fuses["id"][risk.failing])
    assert all(a.reason and a.effect and a.cost >= 0 for a in found)
    assert len({action.key for action in found}) == len(found)


def test_smallest_step_down_in_fuse_size_that_passes():
    lines = [{"length_km": 0.6, "conductor": "Al 25"}]
    loads = [load("H", "n1", 4, peak_kw=18, bonded=False)]
    (action,) = of_kind(group(lines, loads, rating_a=63), "fuse")
    rating_a = float(re.fullmatch(r"Change to a (\d+) A fuse", action.what)[1])
    assert rating_a == 32
    assert fuse(group(lines, rating_a=32))["verdict"] == "accepted"
    assert fuse(group(lines, rating_a=35))["verdict"] == "no_disconnection"


@pytest.mark.parametrize(
    ("line", "customers", "remedy"),
    [
        (
            {"length_km": 0.5, "conductor": "Al 25"},
            12,
            "Rebuild 0.50 km as insulated line, Al 95: L0",
        ),
        ({"length_km": 0.5, "disconnection_s": 20}, 12, "Rebuild 0.50 km as insulated line"),
        ({"length_km": 2, "disconnection_s": 20}, 12, "Install bonding at its customers (12)"),
        ({"length_km": 0.5, "disconnection_s": 20}, 2, "Change to a 50 A fuse"),
        ({"disconnection_s": 60}, 12, "Rebuild 0.10 km as insulated line"),
    ],
)
def test_remedy_is_the_cheapest_that_passes_and_carries_the_load(line, customers, remedy):
    network = group([line], [load("H", "n1", customers, average_kw=1.4 * customers)], rating_a=63)
    (action,) = of_kind(network, "fuse")
    assert action.what.startswith(remedy)


def compiled(network, key):
    states = network.states.records()
    return sum(s["probability"] * analyze(network, s["id"]).loads[key] for s in states)


def test_customers_with_too_many_outages_and_the_cabling_that_helps():
    network = apply_changes(build(**two_feeders()), [Change("segments", "A2", {"length_km": 120})])
    (action,) = of_kind(network, "many_outages")
    assert action.target == "A"
    assert action.reason.startswith("40 customers with over 11 expected outages a year.")
    assert action.reason.endswith(f"is a1, with {compiled(network, 'frequency')[0]:.1f}.")
    cabled = apply_changes(network, action.changes)
    assert f"the worst at {compiled(cabled, 'frequency').max():.2f}" in action.effect
    assert of_kind(cabled, "many_outages") == []


def test_legal_remedy_brings_everyone_within_the_limit_and_uses_cheap_measures():
    network = demo_network()
    (action,) = of_kind(network, "long_outages")
    assert action.effect.startswith("Brings all within the limit")
    assert action.cost < 300_000
    assert of_kind(apply_changes(network, action.changes), "long_outages") == []


def test_done_does_not_hide_a_new_shortage(cli):
    def status():
        rows = cli("actions", "--json").json["actions"]
        return next(row["status"] for row in rows if row["key"] == "order:mv_line_kit")

    cli("init", "mine")
    cli("import", "mine")
    cli("actions", "--done", "order:mv_line_kit")
    assert status() == "done"
    cli("set", "spares", "mv_line_kit", "stock=0")
    assert status() == "open"
    assert (
        "never hold" in cli("actions", "--defer", "order:mv_line_kit", "--until", "2020-01-01").err
    )


def test_high_risk_of_passing_24_hours():
    slow = Change("segments", "B1", {"repair_h": 60, "length_km": 3})
    (action,) = of_kind(apply_changes(build(**two_feeders()), [slow]), "long_outages")
    assert (action.target, action.evidence) == ("B", ("load", "b1"))
    assert of_kind(build(**two_feeders()), "long_outages") == []


@pytest.mark.parametrize(
    ("key", "change"),
    [
        ("cable:B1", ("segments", "B1", {"type": "cable"})),
        ("remote:NO", ("switches", "NO", {"switching_h": 0.1})),
        ("add_recloser:A2", ("switches", "R", switch("R", "A2", "a1", "breaker"))),
    ],
)
def test_effect_of_an_improvement_is_what_the_matrix_gives(key, change):
    rows = two_feeders()
    rows["types"] = [kind | {"repair_h": 4} for kind in rows["types"]]
    network = build(**rows, alternatives=[{"id": "it", "investment": 0, "changes": pack([change])}])
    (action,) = [action for action in actions(network).actions if action.key == key]
    before, after = (row.compiled.saidi_h for row in matrix(network).rows)
    assert float(re.search(r"SAIDI (\S+) h", action.effect)[1]) == approx(after - before, rel=5e-3)


def test_best_time_for_maintenance():
    states = [
        {"id": "winter", "group": "season", "probability": 0.5, "failure_factor": 2},
        {"id": "summer", "group": "season", "probability": 0.5, "failure_factor": 0.5},
        {"id": "intact", "group": "grid", "probability": 0.99},
        {"id": "work", "group": "grid", "probability": 0.01, "out_of_service": "A1"},
    ]
    general, work = of_kind(build(**two_feeders(), states=states), "maintenance", "winter")
    assert general.what == "Do maintenance in the state summer"
    assert "cuts 40 customers off" in work.effect


def test_marks_survive_recomputation_and_import(cli):
    def listed():
        return {row["key"]: row for row in cli("actions", "--json").json["actions"]}

    write_network(build(**two_feeders()), Path("mine"))
    cli("import", "mine")
    first, second = list(listed())[:2]
    assert cli("actions", "--done", first).code == 0
    assert cli("actions", "--defer", second, "--note", "no crew").code == 0
    cli("state", "set", "severe")
    cli("import", "mine")
    assert list(listed())[-2:] == [second, first]
    assert (listed()[second]["status"], listed()[second]["note"]) == ("deferred", "no crew")
    cli("actions", "--reopen", first)
    assert listed()[first]["rank"] == 1
    assert "Did you mean" in cli("actions", "--done", first + "x").err


def test_deferral_ends_on_its_day():
    mark = Change("marks", "cable:B1", {"status": "deferred", "until": "2027-05-01"})
    network = apply_changes(build(**two_feeders()), [mark])
    for day, status in (
        (datetime(2027, 4, 30, tzinfo=UTC), "deferred"),
        (datetime(2027, 5, 1, tzinfo=UTC), "open"),
    ):
        assert [a.status for a in actions(network.at(day)).actions if a.key == "cable:B1"] == [
            status
        ]


def test_an_outage_puts_no_fuse_right(cli, store):
    store.replace(demo_network(), "demo")

    def fuses():
        listed = [
            a["target"] for a in cli("actions", "--json").json["actions"] if a["kind"] == "fuse"
        ]
        return sorted(listed), json.loads(cli("check", "--json").out)["figures"]["failing_fuses"]

    before = fuses()
    assert cli("fault", "report", "N-L1", "O-L1", "S-L1", "V-L1", "K-L1").code == 0
    assert fuses() == before
    assert len(before[0]) >= before[1] > 0  # the list has those that fail over the year too


def test_maintenance_is_not_advised_now_with_a_storm_ahead_or_a_fault(cli, store, tmp_path):
    def advice():
        return " ".join(cli("actions").out.split()).partition("Do maintenance")[2]

    assert advice().startswith(" now")
    cli("fault", "report", "A1")
    assert "Not now: there are faults" in advice()
    cli("undo")
    rows = (f"{(datetime.now(UTC) + timedelta(hours=h)).isoformat()},22" for h in (3, 4))
    (tmp_path / "f.csv").write_text("\n".join(["time,gust_ms", *rows]))
    assert cli("forecast", "--file", "f.csv").code == 0
    assert advice().startswith(" in the state normal")
    assert "forecast, which has severe" in advice()
