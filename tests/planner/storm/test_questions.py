"""What people ask the operator: when is it back, what is owed, and how do things stand."""

from pathlib import Path

import pytest

from planner.api import Change
from planner.live.server.figures import alerts_of, evaluate, run_of
from planner.live.store import Revision
from storage.sqlite.store import SqliteStore
from tests.builders import three_lines
from tests.planner.storm.storms import at, play


@pytest.fixture
def owed(case, cli):
    """A fault of 13 h in January, and then a short one."""
    case("compensation-list-lost")
    for command in (
        "report L1 --at 2026-01-10T00:00Z",
        "clear L1 --at 2026-01-10T13:00Z",
        "report L2 --at 2026-02-01T00:00Z",
        "clear L2 --at 2026-02-01T01:00Z",
    ):
        assert cli("fault", *command.split()).code == 0

    def listed(*options):
        loads = cli("fault", "compensation", *options, "--json").json["loads"]
        return {row["id"]: (row["customers"], row["compensation"]) for row in loads}

    return listed


BOTH = {"PA": (100, 120_000), "PB": (10, 25_000)}


def test_the_compensation_list_outlasts_later_storms(owed, cli):
    assert owed() == BOTH
    assert "145,000 SEK" in cli("fault", "compensation").out


def test_any_period_can_be_listed(owed, cli):
    cli("set", "settings", "network", "timezone=UTC")
    assert owed("--from", "2026-01-10", "--to", "2026-01-10") == BOTH
    assert owed("--from", "2026-01-10T00:01") == owed("--to", "2026-01-09") == {}
    assert cli("fault", "compensation", "--from", "2026-02-01", "--to", "2026-01-01").code == 2


@pytest.mark.parametrize(
    "edit",
    [
        "loads PA customers=5 annual_cost=90000",
        "loads PA customers=0",
        "loads PB --remove",
        "loads PB node=S",
        "sources B",
    ],
)
def test_no_edit_changes_what_is_owed(owed, cli, edit):
    assert cli("set", *edit.split()).code == 0
    assert owed() == BOTH


def test_an_edit_in_a_storm_leaves_its_ended_outages_alone(case, cli):
    control_room = case("compensation-list-lost")("report L2; switch open D")
    cli("set", "loads", "PA", "customers=1")
    control_room("list")
    assert cli("fault", "clear", "L2").code == 0
    log = cli("fault", "log", "--json").json["outages"]
    assert [row["customers"] for row in log] == [100]
    assert cli("fault", "list", "--json").json["customer_hours"] == pytest.approx(230, abs=0.5)


def test_a_correction_of_a_time_does_change_it(owed, cli):
    cli("set", "faults", "1", "cleared_at=2026-01-10T11:00Z")
    assert owed() == {}


@pytest.mark.parametrize("edit", ["PB customers=500", "PB --remove", "PB node=S"])
@pytest.mark.parametrize(
    "late",
    [
        "set faults 1 reported_at=2026-01-09T23:00Z",
        "set faults 1 cleared_at=2026-01-10T12:30Z",
        "fault call PA --has-power --at 2026-01-10T14:00Z",
    ],
)
def test_a_late_record_does_not_bring_an_edit_into_the_past(owed, cli, edit, late):
    assert cli("set", "loads", *edit.split()).code == cli(*late.split()).code == 0
    assert owed() == BOTH


def test_a_storm_from_before_the_log_kept_its_loads_is_listed_too(owed):
    with SqliteStore(Path("grid.db")) as store:
        store.commit(
            lambda n: [Change("outages", k, {"loads": None}) for k in n.tables["outages"].ids]
        )
    assert owed() == BOTH


def test_a_load_is_looked_up_by_a_part_of_its_name(case, cli):
    control_room = case("compensation-list-lost")
    assert cli("fault", "load", "pb").out == "PB has power, as far as is known.\n"
    control_room("trip CB")
    assert (
        "because of a fault behind CB. A fault must first be found"
        in cli("fault", "load", "PB").out
    )
    control_room("report L2")
    loads = cli("fault", "load", "P", "--json").json["loads"]
    assert [(row["state"], row["cause"], row["waits_for"]) for row in loads] == [
        ("out", "L2", "switching"),
        ("out", "L2", "repair"),
    ]
    assert cli("fault", "load", "X").code == 2


def test_the_situation_report_goes_by_area(control_room, cli):
    control_room(
        "report A2; switch open D; begin A2 --crew Bo; hold D --reason permit --owner Eva; trip B"
    )
    areas = cli("fault", "situation", "--json").json["areas"]
    keys = ("id", "customers", "customers_out", "over_12_h", "faults", "not_found", "crews_at_work")
    assert [[row[key] for key in keys] for row in areas] == [
        ["B", 60, 60, 0, 0, 1, 0],
        ["A", 40, 30, 30, 1, 0, 1],
    ]
    page = cli("fault", "situation").out
    assert "At work: Bo on A2.\nHeld: D by Eva." in page


def test_alerts_come_before_a_limit_and_again_when_the_number_doubles():
    network = play(three_lines(), (0, "trip", "F"), (0.5, "trip", "G"), (1, "trip", "CB"))
    raised = {}
    told = []
    for hours in (8.9, 9.1, 9.6, 9.7, 10.1, 13.1):
        revision = Revision(1, network.at(at(hours)), None)
        run = run_of(evaluate(revision, at(hours)), at(hours), "test")
        for alert in alerts_of(run, network.settings.limits, raised):
            raised[alert.name] = alert
            if alert.name.startswith("customers"):
                told.append((hours, alert.name.split("_")[1], alert.value))
    assert told == [
        (9.1, "near", 10),
        (9.6, "near", 20),
        (10.1, "near", 140),
        (13.1, "over", 140),
        (13.1, "near", 0),
    ]
