"""What is warned of and recorded, and what is refused as a slip."""

from datetime import timedelta

import pytest


def test_closing_onto_a_crew_is_warned_of_and_recorded(case, cli):
    control_room = case("close-onto-crew-unwarned")(
        "report L1; switch open CB D; begin L1 --crew Bo"
    )
    assert control_room.result["warnings"] == []
    asked = cli("fault", "switch", "close", "CB", "--dry-run")
    warning = "warning: Closing CB puts voltage on the fault on L1, where crew Bo is at work."
    assert (asked.code, warning in asked.err) == (3, True)
    assert control_room("list").positions == {"CB": "open", "D": "open"}
    assert warning in control_room("switch close CB").run.err
    assert (control_room.positions["CB"], control_room.steps) == ("tripped", ["open CB"])
    assert cli("actions", "--json").json["actions"][0]["key"] == "danger:L1"


def test_work_on_a_line_that_is_not_isolated_is_warned_of_and_recorded(case):
    control_room = case("close-onto-crew-unwarned")("report L1; begin L1 --crew Bo")
    assert control_room.result["faults"][0]["begun"]
    assert control_room.result["warnings"] == [
        "L1 is not isolated, and crew Bo is at work on it: CB has only tripped, D is closed."
    ]


def test_a_slip_that_takes_a_crew_off_its_line_is_warned_of(trunk, cli):
    trunk("report L2; switch open D1 D2; begin L2 --crew Bo")
    assert "takes crew Bo off L2" in cli("set", "faults", "1", "--remove").err
    cli("undo")
    assert "in the future" in cli("set", "faults", "1", "cleared_at=2999-01-01T00:00Z").err
    cli("undo")
    trunk.time -= timedelta(hours=2)
    assert "before crew Bo began" in trunk("clear L2").result["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("trip D", "disconnector, which cannot trip"),
        ("trip a", "Did you mean 'A'?"),
        ("trip B", "has tripped already"),
        ("hold D", "Give --reason"),
        ("hold D --release", "D is not held"),
        ("hold NO --reason again", "Release it first"),
        ("hold NO --release --at 2025-01-01T00:00", "before NO was held"),
        ("hold D --reason x --segment A9", "no segment 'A9'"),
        ("hold D --reason x --segment A2 --no-work", "either"),
    ],
)
def test_slips_are_refused_with_a_remedy(control_room, cli, arguments, message):
    control_room("trip B; hold NO --reason stuck")
    run = cli("fault", *arguments.split())
    assert (run.code, message in run.err) == (2, True), run.err
