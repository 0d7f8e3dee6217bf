"""Columns of dates and times, in their usual spellings, as seconds since 1970."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from math import isnan, nan

import numpy as np

from planner.model.arrays import Floats, Mask
from storage.tables.options import ReadOptions

_ORDERS = ("ymd", "dmy", "mdy")
_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "jan",
            "feb",
            "mar",
            "apr",
            "may maj",
            "jun",
            "jul",
            "aug",
            "sep",
            "oct okt",
            "nov",
            "dec",
        ],
        1,
    )
    for name in names.split()
}
_TIME = re.compile(
    r"(?P<day>.*?\d)\.?(?:[ t,_]+(?:kl\.?|at|-)? "
    r"*(?P<clock>\d{1,2}[:.]\d{2}(?:[:.]\d{2}(?:[.,]\d+)?)?)"
    r" *(?P<half>[ap])?\.?(?:m\.?)? *(?P<zone>z|utc|gmt|ces?t|(?:utc|"
    r"gmt)?[-+]\d{1,2}(?::?\d{2})?)?)?"
)
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun|mån|tis|ons|tor|fre|lör|sön)[a-zåäö]*\.?,? +")
_NAMED_OFFSETS_H = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2}
_NOTHING = ("", "-", "–", "na", "n/a", "null", "none", "nat")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NAIVE_EPOCH = _EPOCH.replace(tzinfo=None)
_SPREADSHEET_EPOCH_DAYS = 25_569
_YEARS = range(1900, 2200)
_STEP_S = 900  # clocks change on a quarter hour


@dataclass(frozen=True)
class Times:
    seconds: Floats  # NaN where empty or unreadable. A local time is as if it were UTC.
    is_local: Mask
    complaints: dict[int, str]


def parse_times(columns: Sequence[Sequence[str]], options: ReadOptions) -> list[Times]:
    """All the columns of one file, since any of their dates may tell the order of day and month."""
    first = [_iso(cells) for cells in columns]
    others = [
        {row: _split_quickly(cells[row]) for row in rows}
        for cells, (_, rows) in zip(columns, first, strict=True)
    ]
    days = {parts[0] for column in others for parts in column.values() if parts}
    readings = {day: _readings(day) for day in days}
    fitting = {order: sum(order in each for each in readings.values()) for order in _ORDERS}
    orders = (
        [options.date_order]
        if options.date_order
        else [o for o in _ORDERS if fitting[o] == max(fitting.values())]
    )
    meanings = {
        day: list({each[order] for order in orders if order in each})
        for day, each in readings.items()
    }
    for cells, (times, _), column in zip(columns, first, others, strict=True):
        for row, parts in column.items():
            meant = meanings[parts[0]] if parts else []
            if parts and len(meant) == 1:
                times.seconds[row] = meant[0] + parts[1] - (parts[2] or 0)
                times.is_local[row] = parts[2] is None
            elif meant:
                times.complaints[row] = (
                    f"'{cells[row]}' can be read in several ways. Give --date-order "
                    f"{' or '.join(orders)}."
                )
            else:
                like = " like the other dates" if parts and readings[parts[0]] else ""
                times.complaints[row] = (
                    f"'{cells[row]}' is no time{like}. Write it as 2027-01-08 03:20."
                )
    return [times for times, _ in first]


def is_blank(cell: str) -> bool:
    return cell.strip().casefold() in _NOTHING


def seconds_into_day(cell: str) -> float | None:
    """By the cell's own clock. None if it holds no date."""
    if not is_blank(cell) and (parts := _split(cell)) and _readings(parts[0]):
        return parts[1] % 86_400
    (seconds,) = _iso([cell])[0].seconds.tolist()
    return None if isnan(seconds) else float(seconds % 86_400)


