import ast
import re
import shlex
import sys

import pytest
from typer.main import get_command

import planner.api
import storage.api
from docs.generate import PAGES
from storage.networks import importers
from tests.builders import ROOT
from tui.cli.main import app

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
        quickly = ["--effort", "0.1"] if arguments[0] == "optimize" else []
        run = cli(*arguments, *quickly)
        assert run.code == 0, (arguments, run.err)


def test_python_example_works(cli, capsys):
    cli("init", "mine")
    exec(blocks("docs/python.md", "python")[0], {})
    assert float(capsys.readouterr().out.split()[0]) > 0


def links(page):
    """The text, the file and the anchor of each link that stays within the project."""
    found = re.findall(r"\[([^\]]*)\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [
        (text, page.parent / file if file else page, anchor)
        for text, file, anchor in found
        if "://" not in file
    ]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def names_in(source):
    """The functions, classes and constants of a file, and methods as Class.method."""
    names = set()
    for node in ast.parse(source.read_text("utf-8")).body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            names.add(ast.unparse(node).split()[0].rstrip(":"))
        elif hasattr(node, "name"):
            names.add(node.name)
            names |= {f"{node.name}.{inner.name}" for inner in node.body if hasattr(inner, "name")}
    return names


@pytest.mark.parametrize("page", PAGES_BY_HAND, ids=lambda page: page.name)
def test_links_lead_to_their_file_heading_and_function(page):
    for text, file, anchor in links(page):
        assert file.exists(), file
        if anchor:
            assert anchor in anchors(file), file
        if file.suffix == ".py" and re.fullmatch(r"`[\w.]+`", text) and not text.endswith(".py`"):
            assert text.strip("`") in names_in(file), file


def test_every_page_is_in_the_readme_and_every_figure_on_a_page():
    in_readme = {file.resolve() for _, file, _ in links(ROOT / "README.md")}
    assert set((ROOT / "docs").glob("*.md")) - in_readme == set()
    on_a_page = {file.resolve() for page in PAGES_BY_HAND for _, file, _ in links(page)}
    assert set((ROOT / "docs/figures").iterdir()) - on_a_page == set()


def test_the_recipe_for_an_importer_works(cli, tmp_path, monkeypatch):
    (recipe,) = blocks("docs/architecture.md", "python")
    (tmp_path / "line_list.py").write_text(recipe)
    monkeypatch.setattr(importers, "__path__", [*importers.__path__, str(tmp_path)])
    (tmp_path / "small.lines").write_text("S a 1.5\na b 0.5\n")
    run = cli("analyze", "small.lines", "--json")
    unknown = cli("analyze", "line_list.py")
    del sys.modules[f"{importers.__name__}.line_list"]
    assert run.json["system"]["saifi"] == pytest.approx(2 * 0.065)
    assert "assumed: overhead line" in run.err
    assert "a .lines file" in unknown.err
