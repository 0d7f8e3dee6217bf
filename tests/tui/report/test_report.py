from html.parser import HTMLParser

from python_calamine import CalamineWorkbook

from planner.api import Change
from tests.builders import CASES, load


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = set()
        self.attributes = set()
        self.pieces = []
        self.feed(path.read_text("utf-8"))
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.pieces.append(data)


def test_report_has_the_figures_and_stands_alone(cli, tmp_path):
    assert cli("report", "r.html", CASES / "rbts-bus2-e").code == 0
    page = Page(tmp_path / "r.html")
    for expected in (
        "SAIDI h/yr 0.766 0.586 3.36 10.6",
        "remote 0.477 3.17 10.6",
        "Action plan",
        "Assumptions",
    ):
        assert expected in page.text
    assert "svg" in page.tags
    assert not {"src", "href"} & page.attributes


def test_names_stay_text_in_the_report_and_in_workbooks(cli, store, tmp_path):
    name = "=<script>alert(1)</script>"
    store.commit(
        lambda _: [
            Change("settings", "network", {"name": name}),
            Change("loads", name, load(name, "a1")),
        ]
    )
    cli("report", "r.html")
    page = Page(tmp_path / "r.html")
    assert ("script" in page.tags, name in page.text) == (False, True)
    cli("analyze", "--by", "load", "--output", "loads.xlsx")
    assert name in [
        row[0]
        for row in CalamineWorkbook.from_path(tmp_path / "loads.xlsx")
        .get_sheet_by_index(0)
        .to_python()
    ]


def test_report_lists_what_is_out_of_limits(cli, tmp_path):
    cli("import", CASES / "backfeed-voltage")
    cli("set", "settings", "flow", "lowest_voltage_pu=0.945")
    assert cli("report", "r.html").code == 0
    text = Page(tmp_path / "r.html").text
    assert "Load flow: ▲ 1 out of limits." in text
    assert "LA1-1 ▼ 0.942 A4 43 % LA1 1" in text
    assert "low voltage A4 LA1-1 0.942 0.945" in text
