"""The properties of an OpenDSS element, which the engine gives as text."""

from contextlib import suppress
from math import isfinite, nan
from typing import Any


class BadProperty(Exception):
    def __init__(self, element: Any, name: str, demand: str) -> None:
        super().__init__(f"{name} of {element.Name} must be {demand}. Correct it in the script.")


def text_of(element: Any, name: str) -> str:
    return str(element.Properties(name).Val).lower()


def number_of(element: Any, name: str) -> float:
    value = nan
    with suppress(ValueError):
        value = float(element.Properties(name).Val or 0)
    if not isfinite(value):
        raise BadProperty(element, name, "a number")
    return value


def numbers_of(element: Any, name: str) -> list[float]:
    """Of an array such as `[12.47, 0.4, ]`. NaN for what is no number."""
    return [_as_number(word) for word in words_of(element, name)]


def words_of(element: Any, name: str) -> list[str]:
    return text_of(element, name).strip("[]").replace(",", " ").split()


def _as_number(word: str) -> float:
    with suppress(ValueError):
        return float(word)
    return nan
