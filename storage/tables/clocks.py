"""Columns that hold only the time of day.

No library is used: `time.fromisoformat` reads 10.30 as 0.3 s past ten, dateutil reads it as a day
of the month, and pydantic refuses it.
"""

import re
from collections.abc import Collection, Sequence

# 10:30, 10.30 or 10 AM, but not the start of a date such as 10.03.2022.
CLOCK = re.compile(r"\d{1,2}[:.]\d\d(?![-/\d]|\.\d{4}).*|\d{1,2} ?[ap]\.?m\.?", re.IGNORECASE)
NUMERIC_CLOCK = re.compile(r"(\d{1,4})(?:[.,](\d+))?")  # 10, 1030 or 10.3
_HALF_DAY_HOUR = re.compile(r"^(\d{1,2})(?= ?[ap])", re.IGNORECASE)  # the 10 of 10 AM
_QUARTERS = {"25", "5", "75"}  # the decimals of a quarter, a half and three quarters


def written_with_colons(cells: Sequence[str]) -> tuple[Sequence[str], dict[int, str]]:
    """The cells as hours:minutes, and by row a complaint for each that is unclear.

    1030, 10.30 and a workbook's 10.3 all become 10:30. The whole column decides how a number is
    read: 10 is 10:00 on its own, but 00:10 in a column that also has 1030.
    """
    numbers = {cell: m for cell in set(cells) if (m := NUMERIC_CLOCK.fullmatch(cell.strip()))}
    wholes = {match[1] for match in numbers.values()}
    fractions = {match[2] for match in numbers.values() if match[2]}
    is_hhmm = not fractions and any(len(whole) > 2 for whole in wholes)
    is_unclear = _may_be_decimal(wholes, fractions)
    clocks = {cell: _HALF_DAY_HOUR.sub(r"\1:00", cell.strip()) for cell in set(cells)}
    for cell, match in numbers.items():
        whole, fraction = match.groups("")
        if is_hhmm:
            hour, minute = divmod(int(whole), 100)
        else:
            hour = int(whole)
            minute = int(fraction.ljust(2, "0"))
        is_clock = minute < 60 and (hour, minute) <= (24, 0) and not is_unclear
        clocks[cell] = f"{hour:02}:{minute:02}" if is_clock else ""
    complaints = {
        row: f"'{cell}' is not clearly a time of day. Write this column with colons, as 10:30."
        for row, cell in enumerate(cells if numbers else ())
        if cell in numbers and not clocks[cell]
    }
    return list(map(clocks.__getitem__, cells)), complaints


def _may_be_decimal(wholes: Collection[str], fractions: set[str]) -> bool:
    """10.5 may be half past ten, and 0.25 a quarter of a day."""
    return bool(fractions) and (
        fractions <= _QUARTERS
        or any(len(fraction) > 2 for fraction in fractions)
        or not any(map(int, wholes))
    )
