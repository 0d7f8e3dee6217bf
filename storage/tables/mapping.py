"""Finds the columns of someone else's table: as the user says, or else by their names."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.model.arrays import Floats
from planner.model.problems import InputError, Problem, suggestion
from storage.tables.cells import RawTable, plain, words
from storage.tables.numerals import Numerals
from storage.tables.options import ReadOptions

# For each name: phrases, the likeliest first. A title fits if it has all of a phrase's words.
# A phrase that starts with = must be all of the title, and a word after - must not be in it.
Clues = Mapping[str, str]


_ABOUT_ANOTHER_COLUMN = {"flag", "quality", "kvalitet", "dir", "direction"}
_JOINER = re.compile(r"\+(?!\s*\d)")  # not the one in UTC+1


def rank(title: str, phrases: str) -> tuple[int, int] | None:
    """How well a title fits; less is better."""
    own = set(words(title))
    whole = plain(title)
    listed = phrases.split(", ")
    if own & _ABOUT_ANOTHER_COLUMN or "%" in title or any(f"-{word}" in listed for word in own):
        return None
    for number, phrase in enumerate(each for each in listed if not each.startswith("-")):
        if whole == plain(phrase):
            return number, 0
        if not phrase.startswith("=") and set(words(phrase)) <= own:
            return number, len(own)
    return None


def fits_any(title: str, clues: Clues, given: Mapping[str, str]) -> bool:
    named = {plain(part) for column in given.values() for part in (column, *_JOINER.split(column))}
    return plain(title) in named - {""} or any(rank(title, phrases) for phrases in clues.values())


@dataclass
class Columns:
    raw: RawTable
    options: ReadOptions
    option: str = "--map"  # which names columns
    found: dict[str, list[int]] = field(default_factory=dict)  # several are joined with a space
    guessed: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def match(
        self,
        clues: Clues,
        given: Mapping[str, str],
        may_be: Callable[[str, int], bool] = lambda _name, _number: True,
    ) -> None:
        titles = [plain(title) for title in self.raw.header]
        for name, column in given.items():
            if name not in clues:
                raise InputError(
                    f"{self.option}: there is no '{name}' to map.{suggestion(name, clues)}"
                )
            parts = [column] if plain(column) in titles else _JOINER.split(column)
            for part in [part for part in parts if column and plain(part) not in titles]:
                raise InputError(
                    f"{self.raw.place}: there is no column "
                    f"'{part}'.{suggestion(part, self.raw.header)}"
                )
            if column:
                self.found[name] = [titles.index(plain(part)) for part in parts]
        for name in [name for name in clues if name not in given]:
            fits = sorted(
                (fit, number)
                for number in self.unused()
                if (fit := rank(self.raw.header[number], clues[name])) and may_be(name, number)
            )
            if fits:
                self._refuse_tie(name, [number for fit, number in fits if fit == fits[0][0]])
                self.found[name] = [fits[0][1]]
                others = ", ".join(self.raw.header[n].strip() for _, n in fits[1:])
                self.guessed[name] = self.title(name) + (f" (not {others})" if others else "")

    def unused(self) -> list[int]:
        taken = {number for numbers in self.found.values() for number in numbers}
        return [number for number in range(len(self.raw.header)) if number not in taken]

    def _refuse_tie(self, name: str, best: list[int]) -> None:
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
        """Of those that were found. NaN where a cell is empty."""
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
    try:
        value = float(text) if text else np.nan
    except ValueError:
        return None
    # 1.000 has not been recognised as a thousand, but may well be one.
    is_whole = (
        value >= 0 and value.is_integer() and not (text.endswith(".000") and 0 < value < 1000)
    )
    return value if not text or (abs(value) < 1e15 and (is_whole or not whole)) else None
