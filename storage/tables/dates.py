"""Columns of dates and times, in their usual spellings, as seconds since 1970.

ISO 8601 goes to the standard library. The rest is read here, because dateutil and dateparser take
03/04/2022 and 03.04.2022 for the 4th of March without a word, and are over 15 times slower.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from math import isnan, nan
from typing import NamedTuple, get_args

import numpy as np

from planner.model.arrays import Floats, Mask
from storage.tables.options import DateOrder, ReadOptions

_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTHS = {name: n for n, name in enumerate(_MONTH_NAMES.split(), 1)} | {"maj": 5, "okt": 10}
_TIME = re.compile(
    r"(?P<day>.*?\d)\.?"  # 14 mars 2022. All that follows may be left out.
    r"(?:[ t,_]+(?:kl\.?|at|-)? *"  # what stands between the date and the clock time
    r"(?P<clock>\d{1,2}[:.]\d{2}(?:[:.]\d{2}(?:[.,]\d+)?)?)"  # 17:06, 17.06 or 17:06:00.5
    r" *(?P<am_or_pm>[ap])?\.?(?:m\.?)?"
    r" *(?P<zone>z|utc|gmt|ces?t|(?:utc|gmt)?[-+]\d{1,2}(?::?\d{2})?)?)?"  # cet, utc+1 or -0500
)
_COMPACT = re.compile(r"(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?(z)?")  # 20220314t170600
_SPREADSHEET_DAYS = re.compile(r"\d{5}([.,]\d+)?")  # 44634.7125
_UNIX_TIME = re.compile(r"1(?!9)\d{9}(\d{3})?")  # in s or ms. One that begins 19 may be a year.
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun|mån|tis|ons|tor|fre|lör|sön)[a-zåäö]*\.?,? +")
_NAMED_OFFSETS_H = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2}
_NOTHING = ("", "-", "–", "na", "n/a", "null", "none", "nat")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = _EPOCH.replace(tzinfo=None)
_SPREADSHEET_EPOCH_DAYS = 25_569  # a spreadsheet's number for 1970-01-01
_YEARS = range(1900, 2200)
_DAY_S = 86_400
_QUARTER_HOUR_S = 900
_WRITE_IT_AS = "Write it as 2027-01-08 03:20."


@dataclass(frozen=True)
class Times:
    seconds: Floats  # NaN where empty or unreadable. A local time is as if it were UTC.
    is_local: Mask  # the cell states no zone
    complaints: dict[int, str]  # by row


class _Clock(NamedTuple):
    seconds: float  # since the start of the day
    offset_s: float | None  # ahead of UTC. None if no zone is stated.


def parse_times(columns: Sequence[Sequence[str]], options: ReadOptions) -> list[Times]:
    """Takes all the columns of one file, since any date may tell the order of day and month.

    03/04/2022 alone gets a complaint. If the file also has 13/04/2022, it is the 3rd of April.
    """
    parsed = []
    not_iso = []  # for each column, by row: the date's text and the clock time
    for cells in columns:
        times, other_rows = _parse_iso(cells)
        parsed.append(times)
        not_iso.append({row: _split_quickly(cells[row]) for row in other_rows})

    days = {day for column in not_iso for day, _ in filter(None, column.values())}
    readings = {day: _midnight_by_order(day) for day in days}
    orders = [options.date_order] if options.date_order else _best_orders(readings.values())
    midnights_s = {
        day: list({by_order[order] for order in orders if order in by_order})
        for day, by_order in readings.items()
    }

    for cells, times, column in zip(columns, parsed, not_iso, strict=True):
        for row, day_and_clock in column.items():
            if day_and_clock is None:
                times.complaints[row] = f"'{cells[row]}' is no time. {_WRITE_IT_AS}"
                continue
            day, (clock_s, offset_s) = day_and_clock
            possible_s = midnights_s[day]
            if len(possible_s) == 1:
                times.seconds[row] = possible_s[0] + clock_s - (offset_s or 0)
                times.is_local[row] = offset_s is None
            elif possible_s:
                times.complaints[row] = (
                    f"'{cells[row]}' can be read in several ways. Give --date-order "
                    f"{' or '.join(orders)}."
                )
            else:
                like = " like the other dates" if readings[day] else ""
                times.complaints[row] = f"'{cells[row]}' is no time{like}. {_WRITE_IT_AS}"
    return parsed


def is_blank(cell: str) -> bool:
    return cell.strip().casefold() in _NOTHING


def seconds_into_day(cell: str) -> float | None:
    """By the cell's own clock. None if it holds no date."""
    if not is_blank(cell) and (day_and_clock := _split(cell)):
        day, clock = day_and_clock
        if _midnight_by_order(day):
            return clock.seconds % _DAY_S
    times, _ = _parse_iso([cell])
    (seconds,) = times.seconds.tolist()
    return None if isnan(seconds) else float(seconds % _DAY_S)


