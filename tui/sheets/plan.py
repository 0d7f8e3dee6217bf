"""The optimiser's result as a sheet and a plot."""

from collections.abc import Callable

import numpy as np

from planner.allocation.risk import Cell
from planner.optimiser.search import Plan
from tui.sheets.link import Link
from tui.sheets.plot import Plot, Series
from tui.sheets.sheet import Column, Sheet, numbers, texts


def measure_sheet(plan: Plan) -> Sheet:
    measures = plan.measures
    ids = texts(measure.target for measure in measures)
    columns = [
        Column("kind", "Kind", texts(measure.kind for measure in measures), drop_rank=1),
        Column("target", "Target", ids, drop_rank=2),
        Column("measure", "Measure", texts(measure.description for measure in measures)),
        Column("cost", f"Cost {plan.currency}", numbers(measure.cost for measure in measures)),
    ]

    def link(n: int) -> Link:
        return Link(
            "switch" if measures[n].kind == "remote" else "segment", ids[n], detail=measures[n].kind
        )

    return Sheet("Measures", ids, columns, link, empty="None.")


def cost_plots(plan: Plan) -> list[Plot]:
    """What the best sets at rising cost give, with the chosen one marked."""
    points = sorted([*plan.curve, (plan.cost, plan.after.compiled)], key=lambda point: point[0])
    costs = [cost for cost, _ in points]

    def plot(name: str, value: Callable[[Cell], float]) -> Plot:
        # Drawn as steps: nothing is known to be gained until the next set is paid for.
        values = [value(cell) for _, cell in points]
        curve = Series(np.repeat(costs, 2)[1:].tolist(), np.repeat(values, 2)[:-1].tolist())
        chosen = Series([plan.cost], [value(plan.after.compiled)], "points", "★", "orange")
        return Plot(f"{name} against cost in {plan.currency}. ★ is chosen", [curve, chosen])

    plots = {
        "risk": plot("Risk value", plan.scale.value),
        "r24": plot("R24", lambda cell: cell.r24),
        "r12": plot("R12", lambda cell: cell.r12),
        "saidi_h": plot("SAIDI h", lambda cell: cell.saidi_h),
    }
    return [plots.pop(plan.figure), *plots.values()]
