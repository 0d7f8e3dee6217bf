"""Times as people type and read them.

The standard library does the parsing. dateutil would guess where this refuses: it takes a typed 3
for the 3rd of this month, and 12:00 UTC+1 for one hour behind UTC.
"""

import re
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from math import isfinite
from zoneinfo import ZoneInfo, available_timezones

from planner.model.problems import InputError, suggestion

_FIXED_OFFSET = re.compile(r"(?:UTC)?([-+])(\d{1,2})(?::(\d\d))?", re.IGNORECASE)
_CLOCK_TIME = re.compile(r"\d{1,2}:\d{2}(:\d{2})?")
# A clock time this little ahead of now is more likely mistyped than meant for yesterday.
_LIKELY_SLIP = timedelta(hours=3)


def check_zone(name: str) -> str:
    try:
        zone_named(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, available_timezones()) or " Write it as Europe/Stockholm or UTC+1."
        raise ValueError(f"is no time zone.{hint}") from None
    return name


def zone_named(name: str | None) -> tzinfo:
    if fixed := _FIXED_OFFSET.fullmatch(name or ""):
        sign, hours, minutes = fixed.groups("0")
        offset = timedelta(hours=int(hours), minutes=int(minutes))
        return timezone(-offset if sign == "-" else offset)
    if name:
        return ZoneInfo(name)
    from tzlocal import get_localzone

    try:
        return get_localzone()
    except (KeyError, ValueError):  # a TZ variable that names no zone
        return datetime.now(UTC).astimezone().tzinfo or UTC


def parse_time(text: str, zone: tzinfo, now: datetime | None = None) -> datetime:
    """ISO 8601, in the zone unless it has an offset. Given `now`, `03:20` is the latest 03:20."""
    text = text.strip()
    try:
        if now and _CLOCK_TIME.fullmatch(text):
            local = now.astimezone(zone).replace(tzinfo=None)
            padded = text.zfill(5 if len(text) < 6 else 8)  # 3:20 becomes 03:20
            moment = datetime.combine(local, time.fromisoformat(padded))
            if moment > local + _LIKELY_SLIP:
                moment -= timedelta(days=1)
        else:
            moment = datetime.fromisoformat(text)
        if moment.tzinfo is not None:
            return moment.astimezone(UTC)
        # The two readings differ only in an hour that the clocks repeat or skip.
        first, second = (moment.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    except (ValueError, OverflowError):
        forms = "2027-01-08T03:20, or 03:20" if now else "2027-01-08T03:20"
        raise InputError(f"'{text}' is no time. Write it as {forms}.") from None
    if first != second:
        what = "occurs twice" if first < second else "does not occur"
        example = first.astimezone(zone).isoformat(timespec="minutes")
        raise InputError(
            f"'{text}' {what} in {zone}, as the clocks change. Add the offset: {example}."
        )
    return first


def seconds_of(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp()


def moment_of(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def clock_text(moment: datetime, zone: tzinfo) -> str:
    return f"{moment.astimezone(zone):%d %b %H:%M}"


def seconds_text(seconds: float, zone: tzinfo) -> str:
    """As `clock_text`, with a dash for a time that is not known."""
    return clock_text(moment_of(seconds), zone) if isfinite(seconds) else "–"


def duration_text(hours: float) -> str:
    """As 13:05 h, or in days once that is easier."""
    if hours >= 240:
        return f"{hours / 24:,.0f} days"
    minutes = round(abs(hours) * 60)
    return f"{'-' if hours < 0 and minutes else ''}{minutes // 60}:{minutes % 60:02} h"
