"""Which columns of a log or of weather are taken for what, and in which unit and zone."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from pytest import approx

from planner.history.log import Screening, screen
from planner.model.problems import InputError
from storage.history.outage_log import read_log
from storage.history.weather import read_weather
from storage.tables.options import DEFAULTS
from storage.tables.workbook import write_sheets

DAY = "2022-03-01"
TEN = f"{DAY} 10:00"
NOON = f"{DAY} 12:00"
MIDNIGHT_S = datetime(2022, 3, 1, tzinfo=UTC).timestamp()


@pytest.fixture
def log(tmp_path):
    def read(text, zone=None, unit=None, **given):
        (tmp_path / "log.csv").write_text(text.replace(" / ", "\n"))
        return read_log(
            tmp_path / "log.csv", given, zone=zone, options=DEFAULTS, duration_unit=unit
        )

    return read


@pytest.fixture
def weather(tmp_path):
    def read(*texts, zone=None, unit=None):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.csv").write_text(text.replace(" / ", "\n"))
        return read_weather([tmp_path], given={}, zone=zone, wind_unit=unit, options=DEFAULTS)

    return read


def start_and_length_h(log):
    return (log.start_s[0] - MIDNIGHT_S) / 3600, log.hours[0]


@pytest.mark.parametrize(
    "text",
    [
        f"Startdatum;Slutdatum;Starttid;Sluttid;Kunder / {DAY};{DAY};10:00;12:00;100",
        f"Starttid;Startdatum;Sluttid;Slutdatum;Kunder / 10:00;{DAY};12:00;{DAY};100",
        f"Startdatum;Tid;Slutdatum;Tid;Kunder / {DAY};10.00;{DAY};12.00;100",
        f"Startdatum;Starttid;Slutdatum;Sluttid;Kunder / {DAY};1000;{DAY};1200;100",
        f"Date off,Date on,Time off,Time on,Customers / {DAY} 00:00:00,{DAY},10 AM,12:00 PM,100",
        f"Start date,Start time,End date,End time,Customers / {DAY},{TEN},{DAY},{NOON},100",
        f"Datum;Från;Till;Kunder / {DAY};10:00;12:00;100",
        f"Start,Duration (h),End date,Customers / {TEN},2.00,{DAY},100",
        f"Start,Duration (h),Restoration crew,Customers / {TEN},2,,100",
        f"Start,Duration (h),End,Customers / {TEN},2,,100",
        f"Start,End,Customers hours,Affected / {TEN},{NOON},200,100",
        "Planned start,Estimated end,Actual start,Actual end,Customers / "
        f"{DAY} 08:00,{DAY} 18:00,{TEN},{NOON},100",
        f"Start (UTC+1),End (GMT-02:30),Customers / {DAY} 11:00,{DAY} 09:30,100",
    ],
)
def test_layouts_of_two_hours_from_ten(log, text):
    read = log(text)
    assert (*start_and_length_h(read), read.customers[0]) == (10, 2, 100)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (f"Start,End,Customers LV,Customers MV / {TEN},{NOON},1,2", "--map customers=COLUMN"),
        (f"Start,End date,Customers / {TEN},{DAY},1", "no clock times.*--map end=DATE"),
        (f"Start,Sluttid,Kunder / {TEN},12:00,1", "--map end=DATE"),
        (f"Datum,Tid,Restoration time,Kunder / {DAY},10:00,2,1", "looks like the end"),
        (f"Datum,Starttid,Sluttid,Kunder / {DAY},10.5,12.75,1", "row 2.*with colons"),
        (f"Start,End,Customers / {DAY}T10:00+01:00,{NOON},1", "row 2, column End.*--timezone"),
        (f"Start,Varaktighet (tim.min),Kunder / {TEN},1.75,1", "not hours:minutes"),
    ],
)
def test_unclear_logs_are_refused(log, text, told):
    with pytest.raises(InputError, match=told):
        log(text)


def test_dates_alone_with_a_duration(log):
    read = log(f"Start date,Duration (h),End date,Customers / {DAY},2.50,{DAY},100")
    assert (start_and_length_h(read), len(read.warnings)) == ((0, 2.5), 1)


def test_end_that_shares_its_date_rolls_over_midnight(log):
    read = log(f"Datum;Starttid;Sluttid;Kunder / {DAY};10:00;12:00;1 / {DAY};23:00;01:30;1")
    assert read.hours.tolist() == [2, 2.5]
    assert "the next day: 1 row (3)" in " ".join(read.notes)


def test_zone_option_is_for_times_that_state_none(log):
    read = log(
        f"Datum,Tid (UTC+2),End,Kunder / {DAY},10:00,{NOON},1",
        ZoneInfo("Europe/Stockholm"),
        start="Datum+Tid (UTC+2)",
    )
    assert start_and_length_h(read) == (8, 3)


@pytest.mark.parametrize(
    ("title", "cell", "unit", "minutes"),
    [
        ("Duration (mm:ss)", "45:30", None, 45.5),
        ("Duration", "45:30", "min", 45.5),
        ("Duration", "1:30", None, 90),
        ("Duration (min)", "1:30:30", None, 90.5),
        ("Duration (d:hh:mm)", "1:01:30", None, 1530),
        ("Varaktighet (tim.min)", "1.30", None, 90),
        ("Varaktighet (tim.min)", "1,3", None, 90),
        ("Duration (min)", "90", "h", 90),
    ],
)
def test_durations(log, title, cell, unit, minutes):
    assert log(f"Start;{title};Kunder / {TEN};{cell};1", unit=unit).hours == approx([minutes / 60])


def test_rows_that_differ_in_an_unused_column_are_no_repeats(log):
    rows = " / ".join(f"{TEN};{NOON};5;{station}" for station in "ABA")
    screened = screen(log(f"Start;Slut;Kunder;Nätstation / {rows}"), Screening(), UTC)
    assert screened.findings["repeated"] == [4]


def test_workbook_with_numbers_as_clock_times_and_a_second_sheet(tmp_path):
    header = ["Datum", "Starttid", "Sluttid", "Kunder"]
    row = [DAY, 10.30, 12.45, 5]
    sheets = {"H1": [header, row], "H2": [[*header, "Orsak"], row], "Om": [["Text"], ["x"]]}
    write_sheets(tmp_path / "log.xlsx", sheets)
    read = read_log(tmp_path / "log.xlsx", {}, None, DEFAULTS)
    assert start_and_length_h(read) == (10.5, 2.25)
    assert "sheet H2: only this sheet is read. Left out, though alike: H1." in read.warnings[0]


def test_weather_by_date_and_hour_beside_leftovers(weather, tmp_path):
    for name in (".DS_Store", "~$wind.xlsx"):
        (tmp_path / name).write_bytes(b"\0\1")
    read = weather(f"date,hour,gust_ms / {DAY},1,5 / {DAY},2,25")
    assert (read.hour_s - MIDNIGHT_S).tolist() == [3600, 7200]
    assert read.values["gust_ms"].tolist() == [5, 25]


def test_weather_headers_come_before_the_options(weather):
    read = weather(f"time (UTC+1),gust_ms,wind (km/h) / {TEN},20,36", zone=UTC, unit="kmh")
    assert read.hour_s[0] - MIDNIGHT_S == 9 * 3600
    assert (read.values["gust_ms"][0], read.values["wind_ms"][0]) == approx((20, 10))


def test_depth_and_probability_are_no_snowfall(weather):
    read = weather(f"time,temp,Snow depth (mm),precipitation_probability (%) / {TEN},-5,300,80")
    assert np.isnan(read.values["snow_mm_6h"]).all()


@pytest.mark.parametrize(
    ("texts", "told"),
    [
        ([f"date,gust_ms / {DAY},5 / 2022-03-02,6"], "one time a day"),
        ([f"time,gust_ms / {TEN},5 / 2022-03-02 10:00,6 / 2022-03-03 10:00,6"], "one time a day"),
        ([f"time,gust_ms / {TEN}Z,5 / {NOON},6"], "row 3.*--weather-timezone"),
        ([f"time,gust_ms / {TEN}Z,5", f"time,gust_ms / {NOON},6"], "1.csv.*--weather-timezone"),
    ],
)
def test_unclear_weather_is_refused(weather, texts, told):
    with pytest.raises(InputError, match=told):
        weather(*texts)
