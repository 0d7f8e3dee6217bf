"""Tables as people really save them."""

import csv
import gzip
import io
import unicodedata
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planner.api import Change, apply_changes
from planner.model.packing import pack
from storage.api import read_network
from storage.history.outage_log import read_log
from storage.history.weather import read_weather
from storage.networks.writer import write_network
from storage.tables import cells, text
from storage.tables.dates import localised, parse_times
from storage.tables.options import ReadOptions
from storage.tables.writing import write_tables
from tests.builders import build, contents, two_feeders

TABLES = {
    "sources": [["node"], ["Ställverk"]],
    "segments": [
        ["id", "from_node", "to_node", "type", "length_km"],
        ["007", "Ställverk", "Åby", "egen", 1.25],
    ],
    "switches": [
        ["id", "segment", "node", "kind", "switching_h", "open"],
        ["B", "007", "Åby", "disconnector", 1.5, "no"],
    ],
    "loads": [["id", "node", "customers", "average_kw"], ["Äng, norr", "Åby", 1200, 2400.5]],
    "types": [
        ["id", "per", "failure_rate", "repair_h", "part"],
        ["egen", "km", 0.125, 4, "stolpe"],
    ],
    "states": [["id", "probability"], ["lugnt", 0.9], ["blåst", 0.1]],
    "spares": [["part", "stock", "lead_time_days", "unit_cost"], ["stolpe", 3, 30, 12500.5]],
    "resources": [["resource", "count", "after_h"], ["crew", 2, 3]],
    "log": [
        ["start", "end", "customers", "cause"],
        ["2022-03-14 05:06", "2022-03-14 18:30", 1200, "Åska på ön"],
    ],
    "weather": [["time", "wind_ms", "temperature_c"], ["2022-03-14 05:00", 12.5, -1.5]],
}
SWEDISH = {
    "node": "Nod", "from_node": "Från", "to_node": "Till", "type": "Typ", "length_km": "Längd (km)",
    "segment": "Sträcka", "kind": "Typ", "switching_h": "Kopplingstid", "open": "Öppen",
    "customers": "Antal kunder", "disconnector": "Frånskiljare", "no": "NEJ",
    "probability": "Sannolikhet",
    "start": "Starttid", "end": "Sluttid", "cause": "Orsak", "time": "Tid",
    "wind_ms": "Vindhastighet (m/s)",
}  # fmt: skip


def saved(
    rows, separator=",", number=str, word=str, header=str, above=(), between=(), encoding="utf-8"
):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    writer.writerows([*above, map(header, map(word, rows[0]))])
    for row in rows[1:]:
        writer.writerows([*between, [word(c) if isinstance(c, str) else number(c) for c in row]])
    return out.getvalue().encode(encoding)


def continental(thousands):
    return lambda number: f"{number:,}".translate(str.maketrans(",.", thousands + ","))


STYLES = {
    "bom": {"encoding": "utf-8-sig"},
    "utf-16 with tabs": {"encoding": "utf-16", "separator": "\t"},
    "utf-16 with no mark": {"encoding": "utf-16-le"},
    "windows": {"encoding": "cp1252"},
    "decimal commas": {"separator": ";", "number": continental("\u00a0")},
    "points for thousands": {"separator": ";", "number": continental(".")},
    "commas for thousands": {"number": "{:,}".format},
    "sloppy headers": {"header": lambda name: f" {name.upper().replace('_', ' ')} "},
    "swedish": {"word": lambda word: SWEDISH.get(word, word), "separator": ";"},
    "decomposed letters": {"word": lambda word: unicodedata.normalize("NFD", word)},
    "titles and gaps": {"above": [["Export 2026; del 1, sida 2"], []], "between": [[], ["", ""]]},
}


