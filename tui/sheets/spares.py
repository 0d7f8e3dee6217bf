"""The need for spare parts as sheets and plots."""

from collections.abc import Mapping

import numpy as np

from planner.model.fields import as_text
from planner.model.numbers import percent, significant
from planner.spares.needs import PartNeed, SpareNeeds
from tui.sheets.link import Link
from tui.sheets.moves import move_column, moved
from tui.sheets.plot import Plot, Series
from tui.sheets.sheet import Column, Sheet, Tone, numbers, texts

NO_PARTS = "No spare parts are known. Name a `part` in the types table, and list it in spares.csv."
_MOST_BARS = 60


def spare_sheet(
    now: SpareNeeds, by_state: Mapping[str, SpareNeeds], before: SpareNeeds | None = None
) -> Sheet:
    parts = now.parts
    ids = texts(need.part for need in parts)

    def needed_in(other: SpareNeeds) -> list[float]:
        known = {need.part: need.needed for need in other.parts}
        return [known.get(need.part, np.nan) for need in parts]

    columns = [Column("part", "Part", ids), *_need_columns(parts, now.service_level)]
    if before:
        moves = moved(numbers(needed_in(now)), numbers(needed_in(before)))
        columns.insert(4, move_column("needed", moves, drop_rank=3))
    for number, (state, other) in enumerate(by_state.items()):
        about = f"How many are needed in the state {state}."
        columns.append(
            Column(
                f"needed_{state}",
                f"If {state}",
                numbers(needed_in(other)),
                as_text,
                drop_rank=1 + len(by_state) - number,  # the harshest is kept longest
                help=about,
            )
        )
    return Sheet(
        title=f"Spare parts in the state {now.conditions.name}, as if it lasted the whole time",
        ids=ids,
        columns=columns,
        kind="part",
        order=np.argsort([-need.run_out_chance for need in parts], kind="stable"),
        describe=lambda n: _describe(parts[n]),
        plot=lambda n: demand_plot(parts[n]),
        empty=NO_PARTS,
    )


def part_sheet(part: str, by_state: Mapping[str, SpareNeeds]) -> Sheet:
    found = {s: need for s, each in by_state.items() for need in each.parts if need.part == part}
    needs = list(found.values())
    level = next(iter(by_state.values())).service_level
    columns = [Column("state", "State", texts(found)), *_need_columns(needs, level)]
    return Sheet(
        f"{part} in each state",
        texts(found),
        columns,
        lambda n: Link("", list(found)[n]),
        describe=lambda n: _describe(needs[n]),
        plot=lambda n: demand_plot(needs[n]),
    )


def demand_plot(need: PartNeed) -> Plot:
    amounts = need.demand.amounts
    chances = need.demand.chances
    likely = np.flatnonzero(chances >= chances.max() / 500)
    rows = np.arange(likely[0], min(likely[-1] + 2, len(amounts)))
    rows = rows[:: -(-len(rows) // _MOST_BARS)]
    covered = amounts[rows] <= need.stock

    def bars(mask: np.ndarray, marker: str, colour: str) -> Series:
        return Series(
            amounts[rows][mask].tolist(),
            (100 * chances[rows][mask]).tolist(),
            "bars",
            marker,
            colour,
        )

    title = f"{need.part}: % chance of using so many. █ in stock, ╳ beyond it"
    return Plot(title, [bars(covered, "█", "green"), bars(~covered, "╳", "red")], whole_x=True)


def _need_columns(needs: list[PartNeed], level: float) -> list[Column]:
    def tone(n: int) -> Tone:
        return "bad" if needs[n].shortfall else "good"

    shortfalls = numbers(need.shortfall for need in needs)
    return [
        Column(
            "horizon_days",
            "Days",
            numbers(n.horizon_days for n in needs),
            as_text,
            drop_rank=1,
            help="The lead time.",
        ),
        Column(
            "expected",
            "Faults",
            numbers(n.demand.faults for n in needs),
            help="Expected in that time.",
        ),
        Column(
            "needed",
            "Needed",
            numbers(n.needed for n in needs),
            as_text,
            help=f"The least stock that lasts with a chance of {100 * level:g} %.",
        ),
        Column("stock", "Stock", numbers(n.stock for n in needs), as_text, help="On the shelf."),
        Column(
            "shortfall",
            "Short",
            shortfalls,
            lambda short: f"■ {as_text(short)}" if short else "0",
            tone,
            help="Needed less stock.",
        ),
        Column(
            "run_out_chance",
            "Runs out",
            numbers(n.run_out_chance for n in needs),
            percent,
            help="The chance that the present stock does not last.",
        ),
        Column(
            "customers_at_stake",
            "Waiting",
            numbers(n.customers_at_stake for n in needs),
            drop_rank=50,
            help="The customers who wait for a repair that uses it, on average.",
        ),
    ]


def _describe(need: PartNeed) -> str:
    stake = need.customers_at_stake
    return (
        f"{significant(need.demand.faults)} faults are expected in {need.horizon_days:g} days, "
        f"using {significant(need.demand.mean)} of {need.part}. The stock of {need.stock:g} runs "
        f"out with a chance of {percent(need.run_out_chance)}."
    ) + (f" Customers waiting for each repair: {significant(stake)}." if stake > 0 else "")