def localised(times: Times, zone: tzinfo, options: ReadOptions, *, in_order: bool = False) -> Times:
    """With `in_order`, a time that comes twice when the clocks go back is first the earlier one."""
    rows = np.flatnonzero(times.is_local & ~np.isnan(times.seconds))
    earlier, later = _offsets_s(times.seconds[rows], zone)
    use_later = np.full(len(rows), options.repeated_hour == "later")
    complaints = dict(times.complaints)
    unclear = np.flatnonzero(earlier != later)
    clocks = times.seconds[rows[unclear]].tolist()
    for n, (place, clock) in enumerate(zip(unclear.tolist(), clocks, strict=True)):
        text = f"{_NAIVE_EPOCH + timedelta(seconds=clock):%Y-%m-%d %H:%M}"
        if earlier[place] < later[place]:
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
    """The zone's offset at each clock time: one row as the earlier reading, one as the later."""

    def looked_up(seconds: Floats) -> Floats:
        distinct, place = np.unique(seconds, return_inverse=True)
        clocks = [_NAIVE_EPOCH + timedelta(seconds=each) for each in distinct.tolist()]
        offsets = [[zone.utcoffset(c.replace(tzinfo=zone, fold=f)) for c in clocks] for f in (0, 1)]
        return np.array([[o.total_seconds() if o else 0 for o in row] for row in offsets])[:, place]

    midnights_s = clocks_s // 86_400 * 86_400
    offsets_s = looked_up(midnights_s)
    around_s = np.concatenate([offsets_s, looked_up(midnights_s + 86_400)])
    changing = (around_s != around_s[0]).any(axis=0)  # only such days need a closer look
    offsets_s[:, changing] = looked_up(clocks_s[changing] // _STEP_S * _STEP_S)
    return offsets_s


def _iso(cells: Sequence[str]) -> tuple[Times, list[int]]:
    """The quick way, and the rows that it does not fit."""
    seconds = []
    is_local = []
    rest = []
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
                rest.append(row)
    return Times(np.array(seconds, np.float64), np.array(is_local, np.bool_), {}), rest


def _split_quickly(cell: str) -> tuple[str, float, float | None] | None:
    """A long log repeats its days and its clock times, so each is worked out once."""
    before, _, after = cell.rpartition(" ")
    if (clock := _plain_clock(after)) and (day := _day_before_clock(before)):
        return day, clock[0], None
    return _split(cell)


@lru_cache(maxsize=100_000)
def _plain_clock(text: str) -> tuple[float, float | None] | None:
    return _clock(text, None, None) if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text) else None


@lru_cache(maxsize=100_000)
def _day_before_clock(text: str) -> str | None:
    parts = _split(f"{text} 00:00")
    return parts[0] if parts and parts[1:] == (0, None) else None


def _split(cell: str) -> tuple[str, float, float | None] | None:
    """The date's text, the seconds into that day, and the offset if there is one."""
    text = " ".join(cell.casefold().split())
    if text[0].isalpha() and (weekday := _WEEKDAY.match(text)):
        text = text[weekday.end() :]
    if text[:5].isdecimal():
        if compact := re.fullmatch(r"(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?(z)?", text):
            text = f"{compact[1]} {compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5] or ''}"
        elif re.fullmatch(r"\d{5}([.,]\d+)?", text):  # a spreadsheet's count of days
            days = float(text.replace(",", ".")) - _SPREADSHEET_EPOCH_DAYS
            return "1970-01-01", round(days * 86_400), None
        elif re.fullmatch(r"\d{10}(\d{3})?", text) and text[0] == "1" and text[:2] != "19":
            return "1970-01-01", int(text[:10]), 0
    match = _TIME.fullmatch(text)
    clock = _clock(match["clock"], match["half"], match["zone"]) if match else None
    return None if match is None or clock is None else (match["day"], *clock)


@lru_cache(maxsize=100_000)
def _clock(
    text: str | None, half: str | None, zone: str | None
) -> tuple[float, float | None] | None:
    hour, minute, second, *_ = [*map(int, re.split("[:.,]", text or "0:0")), 0]
    if half and not 1 <= hour <= 12:
        return None
    hour = hour % 12 + 12 * (half == "p") if half else hour
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        return None
    offset_s = None if zone is None else 3600 * _NAMED_OFFSETS_H.get(zone, 0)
    if zone and (given := re.search(r"([-+])(\d{1,2}?):?(\d{2})?$", zone)):
        hours = int(given[2])
        minutes = int(given[3] or 0)
        offset_s = (3600 * hours + 60 * minutes) * (1 if given[1] == "+" else -1)
    return 3600 * hour + 60 * minute + second, offset_s


def _readings(text: str) -> dict[str, float]:
    """The start of the day that the text means in each order. All agree if it can mean only one."""
    parts = re.findall(r"\d+|[a-zåäö]{3,}", text)
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3 or re.search(r"[^-./, \w]", text):
        return {}
    found = {}
    for order in _ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        try:
            whole_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
            if len(year) in (2, 4) and len(day) <= 2 and whole_year in _YEARS:
                moment = date(whole_year, _MONTHS.get(month[:3]) or int(month), int(day))
                found[order] = 86_400.0 * (moment - _EPOCH.date()).days
        except (ValueError, OverflowError):
            continue
    if re.fullmatch(r"\d+\.\d+\.\d{4}", text):  # with points, the day always comes first
        found = {"dmy": found["dmy"]} if "dmy" in found else {}
    elif len(parts[0]) != 4 and not any(part.isalpha() for part in parts):
        return found
    return (
        dict.fromkeys(_ORDERS, found[next(iter(found))]) if len(set(found.values())) == 1 else found
    )