def read_all(folder, write):
    folder.mkdir()
    files = {name: write(folder / name, rows) for name, rows in TABLES.items()}
    log = read_log(files["log"], {}, UTC, ReadOptions())
    weather = read_weather(
        [files["weather"]], given={}, zone=UTC, wind_unit=None, options=ReadOptions()
    )
    return (
        {name: rows for name, rows in contents(read_network(folder)).items() if name != "settings"},
        [
            column.tolist()
            for column in (log.start_s, log.end_s, log.customers, log.labels["cause"])
        ],
        [weather.hour_s[0], weather.values["wind_ms"][0], weather.values["temperature_c"][0]],
    )


def writing(suffix, content):
    def write(stem, rows):
        stem.with_suffix(suffix).write_bytes(content(rows))
        return stem.with_suffix(suffix)

    return write


def as_workbook(stem, rows):
    write_tables(stem.with_suffix(".xlsx"), {"Blad1": [["Rubrik"], [], *rows]})
    return stem.with_suffix(".xlsx")


WRITERS = {
    name: writing(".csv", lambda rows, style=style: saved(rows, **style))
    for name, style in STYLES.items()
}
WRITERS |= {
    "gzip": writing(".tsv.gz", lambda rows: gzip.compress(saved(rows, "\t"))),
    "xlsx": as_workbook,
}


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("style", WRITERS)
def test_every_table_reads_the_same_however_it_is_saved(tmp_path, style):
    clean = read_all(tmp_path / "clean", writing(".csv", saved))
    assert clean[0]["loads"]["Äng, norr"]["average_kw"] == 2400.5
    assert read_all(tmp_path / "other", WRITERS[style]) == clean


def test_ambiguous_number_names_the_option_that_settles_it(cli, folder):
    (folder / "loads.csv").write_text('id,node,customers,average_kw\nA,LP1,1,"1,250"\n')
    assert "--decimal point or comma" in cli("analyze", folder).err
    one, other = (
        cli("analyze", folder, "--json", "--decimal", mark).json["system"]["ens_kwh"]
        for mark in ("point", "comma")
    )
    assert one == pytest.approx(1000 * other)


def test_lengths_in_metres(folder):
    (folder / "segments.csv").write_text(
        (folder / "segments.csv").read_text().replace("length_km", "Längd (m)")
    )
    assert read_network(folder).segments.find("S1")["length_km"] == 0.00075


@pytest.mark.parametrize("encoding", ["cp1252", "cp850"])
@pytest.mark.parametrize("name", ["Åby", "Jyväskylä", "Tromsø", "GÄVLE", "Café"])
def test_code_page_is_told_from_a_single_name(tmp_path, name, encoding):
    (tmp_path / "t.csv").write_text(f"node\n{name}", encoding=encoding)
    decoded = text.read_text(tmp_path / "t.csv")
    assert decoded.text.split() == ["node", name]
    assert "--encoding names another" in decoded.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_encodings(cli, folder, encoding):
    (folder / "settings.toml").write_text(
        '[network]\nname = "Åby"', encoding=encoding, newline="\r\n"
    )
    assert cli("analyze", folder).out.startswith("Åby,")


@pytest.mark.parametrize(
    "cell",
    [
        "2022-03-14T17:06:00Z",
        "2022-03-14 18:06+01:00",
        "2022/3/14 17:06",
        "14/03/2022 17:06",
        "3/14/2022 5:06 PM",
        "14.3.2022 17.06",
        "2022-03-14 kl. 17.06",
        "14 mars 2022 17:06",
        "Mar 14, 2022 5:06pm",
        "14-Mar-2022 17:06:00",
        "Mon, 14 Mar 2022 12:06:00 -0500",
        "20220314T170600",
        "202203141706",
        "44634.7125",  # a spreadsheet's count of days
        "1647277560",  # seconds since 1970
        " 2022-03-14 18:06 CET",
    ],
)
def test_spellings_of_a_time(cell):
    (times,) = parse_times([[cell]], ReadOptions())
    assert (times.seconds[0], times.complaints) == (
        datetime(2022, 3, 14, 17, 6, tzinfo=UTC).timestamp(),
        {},
    )


