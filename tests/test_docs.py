import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

import planner.api
import storage.api
from docs.generate import PAGES
from tui.cli.main import app

ROOT = Path(__file__).parent.parent
PAGES_BY_HAND = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES)
def test_generated_page_is_current(page):
    assert (ROOT / "docs" / page).read_text("utf-8") == PAGES[page](), "run `make docs`"


def test_every_command_is_documented():
    manual = (ROOT / "docs/commands.md").read_text("utf-8")
    assert [name for name in get_command(app).commands if f"gridrisk {name}" not in manual] == []


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    names = planner.api.__all__ + storage.api.__all__
    assert [name for name in names if f"| `{name}" not in manual] == []


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/tutorial.md"])
def test_shown_commands_work(cli, page):
    lines = [shlex.split(line, comments=True) for line in "".join(blocks(page, "sh")).splitlines()]
    commands = [words[1:] for words in lines if words[:1] == ["gridrisk"]]
    assert commands
    for arguments in commands:
        run = cli(*arguments)
        assert run.code == 0, (arguments, run.err)


def test_python_example_works(cli, capsys):
    cli("init", "mine")
    exec(blocks("docs/python.md", "python")[0], {})
    assert float(capsys.readouterr().out.split()[0]) > 0


@pytest.mark.parametrize("page", PAGES_BY_HAND, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
