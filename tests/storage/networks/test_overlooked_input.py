"""Cells and files that would otherwise be lost without a word."""

import zipfile

import pytest
import xlsxwriter

from planner.model.problems import InputError
from storage.networks.reader import read_network
from storage.tables.error_cells import error_cells


def test_error_cells_of_a_workbook_are_refused(tmp_path):
    sheets = {
        "sources": ["node", "s"],
        "segments": ["id from_node to_node type length_km failure_rate area", "L s a mv_cable 1"],
        "switches": ["id segment node kind switching_h"],
        "loads": ["id node customers", "A a 1"],
    }
    with xlsxwriter.Workbook(tmp_path / "net.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, 1):
                sheet.write_row(number, 1, row.split())
        book.get_worksheet_by_name("segments").write_formula("G3", "=1/0", None, "#DIV/0!")
        book.get_worksheet_by_name("segments").write_formula("H3", "=A1", None, "#REF!")
    with pytest.raises(InputError) as refusal:
        read_network(tmp_path / "net.xlsx", print)
    assert [(p.place[-15:], p.column, p.message.split()[0]) for p in refusal.value.problems] == [
        ("segments, row 3", "failure_rate", "'#DIV/0!'"),
        ("segments, row 3", "area", "'#REF!'"),
    ]


def test_error_cells_of_an_open_document(tmp_path):
    with zipfile.ZipFile(tmp_path / "net.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<d xmlns="t" xmlns:c="c"><table name="a"><table-row number-rows-repeated="2"/>'
            '<table-row><table-cell number-columns-repeated="3"/><table-cell c:value-type="error">'
            '<p>#REF!</p></table-cell></table-row></table><table name="b"/></d>',
        )
    assert [error_cells(tmp_path / "net.ods", sheet) for sheet in "ab"] == [[(2, 3, "#REF!")], []]


def test_only_files_with_nearly_the_right_name_are_warned_of(folder):
    near = ["laods.csv", "setting.toml", "states.ods", "type.csv", "types (1).csv"]
    for name in [*near, "notes.txt", "roads.csv", "status.csv", "types.pdf", "~$type.xlsx"]:
        (folder / name).touch()
    warnings = []
    read_network(folder, warnings.append)
    assert [line.partition(" is ignored")[0] for line in warnings] == [
        str(folder / name) for name in near
    ]
    assert warnings[-1].endswith("save it as types.csv.")
