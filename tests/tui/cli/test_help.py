import re

import pytest
from typer.main import get_command

from tui.cli.main import app


def listed(cli, *group):
    """The lines under each heading of commands."""
    blocks = re.findall(r"^(Commands.*):\n((?:  .*\n)+)", cli(*group, "--help").out, re.MULTILINE)
    return {heading: lines.splitlines() for heading, lines in blocks}


@pytest.mark.parametrize("group", [[], ["fault"], ["state"]])
def test_every_command_is_listed_once_with_its_whole_summary(cli, monkeypatch, group):
    monkeypatch.setenv("COLUMNS", "80")
    parent = get_command(app).commands[group[0]] if group else get_command(app)
    lines = [line for lines in listed(cli, *group).values() for line in lines]
    assert sorted(line.split()[0] for line in lines) == sorted(parent.commands)
    assert [line for line in lines if line.endswith("...")] == []


def test_commands_are_grouped_by_who_uses_them(cli):
    groups = {
        heading: [line.split()[0] for line in lines] for heading, lines in listed(cli).items()
    }
    assert next(iter(groups.values()))[0] == "demo"
    assert {"state", "fault"} <= set(groups["Commands for the control room"])
    assert groups["Commands for those who run the server"] == ["serve", "check", "runs"]