def test_order_of_day_and_month_is_told_by_other_rows_or_asked_for():
    def first(cells, **options):
        times = parse_times([[cell] for cell in cells], ReadOptions(**options))[0]
        return times.complaints.get(0) or f"{datetime.fromtimestamp(times.seconds[0], UTC):%b %d}"

    assert "Give --date-order dmy or mdy" in first(["03/04/2022"])
    assert (
        first(["03/04/2022"], date_order="mdy") == first(["03/04/2022", "04/13/2022"]) == "Mar 04"
    )
    assert first(["03/04/2022", "13/04/2022"]) == first(["03.04.2022"]) == "Apr 03"
    assert "is no time" in first(["31/02/2022"])


def test_local_time_that_occurs_twice_or_not_at_all():
    def local(cells, in_order=False, **options):
        (times,) = parse_times([cells], ReadOptions())
        times = localised(
            times, ZoneInfo("Europe/Stockholm"), ReadOptions(**options), in_order=in_order
        )
        return times.complaints.get(0) or [
            f"{datetime.fromtimestamp(s, UTC):%H:%M}" for s in times.seconds
        ]

    assert "--repeated-hour earlier or later" in local(["2022-10-30 02:30"])
    assert local(["2022-10-30 02:30"], repeated_hour="later") == ["01:30"]
    assert local(["2022-10-30 02:00"] * 2, in_order=True) == ["00:00", "01:00"]
    assert "does not occur" in local(["2022-03-27 02:30"])


def test_size_limits(cli, folder, monkeypatch):
    monkeypatch.setattr(cells, "MOST_ROWS", 30)
    assert "segments.csv: has over 30 rows" in cli("analyze", folder).err
    monkeypatch.setattr(text, "MOST_BYTES", 5000)
    (folder / "loads.csv").write_bytes(gzip.compress(b"0" * 100_000))
    assert "loads.csv: is over" in cli("analyze", folder).err


scratch = settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
names = st.text(
    st.characters(exclude_categories=["Cs"], exclude_characters="\0"), min_size=1, max_size=8
).filter(str.strip)
names |= st.sampled_from(["007", "=1+1", "'=x", "-", "NA", "1,5", "_x0041_", "id", "2022-01-01"])
amounts = st.floats(0, 1e9) | st.sampled_from([1.234, 0.1 + 0.2, 1000.0])


@pytest.mark.parametrize("target", ["folder", "book.xlsx"])
@scratch
@given(st.lists(st.tuples(names, amounts, st.integers(0, 10**6)), max_size=4), names)
def test_export_then_import_is_the_identity(tmp_path_factory, target, loads, name):
    changes = [
        Change("loads", key, {"node": "a1", "customers": count, "average_kw": kw})
        for key, kw, count in loads
    ]
    alternative = {
        "investment": 1,
        "name": name,
        "changes": pack([("segments", "A1", {"area": name, "repair_h": None})]),
    }
    changes += [
        Change("segments", "A1", {"area": name}),
        Change("settings", "network", {"name": name}),
    ]
    network = apply_changes(
        build(**two_feeders()), [*changes, Change("alternatives", "x", alternative)]
    )
    path = tmp_path_factory.mktemp("out") / target
    write_network(network, path)
    assert contents(read_network(path)) == contents(network)


@scratch
@given(
    st.binary(max_size=60)
    | st.text('id,node;customers\t"\n\r 1.5-B2', max_size=60).map(str.encode),
    st.booleans(),
)
def test_no_file_crashes_the_reader(cli, folder, content, with_header):
    (folder / "loads.csv").write_bytes(b"id,node,customers\n" * with_header + content)
    assert cli("analyze", folder, "--json").code in (0, 2)


@given(st.lists(st.text("0123456789-/.: T+Zapmjan", max_size=22), min_size=1, max_size=3))
def test_no_text_crashes_the_date_parser(texts):
    (times,) = parse_times([texts], ReadOptions())
    assert len(localised(times, ZoneInfo("Europe/Stockholm"), ReadOptions()).seconds) == len(texts)
