"""The kinds of value that fields and settings hold.

Upper bounds are far above anything real: they catch slips of unit and keep sums finite.
"""

from datetime import UTC, date, datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

HOURS_PER_YEAR = 8760.0
HOUR_S = 3600.0


def _date(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise ValueError("write a date as 2027-05-01") from None


def stamp(moment: datetime) -> str:
    """A time as it is stored: in UTC, so that text order is time order."""
    return moment.astimezone(UTC).isoformat(timespec="seconds")


def _instant(text: str) -> str:
    try:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo is not None:
            return stamp(moment)
    except (ValueError, OverflowError):
        pass
    raise ValueError("write a time with its offset, as 2027-01-08T03:20+01:00")


Day = Annotated[str, AfterValidator(_date)]
Instant = Annotated[str, AfterValidator(_instant)]
Rate = Annotated[float, Field(ge=0, le=10_000)]
Hours = Annotated[float, Field(ge=0, le=100_000)]
Factor = Annotated[float, Field(ge=0, le=10_000)]
Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0, le=1e13)]
SignedAmount = Annotated[float, Field(ge=-1e13, le=1e13)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
Count = Annotated[int, Field(ge=0, le=1_000_000_000)]
Kilovolts = Annotated[float, Field(ge=0.1, le=1_200)]
PerUnit = Annotated[float, Field(ge=0.5, le=1.5)]
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]

Category = Literal["household", "agriculture", "industry", "trade", "public"]
SwitchKind = Literal["breaker", "fuse", "disconnector"]
Dwelling = Literal["house", "holiday_home", "other"]
Floor = Literal["concrete", "lawn", "tiles", "linoleum"]


class Row(BaseModel):
    model_config = ConfigDict(defer_build=True)
