import csv

import pytest

from planner.api import Change, apply_changes
from storage.api import read_database, read_network
from storage.networks.demo.network import demo_network
from storage.networks.writer import write_network
from tests.builders import contents, load


def rewrite(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))


def test_import_reports_every_error_and_changes_nothing(cli, store, folder):
    rewrite(folder / "loads.csv", "LP2,LP2", "LP2,LP2x")
    rewrite(folder / "segments.csv", "B3,line,0.75", "B3,lien,0.75")
    rewrite(folder / "segments.csv", "T3,", "\nT2,")
    rewrite(folder / "segments.csv", "LP4-hv,line,0.6", "LP4-hv,line,long")
    rewrite(folder / "types.csv", "0.065", "-0.065")
    rewrite(folder / "switches.csv", "D4,S4,B3", "D4,S4,B9")
    (folder / "states.csv").write_text("id,probability\ncalm,0.9\ngale,0.2\n")
    (folder / "settings.toml").write_text("[shock]\naccepted_yaers = 5\n")
    before = contents(store.latest().network)

    run = cli("import", folder)

    assert run.code == 2
    assert run.err.replace(f"error: {folder}/", "").splitlines() == [
        "settings.toml, shock.accepted_yaers: there is no such setting. "
        "Did you mean 'accepted_years'?",
        "segments.csv, row 2, column type: unknown type 'lien': it is neither built in nor in "
        "the types table. Did you mean 'line'?",
        "segments.csv, row 10, column id: 'T2' is a duplicate of an earlier row. "
        "Rename or remove one of them.",
        "segments.csv, row 11, column length_km: 'long' is not a number.",
        "switches.csv, row 5, column node: 'B9' is not an end of segment 'S4'. Use 'B3' or 'B4'.",
        "loads.csv, row 3, column node: unknown node 'LP2x': no segment ends there. "
        "Did you mean 'LP2'?",
        "types.csv, row 2, column failure_rate: '-0.065' is too small: it must be 0 or more.",
        "states.csv, row 3, column probability: the probabilities of group 'weather' sum to 1.1. "
        "Make them sum to 1.",
        "8 errors. Nothing was changed.",
    ]
    assert contents(read_database(store.path)) == before


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("loads.csv", None, "loads.csv: is missing"),
        ("loads.csv", b"", "loads.csv, column id: is missing"),
        ("loads.csv", b"id,node\nA,B2\n", "column customers: is missing"),
        ("loads.csv", b"id,node,customers,ID\n", "column id: comes twice"),
        ("loads.csv", b"id,node,customers\nA,B2,1,5\n", "row 2: has 4 cells"),
        ("loads.csv", b"id,node,customers\n,,\n,B2,1\n", "row 3, column id: is empty"),
        ("loads.csv", b'id,node,customers\nA,B2,1\n"B,B2,1\n', "row 3: cannot be read as CSV"),
        ("loads.csv", b"PK\x03\x04\x00\x00", "not text in a known encoding"),
        ("loads.csv", b"id;node;customers\nA;B2;1.000\n", "--decimal point or comma"),
        ("sources.csv", b"node\n", "there is no source"),
        ("types.csv", b"id,per\nline,km\n", "no built-in type to take it from"),
        ("states.csv", b"id,probability,out_of_service\nw,1,S1 S99\n", "unknown segment 'S99'"),
        ("settings.toml", b"[shock", "not valid TOML"),
        ("settings.toml", b"shock = 1", "this is a heading"),
    ],
)
def test_bad_file(cli, tmp_path, folder, file, content, message):
    if content is None:
        (folder / file).unlink()
    else:
        (folder / file).write_bytes(content)
    run = cli("import", folder)
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert not (tmp_path / "grid.db").exists()


def test_unknown_column_gets_one_warning(cli, folder):
    rewrite(folder / "loads.csv", "average_kw", "avarage_kw")
    run = cli("analyze", folder, "--json")
    assert run.err.count("unknown column 'avarage_kw' is ignored. Did you mean 'average_kw'?") == 1
    assert "No average_kw" in run.json["notes"][0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_file_saved_by_a_swedish_spreadsheet(folder, encoding):
    expected = contents(read_network(folder))
    for file in folder.glob("*.csv"):
        header, _, rest = file.read_text().partition("\n")
        text = (
            f"{header.upper()}\n{rest}".replace(",", ";").replace(".", ",").replace(";no", ";Nej")
        )
        file.write_text(text, encoding=encoding, newline="\r\n")
    assert contents(read_network(folder)) == expected


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_export_then_import_is_the_identity(tmp_path, name):
    odd = ["007", "=1+1", "'=x", "-", 'a,"b"', "två\nrader", "1e5", "TRUE"]
    network = apply_changes(demo_network(), [Change("loads", n, load(n, "N1")) for n in odd])
    write_network(network, tmp_path / name)
    assert contents(read_network(tmp_path / name)) == contents(network)


def test_exported_csv_holds_no_formula(cli, store, tmp_path):
    cli("set", "segments", "A1", "area==SUM(1)")
    assert cli("export", "out").code == 0
    with (tmp_path / "out/segments.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["area"] == "'=SUM(1)"


def test_nothing_is_overwritten_unasked(cli, store, folder):
    before = (folder / "segments.csv").read_text()
    for command in ("init", "export"):
        run = cli(command, folder)
        assert (run.code, "--force" in run.err) == (2, True)
    assert cli("analyze", "--output", folder / "segments.csv").code == 2
    assert (folder / "segments.csv").read_text() == before
    assert cli("export", folder, "--force").code == 0
    assert len(read_network(folder).segments) == 4
