"""The reliability results as sheets."""

from collections.abc import Mapping

import numpy as np

from planner.model.arrays import Columns, ratio
from planner.model.network import Network
from planner.model.numbers import percent
from planner.model.states import AVERAGE
from planner.reliability.analysis import Reliability
from tui.sheets.figures import figure, figure_column, shown
from tui.sheets.link import LinkKind
from tui.sheets.moves import earlier, move_column, moved
from tui.sheets.sheet import Column, Sheet, largest_first, texts

_FIRST = ("saidi_h", "saifi", "r12", "r24", "ens_kwh", "interruption_cost")
_COUNTS = ("customers", "unsupplied_customers")
_LABELS = ("id", "feeder", "supplied")


def system_sheet(
    network: Network,
    result: Reliability,
    before: Reliability | None = None,
    by_state: Mapping[str, Mapping[str, float]] | None = None,
) -> Sheet:
    """With `by_state`, also the last move and a column for each state."""
    keys = [key for key in dict.fromkeys([*_FIRST, *result.system]) if key not in _COUNTS]
    about = [figure(key, network.settings.network.currency) for key in keys]

    def values(figures: Mapping[str, float]) -> Columns:
        return {"id": texts(keys), "value": np.array([figures.get(key, np.nan) for key in keys])}

    def column(
        key: str, title: str, figures: Mapping[str, float], drop_rank: int, help: str
    ) -> Column:
        numbers = values(figures)["value"]
        return Column(
            key,
            title,
            numbers,
            drop_rank=drop_rank,
            help=help,
            label=lambda r: shown(keys[r], numbers[r]),
        )

    now = "In the current state, as if it lasted all year."
    columns = [
        Column("figure", "Figure", texts(keys), label=lambda row: about[row].title),
        column("value", "Value" if by_state is None else "Now", result.system, 0, now),
    ]
    if by_state is None:
        columns.append(Column("meaning", "", texts(each.help for each in about), stretch=True))
    else:
        moves = moved(values(result.system)["value"], values((before or result).system)["value"])
        moves[keys.index("asai")] = 0  # it only mirrors SAIDI
        columns.append(move_column("value", moves))
        columns += [
            column(state, state, figures, 2 if state == AVERAGE else 1, _state_help(state))
            for state, figures in by_state.items()
        ]
    return Sheet("Reliability", texts(keys), columns, "figure", describe=lambda r: about[r].help)


def _state_help(state: str) -> str:
    if state == AVERAGE:
        return "With all factors at 1, as if weather did not vary."
    return f"As if the state {state} lasted all year."


def feeder_sheet(network: Network, result: Reliability, before: Reliability | None = None) -> Sheet:
    feeders = result.feeders
    keys = dict.fromkeys(["customers", *_FIRST, *feeders])
    columns = [Column("id", "Feeder", feeders["id"]), *_figures(network, feeders, list(keys))]
    if before:
        moves = moved(feeders["saidi_h"], earlier(feeders, before.feeders, "saidi_h"))
        columns.insert(3, move_column("saidi_h", moves))
    order = largest_first(feeders["saidi_h"] * feeders["customers"])
    return Sheet("Feeders", feeders["id"], columns, "feeder", order, empty="No feeder is live.")


def load_sheet(network: Network, result: Reliability) -> Sheet:
    loads = result.loads
    columns = [
        Column("id", "Load", loads["id"]),
        Column("feeder", "Feeder", loads["feeder"], lambda name: name or "unsupplied"),
        *_figures(network, loads, list(dict.fromkeys(["customers", "hours", *loads]))),
    ]
    order = largest_first(np.nan_to_num(loads["hours"], nan=np.inf))
    return Sheet("Loads", loads["id"], columns, "load", order, empty="There are no loads.")


def segment_sheet(network: Network, result: Reliability, key: str = "saidi_h") -> Sheet:
    """Segments by their share of one figure."""
    segments = result.segments
    name = figure(key).name
    share = ratio(segments[key], result.system[key])
    first, *rest = _figures(network, segments, list(dict.fromkeys([key, *segments])))
    columns = [
        Column("id", "Segment", segments["id"]),
        Column("share", "Share", share, percent, help=f"Its faults' share of the system's {name}."),
        first,
        Column("feeder", "Feeder", segments["feeder"], drop_rank=1),
        Column("type", "Type", network.segments["type"], drop_rank=2),
        *rest,
    ]
    title = f"Segments by share of {name}"
    return Sheet(title, segments["id"], columns, "segment", largest_first(segments[key]))


def trace_sheet(title: str, kind: LinkKind, rows: Columns, empty: str) -> Sheet:
    """The causes of some loads' outages, or the loads that a segment hits."""
    columns = [Column("id", kind.capitalize(), rows["id"])]
    if "type" in rows:
        share = ratio(rows["hours"], rows["hours"].sum())
        columns.append(Column("share", "Share", share, percent, help="Of the hours without power."))
        columns.append(Column("type", "Type", rows["type"], drop_rank=1))
    keys = [key for key in ("customers", "hours", "frequency", "mean_outage_h") if key in rows]
    columns += [figure_column(rows, key) for key in keys]
    columns.append(figure_column(rows, "momentary", drop_rank=2))
    return Sheet(title, rows["id"], columns, kind, empty=empty)


def _figures(network: Network, columns: Columns, keys: list[str]) -> list[Column]:
    """In order of importance: the later ones are left out first."""
    currency = network.settings.network.currency
    keys = [key for key in keys if key not in _LABELS]
    return [figure_column(columns, key, currency, max(0, n - 1)) for n, key in enumerate(keys)]
