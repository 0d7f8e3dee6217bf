"""Finds a table's times, which may stand as a date in one column and a clock time in another."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from itertools import islice
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Mask
from planner.model.problems import InputError
from storage.tables.cells import RawTable, plain, words
from storage.tables.clocks import CLOCK, NUMERIC_CLOCK, written_with_colons
from storage.tables.dates import Times, is_blank, seconds_into_day
from storage.tables.mapping import Clues, Columns, rank

_SAMPLE_CELLS = 50
_CLOCK_WORD = re.compile(r"tidpunkt|klockslag|klockan|clock|time|tid|hour|timme|hhmm|^hr$|^kl|kl$")
_DATE_WORD = re.compile(r"datum|date|dag|day")
_BRACKETS_OR_ZONE = re.compile(r"[(\[].*|(utc|gmt).*", re.IGNORECASE)
_DURATION_UNIT = re.compile(r"[(\[_ ](h|hrs|hours|tim|timmar|min\w*|s)[)\]]?\s*$", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?\s*$")
# In a title: UTC+1, GMT-02:30, utc_plus_1 or (+01:00).
_OFFSET = re.compile(
    r"(?:utc|gmt|\((?=[-+−]\d\d:))[ _]*([-+−–]|plus|minus)[ _]*(\d{1,2}?)(?::?(\d\d))?(?!\d)"
)


class FirstRows(NamedTuple):
    """The first row whose time has no zone, and the first whose time has one."""

    without_zone: int | None
    with_zone: int | None


def may_hold_dates(raw: RawTable, number: int, phrases: str) -> bool:
    """Whether any of the column's first cells is a date.

    A column whose title is exactly one of the phrases passes even so, unless it holds clock times.
    The user is then told what is wrong with its cells.
    """
    sample = _sample(raw.columns[number])
    if any(seconds_into_day(cell) is not None for cell in sample):
        return True
    fit = rank(raw.header[number], phrases)
    return fit is not None and fit.title_words == 0 and not _holds_clocks(raw, number)


def is_empty(columns: Columns, name: str) -> bool:
    return not _sample(columns.raw.columns[columns.found[name][0]])


def lacks_clock(columns: Columns, name: str) -> bool:
    """Whether it is dates alone, without even a 00:00."""
    first, *others = columns.found[name]
    cells = columns.raw.columns[first]
    return not others and _is_all_midnight(cells) and not any(":" in cell for cell in cells)


def join_clocks(columns: Columns, clues: Clues) -> None:
    """Joins each guessed column of bare dates to its column of clock times.

    That is looked for by title first, as Starttid for Startdatum, and then beside the dates.
    """
    dated = [
        name
        for name in clues
        if name in columns.guessed and _is_all_midnight(columns.raw.columns[columns.found[name][0]])
    ]
    for name in dated:
        _join(
            columns,
            name,
            _clocks_of_same_subject(columns, name) or named_clocks(columns, clues[name]),
        )
    for name in [name for name in dated if len(columns.found[name]) == 1]:
        if _is_all_midnight(columns.raw.columns[columns.found[name][0]]):
            _join(columns, name, _unnamed_clocks(columns, name, clues))


def named_clocks(columns: Columns, phrases: str) -> list[int]:
    """The unused columns of clock times whose titles fit the phrases."""
    raw = columns.raw
    return [
        n
        for n in columns.unused()
        if rank(raw.header[n], phrases)
        and not _DURATION_UNIT.search(raw.header[n])
        and _holds_clocks(raw, n)
    ]


def has_colons(raw: RawTable, number: int) -> bool:
    return any(":" in cell for cell in _sample(raw.columns[number]))


def time_cells(columns: Columns, name: str) -> Sequence[str]:
    """The times as text. A date and a clock time in two columns become `2022-03-01 10:30`."""
    if len(columns.found[name]) != 2:
        return columns.cells(name)
    dates, written = (columns.raw.columns[number] for number in columns.found[name])
    clocks, complaints = written_with_colons(written)
    columns.complain(name, complaints)
    days = {date: _MIDNIGHT.sub("", date.strip()) for date in set(dates) if not is_blank(date)}
    known = {clock for clock in set(clocks) if not is_blank(clock)}
    return [
        f"{days[date]} {clock}" if date in days and clock in known else ""
        for date, clock in zip(dates, clocks, strict=True)
    ]


def stated_zone(columns: Columns, name: str) -> tzinfo | None:
    """The zone in a header such as `start_utc` or `Time (UTC+1)`."""
    for title in [columns.raw.header[number] for number in reversed(columns.found[name])]:
        if match := _OFFSET.search(title.casefold()):
            sign, hours, minutes = match.groups("0")
            offset = timedelta(hours=int(hours), minutes=int(minutes))
            if offset > timedelta(hours=14):
                raise InputError(
                    f"{columns.raw.place}, column {title}: that is no time zone. Write it as UTC+1."
                )
            return timezone(offset if sign in ("+", "plus") else -offset)
        if {"utc", "gmt"} & {*words(title)}:
            return UTC
    return None


def first_rows_by_zone(times: Times, zone: tzinfo | None) -> FirstRows:
    """`zone` is that of the times which state none themselves, if it is known."""
    is_known = ~np.isnan(times.seconds)
    lacks_zone = times.is_local & (zone is None)
    return FirstRows(
        without_zone=_first_row(is_known & lacks_zone), with_zone=_first_row(is_known & ~lacks_zone)
    )


def _first_row(mask: Mask) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def _join(columns: Columns, name: str, clocks: list[int]) -> None:
    raw = columns.raw
    (date,) = columns.found[name]
    if len(clocks) > 1:
        titles = " and ".join(raw.header[number].strip() for number in clocks)
        raise InputError(
            f"{raw.place}: {titles} may each be the clock time of {columns.title(name)}. Say "
            f"which with {columns.option} {name}=DATE+TIME."
        )
    if clocks:
        # A column called Start time may hold the date too. Then it is used alone.
        has_own_dates = not _holds_clocks(raw, clocks[0]) and all(
            seconds_into_day(cell) is not None and not cell.isdecimal()
            for cell in _sample(raw.columns[clocks[0]])
        )
        columns.found[name] = clocks if has_own_dates else [date, *clocks]
        columns.guessed[name] = columns.title(name)


def _clocks_of_same_subject(columns: Columns, name: str) -> list[int]:
    """As Starttid for Startdatum. Whatever they hold, since leaving one out would mean midnight."""
    subject = _subject(columns.title(name))
    return _clock_titles(columns, subject) if subject else []


def _unnamed_clocks(columns: Columns, name: str, clues: Clues) -> list[int]:
    """The clock times just right of the dates. For a bare `Date`, a bare `Time` anywhere."""
    raw = columns.raw
    beside = columns.found[name][0] + 1
    general = _clock_titles(columns, "")
    if beside in general or (
        beside in columns.unused()
        and not any(rank(raw.header[beside], phrases) for phrases in clues.values())
        and _holds_clocks(raw, beside)
        and has_colons(raw, beside)
    ):
        return [beside]
    return [] if _subject(columns.title(name)) else general


def _clock_titles(columns: Columns, subject: str) -> list[int]:
    """The unused columns, not empty, whose titles are this subject and a word for time."""
    return [
        number
        for number in columns.unused()
        if _CLOCK_WORD.search(plain(_BRACKETS_OR_ZONE.sub("", title := columns.raw.header[number])))
        and _subject(title) == subject
        and not _DURATION_UNIT.search(title)
        and _sample(columns.raw.columns[number])
    ]


def _subject(title: str) -> str:
    """What a title says beside date or time: `start` for both Startdatum and Start time (UTC)."""
    return _DATE_WORD.sub("", _CLOCK_WORD.sub("", plain(_BRACKETS_OR_ZONE.sub("", title))))


def _holds_clocks(raw: RawTable, number: int) -> bool:
    """Whether more than half of its first cells are clock times without a date."""
    sample = _sample(raw.columns[number])
    fitting = sum(
        bool(CLOCK.fullmatch(cell) or NUMERIC_CLOCK.fullmatch(cell))
        and seconds_into_day(cell) is None
        for cell in sample
    )
    return 2 * fitting > len(sample)


def _is_all_midnight(cells: Sequence[str]) -> bool:
    def holds_for(some: Iterable[str]) -> bool:
        return set(map(seconds_into_day, some)) - {None} == {0}

    return holds_for(_sample(cells)) and holds_for(set(cells))  # the quick test first


def _sample(cells: Iterable[str]) -> list[str]:
    filled = (cell.strip() for cell in filter(None, cells) if not is_blank(cell))
    return list(islice(filled, _SAMPLE_CELLS))
