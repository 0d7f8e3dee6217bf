"""The planner names arguments, and each command shows its own flags in their place."""

import re

import pytest

from planner.api import Change, InputError, apply_changes, reference
from tests.builders import ROOT, build, two_feeders

LOG = "start,end,customers\n2024-01-01 10:00,2024-03-01 10:00,500\n"


def test_the_planner_names_no_flag_or_command():
    naming = [
        path.relative_to(ROOT)
        for path in (ROOT / "planner").rglob("*.py")
        if re.search(r"--[a-z]{2}|`gridrisk ", path.read_text("utf-8"))
    ]
    assert naming == []


def test_notes_name_the_flags(cli, tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    notes = " ".join(cli("history", "log.csv", "--customers", 100, "--json").json["notes"])
    for words in ("--from and --to set that", "--drop-long leaves", "Check --customers"):
        assert words in notes
    assert "`" not in notes


def test_errors_name_the_flags(cli, tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    run = cli(
        "history", "log.csv", "--customers", 900, "--from", "2024-02-01", "--to", "2024-01-01"
    )
    assert (run.code, "Check --from and --to." in run.err) == (2, True)


def test_the_same_error_suits_python_and_the_command(cli, store):
    rows = two_feeders()
    for number, load in enumerate(rows["loads"]):
        load |= {"x": 90_000 * number, "y": 0}
    rates = Change("settings", "reference", {"line_faults_per_km": [9000] * 4})
    network = apply_changes(build(**rows), [rates])
    store.replace(network, "far apart")
    with pytest.raises(InputError, match="Lower `years`"):
        reference(network, years=999)
    assert "Lower --years" in cli("reference", "--years", 999).err
