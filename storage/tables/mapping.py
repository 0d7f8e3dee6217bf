"""Finds the columns of someone else's table: as the user says, or else by their names."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats
from planner.model.problems import InputError, Problem, suggestion
from storage.tables.cells import RawTable, plain, words
from storage.tables.numerals import Numerals
from storage.tables.options import ReadOptions

# For each name: phrases, the likeliest first. A title fits if it has all of a phrase's words.
# A phrase that starts with = must be all of the title, and a word after - must not be in it.
# So "=from, start, -planned" fits `From` and `Start time`, but not `From node` or `Planned start`.
Clues = Mapping[str, str]

# A title with one of these words tells something about a value, and does not hold the value.
_ABOUT_ANOTHER_COLUMN = {"flag", "quality", "kvalitet", "dir", "direction"}
_JOINER = re.compile(r"\+(?!\s*\d)")  # the + in DATE+TIME, but not the one in UTC+1


class Fit(NamedTuple):
    """How well a title fits. Of two, the lesser is the better."""

    phrase_number: int
    title_words: int  # 0 if the title is the phrase and nothing more


@lru_cache(maxsize=4096)  # a folder of files asks about the same titles again and again
def rank(title: str, phrases: str) -> Fit | None:
    """None if the title fits none of the phrases."""
    own = set(words(title))
    whole = plain(title)
    listed = phrases.split(", ")
    if own & _ABOUT_ANOTHER_COLUMN or "%" in title or any(f"-{word}" in listed for word in own):
        return None
    for number, phrase in enumerate(each for each in listed if not each.startswith("-")):
        if whole == plain(phrase):
            return Fit(phrase_number=number, title_words=0)
        if not phrase.startswith("=") and set(words(phrase)) <= own:
            return Fit(phrase_number=number, title_words=len(own))
    return None


def fits_any(title: str, clues: Clues, given: Mapping[str, str]) -> bool:
    named = {plain(part) for column in given.values() for part in (column, *_JOINER.split(column))}
    return plain(title) in named - {""} or any(rank(title, phrases) for phrases in clues.values())


@dataclass
class Columns:
    """A table, and which of its columns stand for the names that its reader asks for."""

    raw: RawTable
    options: ReadOptions
    option: str = "--map"  # the flag with which the user names columns, for messages
    # By name: the column's number. If there are several, their cells are joined with a space.
    found: dict[str, list[int]] = field(default_factory=dict)
    guessed: dict[str, str] = field(default_factory=dict)  # by name: the title, to tell the user
    problems: list[Problem] = field(default_factory=list)

    def match(
        self,
        clues: Clues,
        given: Mapping[str, str],
        may_be: Callable[[str, int], bool] = lambda _name, _number: True,
    ) -> None:
        """Takes the columns that the user has `given`, and guesses the others from the clues.

        `may_be(name, column_number)` can rule out a guess by what the column holds.
        """
        titles = [plain(title) for title in self.raw.header]
        for name, column in given.items():
            if name not in clues:
                raise InputError(
                    f"{self.option}: there is no '{name}' to map.{suggestion(name, clues)}"
                )
            parts = [column] if plain(column) in titles else _JOINER.split(column)
            if column and (unknown := [part for part in parts if plain(part) not in titles]):
                hint = suggestion(unknown[0], self.raw.header)
                raise InputError(f"{self.raw.place}: there is no column '{unknown[0]}'.{hint}")
            if column:
                self.found[name] = [titles.index(plain(part)) for part in parts]
        for name in [name for name in clues if name not in given]:
            fits = sorted(
                (fit, number)
                for number in self.unused()
                if (fit := rank(self.raw.header[number], clues[name])) and may_be(name, number)
            )
            if fits:
                (best_fit, best_column), *runners_up = fits
                self._refuse_equal_fits(name, [number for fit, number in fits if fit == best_fit])
                self.found[name] = [best_column]
                others = ", ".join(self.raw.header[n].strip() for _, n in runners_up)
                self.guessed[name] = self.title(name) + (f" (not {others})" if others else "")

    def unused(self) -> list[int]:
        taken = {number for numbers in self.found.values() for number in numbers}
        return [number for number in range(len(self.raw.header)) if number not in taken]

    def _refuse_equal_fits(self, name: str, best: list[int]) -> None:
        if any(self.raw.columns[number] != self.raw.columns[best[0]] for number in best[1:]):
            titles = [self.raw.header[number].strip() for number in best]
            remedy = (
                f"Say which with {self.option} {name}=COLUMN."
                if len(set(map(plain, titles))) > 1
                else "Rename one of them."
            )
            raise InputError(
                f"{self.raw.place}: {' and '.join(titles)} may each be the {name}. {remedy}"
            )

    def title(self, name: str) -> str:
        return "+".join(self.raw.header[number].strip() for number in self.found[name])

    def cells(self, name: str) -> Sequence[str]:
        own = [self.raw.columns[number] for number in self.found[name]]
        return (
            own[0]
            if len(own) == 1
            else [
                " ".join(map(str.strip, row)) if all(map(str.strip, row)) else ""
                for row in zip(*own, strict=True)
            ]
        )

    def complain(self, name: str, complaints: Mapping[int, str]) -> None:
        self.problems += [
            self.raw.problem(row, self.title(name), text) for row, text in complaints.items()
        ]

    def numbers(self, names: Sequence[str], whole: Sequence[str] = ()) -> dict[str, Floats]:
        """The named columns that were found, as numbers. NaN where a cell is empty."""
        cells = {name: self.cells(name) for name in names if name in self.found}
        numerals = Numerals(self.raw, cells.values(), self.options)
        numbers = dict[str, Floats]()
        for name, own in cells.items():
            texts, complaints = numerals.rewritten(own, whole=name in whole)
            values = {text: _number(text, name in whole) for text in set(texts)}
            if None in values.values():
                demand = "a whole number of 0 or more" if name in whole else "a number"
                complaints |= {
                    row: f"'{own[row]}' is not {demand}."
                    for row, t in enumerate(texts)
                    if values[t] is None
                }
            self.complain(name, complaints)
            numbers[name] = np.array([values[text] for text in texts], np.float64)
        return numbers

    def raise_problems(self) -> None:
        if problems := self.raw.problems + self.problems:
            raise InputError(problems)


def _number(text: str, whole: bool) -> float | None:
    """NaN if the text is empty, and None if it is not the kind of number asked for."""
    if not text:
        return np.nan
    try:
        value = float(text)
    except ValueError:
        return None
    if not abs(value) < 1e15:
        return None
    # 1.000 has not been recognised as a thousand, but may well be one.
    may_be_thousands = text.endswith(".000") and 0 < value < 1000
    is_whole = value >= 0 and value.is_integer() and not may_be_thousands
    return value if is_whole or not whole else None
