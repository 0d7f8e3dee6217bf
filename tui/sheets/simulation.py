"""Simulated years: the spread of each figure, alternatives side by side, and histograms."""

from collections.abc import Sequence

import numpy as np

from planner.model.numbers import compact, percent
from planner.simulation.simulation import Outcome, Simulation
from planner.simulation.statistics import CONFIDENCE, ONE_IN_TEN, Estimate, histogram
from tui.sheets.figures import Figure, figure
from tui.sheets.plot import Plot, Series
from tui.sheets.sheet import Column, Sheet, numbers, texts

_FIRST = ("saidi_h", "r24", "compensation", "cost", "repairs", "r12", "saifi")
_OWN = {
    "compensation": ("Compensation", "Outage compensation to the customers."),
    "repairs": ("Repairs", "Faults times the types' repair_cost."),
    "cost": ("Operator's cost", "What the operator pays: compensation and repairs."),
}
_SURE = f"{100 * CONFIDENCE:g} %"


def about(key: str, currency: str) -> Figure:
    if key not in _OWN:
        return figure(key, currency)
    name, meaning = _OWN[key]
    return Figure(name, currency, meaning)


def basis(result: Simulation) -> str:
    """What was drawn, and which analytic figures the means estimate."""
    drawn = f"{result.years:,} years, seed {result.seed}"
    if result.state is None:
        return (
            f"{drawn}, weather in spells of about {result.spell_h:g} h. "
            "The means estimate the figures compiled over the states."
        )
    return f"{drawn}, all in the state {result.state}. The means estimate that state's figures."


def verdict(outcome: Outcome, currency: str) -> str:
    cost = outcome.one_in_ten_year_cost
    return (
        f"One year in ten, compensation and repairs exceed {compact(cost.value)} {currency} "
        f"({_SURE} interval {_interval(cost)}). The mean is "
        f"{compact(outcome.figures['cost'].mean.value)}."
    )


def spread_sheet(outcome: Outcome, currency: str) -> Sheet:
    keys = list(dict.fromkeys([*_FIRST, *outcome.figures]))
    spreads = [outcome.figures[key] for key in keys]
    means = [spread.mean for spread in spreads]

    def percentile(rank: int, drop_rank: int, meaning: str) -> Column:
        values = numbers(spread.percentiles[rank].value for spread in spreads)
        return Column(f"p{rank}", f"P{rank}", values, drop_rank=drop_rank, help=meaning)

    def describe(row: int) -> str:
        return (
            f"{about(keys[row], currency).help} {_SURE} intervals: mean {_interval(means[row])}, "
            f"P{ONE_IN_TEN} {_interval(spreads[row].percentiles[ONE_IN_TEN])}."
        )

    return Sheet(
        f"A year: {outcome.id}",
        texts(keys),
        [
            Column(
                "figure", "Figure", texts(keys), label=lambda row: about(keys[row], currency).title
            ),
            Column(
                "analytic",
                "Analytic",
                numbers(s.analytic for s in spreads),
                drop_rank=1,
                help="The mean, as calculated.",
            ),
            Column(
                "mean", "Mean", numbers(mean.value for mean in means), help="Of the years drawn."
            ),
            _margin("mean_margin", means),
            percentile(10, 4, "One year in ten is better."),
            percentile(50, 0, "The median year."),
            percentile(90, 0, "One year in ten is worse."),
            percentile(95, 3, "One year in twenty is worse."),
            percentile(99, 0, "One year in a hundred is worse."),
            Column(
                "worst",
                "Worst",
                numbers(s.worst for s in spreads),
                drop_rank=2,
                help="Of the years drawn.",
            ),
        ],
        describe=describe,
        plot=lambda row: histogram_plot(outcome, keys[row], currency),
    )


def comparison_sheet(result: Simulation, currency: str) -> Sheet:
    outcomes = list(result.outcomes.values())
    columns = [Column("alternative", "Alternative", texts(result.outcomes))]
    for key, name, drop_rank in (("saidi_h", "SAIDI", 0), ("r24", "R24", 1), ("cost", "Cost", 0)):
        changes = [outcome.changes[key] for outcome in outcomes]
        spreads = [outcome.figures[key] for outcome in outcomes]
        bad_years = numbers(spread.percentiles[ONE_IN_TEN].value for spread in spreads)
        columns += [
            Column(
                f"{key}_mean", name, numbers(s.mean.value for s in spreads), drop_rank=drop_rank + 2
            ),
            Column(
                f"{key}_change",
                f"Δ {name}",
                numbers(change.value for change in changes),
                drop_rank=drop_rank,
                help="The mean's change against the unchanged network.",
            ),
            _margin(f"{key}_change_margin", changes, drop_rank),
            Column(f"{key}_p{ONE_IN_TEN}", f"P{ONE_IN_TEN} {name}", bad_years, drop_rank=drop_rank),
        ]
    title = f"Alternatives in the same years; Cost is compensation and repairs, in {currency}"
    return Sheet(title, texts(result.outcomes), columns)


def year_sheet(result: Simulation) -> Sheet:
    """Every year that was drawn."""
    names = np.repeat(texts(result.outcomes), result.years)
    columns = [
        Column("alternative", "Alternative", names),
        Column("year", "Year", np.tile(np.arange(1, result.years + 1), len(result.outcomes))),
        *(
            Column(key, key, np.concatenate([o.years[key] for o in result.outcomes.values()]))
            for key in result.unchanged.years
        ),
    ]
    return Sheet("Years", names, columns)


def histogram_plot(outcome: Outcome, key: str, currency: str) -> Plot:
    """Years with none are only counted, since their bar would flatten the others."""
    years = outcome.years[key]
    some = years[years > 0]
    title = f"% of years by {about(key, currency).title}"
    if len(some) < len(years):
        title += f"; {percent(1 - len(some) / len(years))} have none"
    if not len(some):
        return Plot(title, [])
    edges, shares = histogram(some)
    seen = shares > 0
    middles = (edges[:-1] + edges[1:]) / 2
    heights = 100 * shares[seen] * len(some) / len(years)
    is_low = heights < heights.max() / 25  # a bar is a whole line high at least
    at = middles[seen]
    bars = [
        Series(at[rows].tolist(), heights[rows].tolist(), "bars", marker)
        for rows, marker in ((~is_low, "█"), (is_low, "▁"))
    ]
    return Plot(f"{title}; last bar: or more", bars)


def _margin(key: str, estimates: Sequence[Estimate], drop_rank: int = 0) -> Column:
    margins = numbers(estimate.high - estimate.value for estimate in estimates)
    return Column(key, "±", margins, drop_rank=drop_rank, help=f"Half of the {_SURE} interval.")


def _interval(estimate: Estimate) -> str:
    low, high = ("?" if np.isnan(v) else compact(v) for v in (estimate.low, estimate.high))
    return f"{low} to {high}"
