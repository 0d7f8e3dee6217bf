"""What lies behind an alternative, a cell of the matrix, or a spare part."""

from planner.allocation.comparison import cell_drivers, compare
from planner.allocation.matrix import Matrix, MatrixRow
from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.network import Network
from planner.model.numbers import significant
from planner.model.packing import unpack
from planner.model.problems import counted
from planner.model.states import AVERAGE
from tui.dashboard.view import GONE, Page, result_of
from tui.sheets import matrix as sheets
from tui.sheets.link import Link
from tui.sheets.sheet import TonedText
from tui.sheets.spares import part_sheet


def matrix_page(snapshot: Snapshot, link: Link) -> Page:
    if not (found := result_of(snapshot, analyses.matrix)):
        return Page()
    network, matrix = found
    if link.group != matrix.group:
        matrix = compare(network, link.group)
    if (row := matrix.row(link.id)) is None:
        return GONE
    if link.kind == "alternative":
        stored = network.tables["alternatives"].find(row.id) or {"changes": "[]"}
        changes = counted(len(unpack(str(stored["changes"]))), "change")
        money = network.settings.money
        period = f"Over {money.years} years, at {100 * money.interest:g} %."
        about = f"{row.name or row.id}: {changes}. {period}"
        lines: list[TonedText] = [(about, ""), *((note, "dim") for note in matrix.notes)]
        return Page({"main": sheets.cost_sheet(row, matrix.currency)}, lines)
    return _cell(network, matrix, row, link.state)


def _cell(network: Network, matrix: Matrix, row: MatrixRow, state: str) -> Page:
    legend = " / ".join(sheets.CELL_FIGURES.values())
    if state == sheets.COMPILED:
        p12, p24 = matrix.scale.classes(row.compiled)
        c12, c24 = matrix.scale.consequences
        text = (
            f"{row.id}, compiled: {legend} = {sheets.cell_text(row.compiled)}. Its risk value is "
            f"the higher of {p12} × {c12:g} for 12 to 24 h, and {p24} × {significant(c24)} "
            "for over 24 h."
        )
        return Page({"main": sheets.compiled_sheet(matrix, row)}, [(text, "")])
    effects = {column.id: column.automation_effect for column in matrix.states} | {AVERAGE: 1.0}
    if state not in effects:
        return GONE
    own, unchanged = ({AVERAGE: r.traditional, **r.cells}[state] for r in (row, matrix.rows[0]))
    text = (
        f"{row.id} in the state {state}: {legend} = {sheets.cell_text(own)}, against "
        f"{sheets.cell_text(unchanged)} unchanged. Switches, ties and new feeds have "
        f"{100 * effects[state]:g} % of their effect here."
    )
    drivers = cell_drivers(network, row.id, matrix.group, state)
    return Page({"main": sheets.driver_sheet(drivers)}, [(text, "")])


def part_page(snapshot: Snapshot, link: Link) -> Page:
    by_state = snapshot.value(analyses.spares_by_state)
    if by_state is None:
        return Page()
    sheet = part_sheet(link.id, by_state)
    return Page({"main": sheet}) if len(sheet.ids) else GONE
