"""The resource allocation matrix as sheets."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from planner.allocation.matrix import Matrix, MatrixRow
from planner.allocation.risk import Band, Cell
from planner.model.arrays import Columns, ratio
from planner.model.numbers import compact, percent, significant
from planner.model.states import AVERAGE
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.link import Link
from tui.sheets.moves import move_column, moved
from tui.sheets.sheet import Column, Sheet, Tone, largest_first, numbers, texts

CELL_FIGURES = {"saidi_h": "SAIDI h", "r12_to_24": "R12−R24", "r24": "R24"}
COMPILED = ""  # in a link to a cell, in place of a state
_MARKS: dict[Band, str] = {"acceptable": "●", "avoid": "▲", "never": "■"}
_TONES: dict[Band, Tone] = {"acceptable": "good", "avoid": "warn", "never": "bad"}


def cell_text(cell: Cell, figures: Collection[str] = CELL_FIGURES) -> str:
    return " / ".join(compact(getattr(cell, figure)) for figure in figures)


def _cell_in(state: str, row: MatrixRow) -> Cell:
    return row.cells[state]


def matrix_sheet(
    matrix: Matrix,
    figures: Sequence[str] = tuple(CELL_FIGURES),
    current: Collection[str] = (),
    before: Matrix | None = None,
) -> Sheet:
    rows = matrix.rows
    short = len(figures) == 1
    ids = texts(row.id for row in rows)
    legend = " / ".join(CELL_FIGURES.values())

    def cells(
        state: str, title: str, cell: Callable[[MatrixRow], Cell], about: str
    ) -> list[Column]:
        key = {COMPILED: "compiled", AVERAGE: "traditional"}.get(state, state)
        shown = Column(
            f"{key}_{figures[0]}",
            title,
            numbers(getattr(cell(row), figures[0]) for row in rows),
            label=lambda n: cell_text(cell(rows[n]), figures),
            drop_rank=2 if state == AVERAGE else int(state not in (COMPILED, *current)),
            opens=lambda n: Link("cell", ids[n], group=matrix.group, state=state),
            about=lambda n: (
                f"{ids[n]}, {key}: {legend} = {cell_text(cell(rows[n]))}. Enter shows why."
            ),
            help=about,
        )
        hidden = [figure for figure in CELL_FIGURES if figure != figures[0]]
        values = ([getattr(cell(row), figure) for row in rows] for figure in hidden)
        return [
            shown,
            *(
                Column(f"{key}_{f}", f"{key} {CELL_FIGURES[f]}", numbers(v), drop_rank=EXPORT_ONLY)
                for f, v in zip(hidden, values, strict=True)
            ),
        ]

    def risk(
        key: str, title: str, cell: Callable[[MatrixRow], Cell], drop_rank: int, about: str
    ) -> Column:
        values = numbers(matrix.scale.value(cell(row)) for row in rows)
        bands = [matrix.scale.band(value) for value in values]
        return Column(
            key,
            title,
            values,
            label=lambda n: f"{significant(values[n])} {_MARKS[bands[n]]}",
            tone=lambda n: _TONES[bands[n]],
            drop_rank=drop_rank,
            help=about,
        )

    def name(n: int) -> str:
        return f"{ids[n]} ★" if ids[n] == matrix.recommended.id else rows[n].id

    def describe(n: int) -> str:
        row = rows[n]
        value = matrix.scale.value(rows[n].compiled)
        on_average = significant(matrix.scale.value(row.traditional))
        return (
            f"{row.name or row.id}. Risk {significant(value)}: {matrix.scale.band(value)} "
            f"({on_average} on averages). Enter shows the cost line by line; → goes to the cells."
        )

    columns = [Column("id", "Alternative", ids, label=name, help="★ is the one recommended.")]
    for state in matrix.states:
        title = f"▸{state.id}" if state.id in current else state.id
        about = f"As if it lasted all year, not {percent(state.probability)}. ▸ is the current one."
        columns += cells(state.id, title, partial(_cell_in, state.id), about)
    columns += cells(
        AVERAGE,
        "Trad." if short else "Traditional",
        lambda r: r.traditional,
        "The traditional figures: with all factors at 1, as if weather did not vary.",
    )
    columns += cells(
        COMPILED, "Compiled", lambda r: r.compiled, "The states, weighted by probability."
    )
    if before:
        now = numbers(getattr(row.compiled, figures[0]) for row in rows)
        was = numbers(getattr((before.row(row.id) or row).compiled, figures[0]) for row in rows)
        columns.append(move_column(f"compiled_{figures[0]}", moved(now, was), drop_rank=5))
    bands = texts(matrix.scale.band(matrix.scale.value(row.compiled)) for row in rows)
    avoid = matrix.rules.avoid_from
    never = matrix.rules.never_above
    columns += [
        risk(
            "traditional_risk",
            "Trad. risk",
            lambda r: r.traditional,
            4,
            "The risk value on averages.",
        ),
        risk(
            "risk",
            "Risk",
            lambda r: r.compiled,
            0,
            f"P × C, compiled. ● below {avoid:g}: cost decides. ▲ up to {never:g}: avoid. "
            "■ above: never.",
        ),
        Column("band", "Band", bands, tone=lambda n: _TONES[bands[n]], drop_rank=3),
        Column(
            "life_cycle_cost",
            "LCC" if short else f"LCC {matrix.currency}".strip(),
            numbers(row.life_cycle_cost for row in rows),
            help="Life-cycle cost: the present value of all costs less income, against unchanged.",
        ),
    ]
    shown = " / ".join(CELL_FIGURES[figure] for figure in figures)
    money = f", and life-cycle cost in {matrix.currency}" if short else ""
    return Sheet(
        f"{shown} by {matrix.group}{money}",
        ids,
        columns,
        lambda n: Link("alternative", ids[n], group=matrix.group),
        describe=describe,
    )


def risk_sheet(matrix: Matrix, *, numbered: bool = False) -> Sheet:
    """P across and C down, with each alternative where its compiled figures put it."""
    scale = matrix.scale
    *lower, highest = matrix.rules.class_limits
    reaches = [f"<{lower[0]:g}", *(f"≥{limit:g}" for limit in lower), f">{highest:g}"]  # by P
    # A kind is 0 for outages of 12 to 24 h, and 1 for longer ones.
    placed = {
        (kind, p): [row.id for row in matrix.rows if scale.classes(row.compiled)[kind] == p]
        for kind in (0, 1)
        for p in range(6)
    }
    number = {row.id: str(n) for n, row in enumerate(matrix.rows, 1)}
    if numbered:
        placed = {
            cell: [" ".join(map(number.__getitem__, names))] for cell, names in placed.items()
        }
    rows = [
        (kind, line)
        for kind in (1, 0)
        for line in range(1 + max(len(placed[kind, p]) for p in range(6)))
    ]

    def column(p: int) -> Column:
        def text(kind: int, line: int) -> str:
            value = p * scale.consequences[kind]
            names = [
                f"{_MARKS[scale.band(value)]} {significant(value) if value else 0}",
                *placed[kind, p],
            ]
            return names[line] if line < len(names) else ""

        def tone(n: int) -> Tone:
            kind, _ = rows[n]
            return _TONES[scale.band(p * scale.consequences[kind])]

        reach = reaches[p]
        about = f"P is {p} for {reach} such outages a year per 1,000 customers."
        return Column(
            f"p{p}", f"P{p} {reach}", texts(text(*row) for row in rows), tone=tone, help=about
        )

    kinds = ("12-24 h", ">24 h")
    labels = (f"{kinds[k]} C={scale.consequences[k]:.3g}" if line == 0 else "" for k, line in rows)
    columns = [Column("outages", "Outages", texts(labels)), *map(column, range(6))]
    about = "The risk value is the higher of two places."
    legend = ", ".join(f"{n} {name}" for name, n in number.items()) if numbered else ""
    return Sheet(
        f"Risk matrix P × C: {legend}" if legend else "Risk matrix P × C",
        texts(map(str, rows)),
        columns,
        describe=lambda _: f"{about} {legend}",
    )


def cost_sheet(row: MatrixRow, currency: str) -> Sheet:
    lines = row.cost_lines
    names = texts([*(line.name for line in lines), "Life-cycle cost"])
    values = numbers([*(line.present_value for line in lines), row.life_cycle_cost])
    bases = texts([*(line.basis for line in lines), "Against unchanged. Income is negative."])
    columns = [
        Column("line", "Line", names),
        Column(
            "amount",
            currency,
            numbers([*(line.amount for line in lines), np.nan]),
            help="Once, or in each of the years.",
        ),
        Column("years", "In years", texts([*(line.years for line in lines), ""])),
        Column("present_value", "Present value", values, help="Discounted to today."),
        Column("basis", "Basis", bases, drop_rank=1, stretch=True),
    ]
    return Sheet(f"Cost of {row.id}", names, columns, describe=lambda n: bases[n])


def driver_sheet(drivers: Columns) -> Sheet:
    def column(key: str, title: str, drop_rank: int = 0) -> list[Column]:
        change = moved(drivers[key], drivers[f"unchanged_{key}"])
        against = replace(
            move_column(key, change, drop_rank + 1), help="Against the unchanged network."
        )
        return [
            Column(key, title, drivers[key], drop_rank=drop_rank, help="What its faults add."),
            against,
        ]

    share = ratio(drivers["saidi_h"], drivers["saidi_h"].sum())
    columns = [
        Column("id", "Segment", drivers["id"]),
        Column("share", "Share", share, percent, help="Of the cell's SAIDI."),
        *column("saidi_h", "SAIDI h/yr"),
        *column("r24", "R24 /1000"),
        *column("r12", "R12 /1000", 2),
        Column("type", "Type", drivers["type"], drop_rank=2),
    ]
    return Sheet(
        "Segments behind it", drivers["id"], columns, "segment", largest_first(drivers["saidi_h"])
    )


def compiled_sheet(matrix: Matrix, row: MatrixRow) -> Sheet:
    ids = texts(state.id for state in matrix.states)
    chances = numbers(state.probability for state in matrix.states)
    columns = [
        Column("state", "State", ids),
        Column("probability", "Of the year", chances, percent),
    ]
    for figure, title in CELL_FIGURES.items():
        adds = chances * numbers(getattr(row.cells[state], figure) for state in ids)
        columns.append(Column(figure, title, adds, help="The cell times the probability."))
        columns.append(Column(f"{figure}_share", "Share", ratio(adds, adds.sum()), percent))
    return Sheet(
        "What each state adds",
        ids,
        columns,
        lambda n: Link("cell", row.id, group=matrix.group, state=ids[n]),
    )