def localised(times: Times, zone: tzinfo, options: ReadOptions, *, in_order: bool = False) -> Times:
    """The times in UTC, with those that state no zone read in this one.

    When the clocks go back, 02:30 comes twice. `in_order` says that the rows are in order of time,
    so that the first of two such rows is the earlier one.
    """
    rows = np.flatnonzero(times.is_local & ~np.isnan(times.seconds))
    earlier, later = _offsets_s(times.seconds[rows], zone)
    use_later = np.full(len(rows), options.repeated_hour == "later")
    complaints = dict(times.complaints)
    unclear = np.flatnonzero(earlier != later)  # places in `rows`
    clocks = times.seconds[rows[unclear]].tolist()
    for n, (place, clock) in enumerate(zip(unclear.tolist(), clocks, strict=True)):
        text = f"{_NAIVE_EPOCH + timedelta(seconds=clock):%Y-%m-%d %H:%M}"
        if earlier[place] < later[place]:  # the clocks went forward, past this time
            complaints[int(rows[place])] = (
                f"{text} does not occur in {zone}. If the clock ignores summer time, give a "
                "zone such as UTC+1."
            )
        elif in_order and clocks.count(clock) == 2:
            use_later[place] = clocks.index(clock) < n
        elif options.repeated_hour is None:
            complaints[int(rows[place])] = (
                f"{text} occurs twice in {zone}. Give --repeated-hour earlier or later."
            )
    seconds = times.seconds.copy()
    seconds[rows] -= np.where(use_later, later, earlier)
    return Times(seconds, times.is_local, complaints)


def _offsets_s(clocks_s: Floats, zone: tzinfo) -> Floats:
    """The zone's offset from UTC at each local time, in two rows that are nearly always equal.

    In an hour that is repeated or skipped, row 0 has the offset before the change, and row 1 that
    after it. For 02:30 on Stockholm's autumn night, they are 7200 and 3600.
    """

    def looked_up(seconds: Floats) -> Floats:
        distinct, place = np.unique(seconds, return_inverse=True)
        clocks = [_NAIVE_EPOCH + timedelta(seconds=each) for each in distinct.tolist()]
        offsets = [[zone.utcoffset(c.replace(tzinfo=zone, fold=f)) for c in clocks] for f in (0, 1)]
        return np.array([[o.total_seconds() if o else 0 for o in row] for row in offsets])[:, place]

    # Asking the zone is slow, so it is asked once a day. A day that ends with another offset than
    # it began with is asked for each quarter hour, since that is when clocks change.
    midnights_s = clocks_s // _DAY_S * _DAY_S
    offsets_s = looked_up(midnights_s)
    around_s = np.concatenate([offsets_s, looked_up(midnights_s + _DAY_S)])
    changing = (around_s != around_s[0]).any(axis=0)
    offsets_s[:, changing] = looked_up(clocks_s[changing] // _QUARTER_HOUR_S * _QUARTER_HOUR_S)
    return offsets_s


def _parse_iso(cells: Sequence[str]) -> tuple[Times, list[int]]:
    """The times that are written as in ISO 8601, which is quick, and the rows of the others."""
    seconds = []
    is_local = []
    other_rows = []
    for row, cell in enumerate(cells):
        try:
            # 03.20 would be read as a fraction of an hour, and bare digits may count seconds.
            if cell[4] != "-" or cell[13:14] == ".":
                raise ValueError
            moment = datetime.fromisoformat(cell)
            if moment.year not in _YEARS:
                raise ValueError
            seconds.append((moment - (_EPOCH if moment.tzinfo else _NAIVE_EPOCH)).total_seconds())
            is_local.append(moment.tzinfo is None)
        except (ValueError, IndexError):
            seconds.append(nan)
            is_local.append(False)
            if not is_blank(cell):
                other_rows.append(row)
    return Times(np.array(seconds, np.float64), np.array(is_local, np.bool_), {}), other_rows


def _split_quickly(cell: str) -> tuple[str, _Clock] | None:
    """As `_split`. A long column repeats its days and clock times, so each is worked out once."""
    before, _, after = cell.rpartition(" ")
    if before and (clock := _plain_clock(after)) and (day := _day_before_clock(before)):
        return day, clock
    return _split(cell)


@lru_cache(maxsize=100_000)
def _plain_clock(text: str) -> _Clock | None:
    return _clock(text, None, None) if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text) else None


