"""The results for a block diagram as sheets."""

from collections.abc import Iterable
from math import ceil, isnan, log10, nan

from planner.model.numbers import MISSING
from planner.structure.analysis import Names, StructureResult, readable_count
from tui.sheets.sheet import Column, Sheet, largest_first, numbers, texts


def structure_sheets(result: StructureResult) -> dict[str, Sheet]:
    """By name, and without those that were not worked out."""
    sheets = {"reliability": _reliability_sheet(result)}
    if result.availability is not None and result.down_h_per_year is not None:
        sheets["availability"] = _availability_sheet(result.availability, result.down_h_per_year)
    if result.importance:
        sheets["importance"] = _importance_sheet(result)
    chances = Column("probability", "Probability", numbers(result.cut_probabilities), _small)
    sheets["cuts"] = _set_sheet("cuts", result.minimal_cuts, result.cut_count, [chances])
    if result.path_count is not None:
        sheets["paths"] = _set_sheet("paths", result.minimal_paths, result.path_count, [])
    return sheets


def _reliability_sheet(result: StructureResult) -> Sheet:
    rows = {}
    if result.reliability is not None and result.unreliability is not None:
        rows["Exact"] = result.reliability, result.unreliability, nan
    for each in result.approximations:
        method = f"Cuts up to order {each.order}" if each.order else "Sum of all cuts"
        rows[method] = (
            each.reliability,
            each.unreliability,
            nan if each.error is None else each.error,
        )
    up, down, error = map(numbers, zip(*rows.values(), strict=True))
    columns = [
        Column("method", "Method", texts(rows)),
        Column("reliability", "Reliability", up, _near_one),
        Column("unreliability", "Unreliability", down, _small),
        Column("error", "Error", error, lambda e: MISSING if isnan(e) else f"{e:+.3g}"),
    ]
    years = f"{result.mission_years:g} year{'' if result.mission_years == 1 else 's'}"
    return Sheet(f"Reliability over {years}, without repair", texts(rows), columns)


def _availability_sheet(availability: float, down_h_per_year: float) -> Sheet:
    columns = [
        Column("availability", "Availability", numbers([availability]), _near_one),
        Column("down_h_per_year", "Down, h a year", numbers([down_h_per_year]), _small),
    ]
    return Sheet("In the long run, with repair", texts(["system"]), columns)


def _importance_sheet(result: StructureResult) -> Sheet:
    names = texts(result.importance)
    importance = numbers(result.importance.values())
    alone = numbers(result.component_reliability[name] for name in names)
    columns = [
        Column("component", "Component", names),
        Column("reliability", "Reliability", alone, _near_one),
        Column("importance", "Birnbaum", importance, _small),
    ]
    return Sheet("Importance", names, columns, order=largest_first(importance))


def _set_sheet(kind: str, sets: list[Names], count: int | None, extra: Iterable[Column]) -> Sheet:
    members = texts(", ".join(each) for each in sets)
    columns = [
        Column("order", "Order", numbers(map(len, sets)).astype(int)),
        *extra,
        Column("components", "Components", members, stretch=True),
    ]
    total = "of low order" if count is None else f"({readable_count(count)} in all)"
    return Sheet(f"Minimal {kind} {total}", members, columns, empty="None are listed.")


def _near_one(chance: float) -> str:
    """With enough decimals to show what follows the nines."""
    if chance < 0.001:
        return _small(chance)
    decimals = 6 if chance >= 1 else min(15, max(6, ceil(-log10(1 - chance)) + 1))
    return f"{chance:.{decimals}f}"


def _small(value: float) -> str:
    return f"{value:.5g}"
