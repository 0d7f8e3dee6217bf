"""The resource allocation matrix."""

from collections.abc import Mapping
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.message import Message

from planner.allocation.comparison import compare
from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.problems import InputError
from planner.model.rows import UNCHANGED
from planner.model.states import current_states, main_group, state_groups
from planner.optimiser.goals import Goal
from tui.dashboard.dialogs import Ask, Choose
from tui.dashboard.editor import tell
from tui.dashboard.selection import Selected
from tui.dashboard.table import SheetTable
from tui.dashboard.view import Page, View, result_of
from tui.dashboard.views.optimiser import OptimiserView
from tui.dashboard.views.simulation import SimulationView
from tui.sheets.matrix import CELL_FIGURES, matrix_sheet, risk_sheet
from tui.sheets.sheet import TonedText

_WIDTH_PER_CELL = 22
_WIDTH_OF_THE_REST = 45


class MatrixView(View):
    TITLE = "Matrix"
    ABOUT = (
        "Investment alternatives down, states across. Averages hide that switching helps little "
        "when much is down at once, so the risk value comes from the states compiled. Enter on a "
        "row shows its cost; → and Enter show what drives a cell. e edits, and Delete removes. "
        "R24 counts outages over 24 h a year per 1,000 customers, and R12−R24 those of 12 to 24 h. "
        "P classes how often they come, from 0 to 5, and C how much each matters."
    )
    ANALYSES = (analyses.matrix,)
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "figure", "figure", show=False, tooltip="Show the next figure in the cells"),
        Binding("t", "group", "state group", show=False, tooltip="Show the next group of states"),
        Binding(
            "o", "optimise", "optimise", show=False, tooltip="Find the best measures for a goal"
        ),
        Binding("y", "simulate", "years", show=False, tooltip="Simulate years of this alternative"),
        Binding("n", "new", "new", show=False, tooltip="Make an alternative from what-if edits"),
        Binding(
            "i",
            "what_if",
            "what-if",
            show=False,
            tooltip="Look at or edit this alternative's network",
        ),
    ]

    class WhatIfBegun(Message):
        pass

    _group: str | None = None
    _figure = 0
    _columns_wide = 0

    def compose_body(self) -> ComposeResult:
        yield SheetTable("main")
        yield SheetTable("risk")

    def options(self) -> tuple[object, ...]:
        return self._group, self._figure, self._columns_wide

    def on_resize(self) -> None:
        self._columns_wide = self.size.width or self._columns_wide
        self.redraw()

    def present(self, page: Page, selected: Mapping[str, Selected]) -> None:
        super().present(page, selected)
        table = self.query_one("#main", SheetTable)
        table.styles.height = max(4, len(table.rows) + 2)

    def lay_out(self, snapshot: Snapshot) -> Page:
        if not (found := result_of(snapshot, analyses.matrix)):
            return Page()
        network, matrix = found
        before = snapshot.previous(analyses.matrix)
        if self._group != matrix.group and self._group in state_groups(network):
            matrix = compare(network, self._group)
            before = None
        figures = list(CELL_FIGURES)
        figures = figures[self._figure :] + figures[: self._figure]
        if self._columns_wide < _WIDTH_PER_CELL * (len(matrix.states) + 2) + _WIDTH_OF_THE_REST:
            figures = figures[:1]
        lines: list[TonedText] = [(f"★ {matrix.advice}", "" if matrix.recommended.id else "bad")]
        if matrix.disagreement:
            lines.append((f"▲ {matrix.disagreement}", "warn"))
        lines += [
            (f"■ {name} is refused: {cause}", "bad") for name, cause in matrix.refused.items()
        ]
        lines += [(f"▲ {warning}", "warn") for warning in matrix.warnings]
        if len(matrix.rows) == 1:
            lines.append(
                ("No alternatives yet. Press n or o, or import an alternatives.toml.", "dim")
            )
        elif matrix.notes:
            lines.append(("The costs rest on assumptions. Enter on a row lists them.", "dim"))
        current = current_states(snapshot.revision.network).values()
        return Page(
            {
                "main": matrix_sheet(matrix, figures, current, before),
                "risk": risk_sheet(matrix, numbered=len(figures) == 1),
            },
            lines,
        )

    def action_figure(self) -> None:
        self._figure = (self._figure + 1) % len(CELL_FIGURES)
        self.redraw()

    def action_group(self) -> None:
        network = self.editor.network
        groups = list(state_groups(network))
        now = self._group or main_group(network)
        if len(groups) < 2:
            tell(self.app, "There is no other group. The states table can add seasons, for one.")
            return
        self._group = groups[(groups.index(now) + 1) % len(groups) if now in groups else 0]
        self.redraw()

    def action_new(self) -> None:
        self.editor.add("alternatives", {}, "id", then=self._begin_what_if)

    def action_what_if(self) -> None:
        link = self.table.link
        if link and link.id in self.editor.network.tables["alternatives"].index:
            self._begin_what_if(link.id)
        else:
            tell(self.app, "Select an alternative other than unchanged, or press n for a new one.")

    def _begin_what_if(self, name: str) -> None:
        self.editor.what_if = name
        self.post_message(self.WhatIfBegun())

    def action_simulate(self) -> None:
        link = self.table.link
        is_stored = link and link.id in self.editor.network.tables["alternatives"].index
        name = link.id if link and is_stored else UNCHANGED
        self.post_message(self.Wanted(SimulationView(self.editor, name)))

    def action_optimise(self) -> None:
        settings = self.editor.network.settings
        questions = {
            "saidi_h": "The highest compiled SAIDI, in hours a year:",
            "budget": f"The budget, in {settings.network.currency}:",
        }

        def start(field: str, answer: str | None) -> None:
            try:
                if answer is not None:
                    number = float(answer.replace(" ", ""))
                    goal = Goal(budget=number) if field == "budget" else Goal(saidi_h=number)
                    self.post_message(self.Wanted(OptimiserView(self.editor, goal)))
            except (InputError, ValueError):
                tell(
                    self.app,
                    f"'{answer}' is no such number. Write it as 2.5 or 1500000.",
                    is_error=True,
                )

        def chosen(number: int | None) -> None:
            if number == 0:
                self.post_message(self.Wanted(OptimiserView(self.editor, Goal())))
            elif number is not None:
                field = list(questions)[number - 1]
                self.app.push_screen(
                    Ask("Optimise", questions[field]), lambda text: start(field, text)
                )

        options = [
            f"The cheapest way to a risk value below {settings.risk.avoid_from:g}",
            "The cheapest way to a SAIDI target…",
            "The lowest SAIDI for a budget…",
        ]
        self.app.push_screen(Choose("Optimise", options), chosen)