@lru_cache(maxsize=100_000)
def _day_before_clock(text: str) -> str | None:
    """The date in a text that a clock time follows, if the text holds nothing else."""
    if (day_and_clock := _split(f"{text} 00:00")) is None:
        return None
    day, clock = day_and_clock
    return day if clock.seconds == 0 and clock.offset_s is None else None


def _split(cell: str) -> tuple[str, _Clock] | None:
    """The date's text, not yet read, and the clock time. None if the cell has no such shape."""
    text = " ".join(cell.casefold().split())
    if text[0].isalpha() and (weekday := _WEEKDAY.match(text)):
        text = text[weekday.end() :]
    if text[:5].isdecimal():
        if compact := _COMPACT.fullmatch(text):
            day, hour, minute, second, zone = compact.groups("")
            text = f"{day} {hour}:{minute}:{second or '00'}{zone}"
        elif _SPREADSHEET_DAYS.fullmatch(text):
            days = float(text.replace(",", ".")) - _SPREADSHEET_EPOCH_DAYS
            return "1970-01-01", _Clock(round(days * _DAY_S), None)
        elif _UNIX_TIME.fullmatch(text):
            return "1970-01-01", _Clock(int(text[:10]), 0)
    match = _TIME.fullmatch(text)
    clock = _clock(match["clock"], match["am_or_pm"], match["zone"]) if match else None
    return None if match is None or clock is None else (match["day"], clock)


@lru_cache(maxsize=100_000)
def _clock(text: str | None, am_or_pm: str | None, zone: str | None) -> _Clock | None:
    hour, minute, second, *_ = [*map(int, re.split("[:.,]", text or "0:0")), 0]
    if am_or_pm:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if am_or_pm == "p" else 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        return None
    offset_s = None if zone is None else 3600 * _NAMED_OFFSETS_H.get(zone, 0)
    if zone and (given := re.search(r"([-+])(\d{1,2}?):?(\d{2})?$", zone)):
        sign, hours, minutes = given.groups("0")
        offset_s = (3600 * int(hours) + 60 * int(minutes)) * (1 if sign == "+" else -1)
    return _Clock(3600 * hour + 60 * minute + second, offset_s)


def _best_orders(readings: Collection[dict[DateOrder, float]]) -> list[DateOrder]:
    """The orders of year, month and day in which most of the dates can be read."""
    fitting = {order: sum(order in by_order for by_order in readings) for order in _ORDERS}
    return [order for order in _ORDERS if fitting[order] == max(fitting.values())]


def _midnight_by_order(text: str) -> dict[DateOrder, float]:
    """The start of the day that the text means, for each order in which it is a date.

    03/04/2022 has two readings, and 13/04/2022 only `dmy`. A date that is clear from its form, as
    14 mars 2022, is given under every order, since it says nothing of how the others are written.
    """
    parts = re.findall(r"\d+|[a-zåäö]{3,}", text)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3 or re.search(r"[^-./, \w]", text):
        return {}
    found = {}
    for order in _ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        try:
            whole_year = int(year)
            if len(year) != 4:
                whole_year += 2000 if whole_year < 70 else 1900
            if len(year) in (2, 4) and len(day) <= 2 and whole_year in _YEARS:
                moment = date(whole_year, _MONTHS.get(month[:3]) or int(month), int(day))
                found[order] = float(_DAY_S * (moment - _EPOCH.date()).days)
        except (ValueError, OverflowError):
            continue
    if re.fullmatch(r"\d+\.\d+\.\d{4}", text):  # with points, the day always comes first
        found = {"dmy": found["dmy"]} if "dmy" in found else {}
    elif len(parts[0]) != 4 and not any(part.isalpha() for part in parts):
        return found  # digits alone, without a year in front: the form tells nothing
    midnights_s = set(found.values())
    return dict.fromkeys(_ORDERS, midnights_s.pop()) if len(midnights_s) == 1 else found
