"""Redundancy, importance and maintenance as sheets and sentences."""

from planner.model.arrays import Columns, ratio
from planner.model.numbers import percent, significant
from planner.model.problems import counted, some_of
from planner.redundancy.load import LoadRedundancy
from planner.redundancy.maintenance import (
    LOSES_N_1,
    LOSES_SUPPLY,
    NEEDS_JUMPERS,
    WEAKER,
    Maintenance,
)
from planner.redundancy.system import SystemRedundancy
from tui.sheets.link import Link, LinkKind
from tui.sheets.sheet import Column, Sheet, Tone, TonedText, numbers, texts, whole

_LONGEST_ROUTE = 12  # segments shown
_COLUMNS = {
    "customer_hours_per_fault": ("Cust. h /fault", "Customer hours that one fault costs."),
    "faults_per_year": ("Faults /yr", ""),
    "repair_h": ("Repair h", ""),
    "frequency": ("Outages /yr", ""),
    "mean_outage_h": ("Each h", "The mean length of an outage."),
    "hours": ("Hours /yr", "Without supply."),
    "first_order_hours": ("Single h/yr", "From faults taken one at a time."),
    "saidi_h": ("SAIDI", "Hours a year, for the customers who keep their supply."),
    "saidi_h_during": ("During", "The same, if the work lasted all year."),
    "added_customer_hours_per_day": ("+Cust. h /day", "Expected for each day of work."),
    "added_interruptions_per_day": ("+Cust. outages /day", "Expected for each day of work."),
}


def _figure(rows: Columns, key: str, drop_rank: int = 0) -> Column:
    title, about = _COLUMNS[key]
    return Column(key, title, rows[key], drop_rank=drop_rank, help=about)


def _count(rows: Columns, key: str, title: str, about: str = "", drop_rank: int = 0) -> Column:
    return Column(key, title, rows[key], whole, drop_rank=drop_rank, help=about)


def system_summary(result: SystemRedundancy) -> str:
    share = percent(float(ratio(result.n_minus_1_customers, result.customers)))
    return (
        f"{whole(result.n_minus_1_customers)} of {counted(result.customers, 'customer')} ({share}) "
        "meet N-1, so that switching restores them after any one fault."
    )


def system_sheets(result: SystemRedundancy) -> dict[str, Sheet]:
    ranked = result.importance
    points = result.single_points
    loads = result.loads
    by_importance = [
        Column("id", "Segment", ranked["id"]),
        _figure(ranked, "customer_hours_per_fault"),
        _count(ranked, "customers_waiting", "Waiting", "Customers who wait for its repair."),
        _figure(ranked, "faults_per_year"),
        _figure(ranked, "repair_h", 1),
        Column("share", "Share", ranked["share"], percent),
    ]
    by_customers = [
        Column("id", "Section of", points["id"]),
        _count(points, "customers", "Customers", "Whom no switching restores."),
        _count(points, "segments", "Segments", "In the section, which no switch divides."),
        _figure(points, "frequency"),
        _figure(points, "hours"),
    ]
    by_load = [
        Column("id", "Load", loads["id"]),
        _count(loads, "customers", "Customers"),
        _count(loads, "first_order_cuts", "Single points"),
        Column("n_minus_1", "N-1", loads["n_minus_1"]),
    ]
    return {
        "importance": Sheet("Segments by importance", ranked["id"], by_importance, "segment"),
        "single_points": Sheet(
            "Single points of failure", points["id"], by_customers, "segment", empty="None."
        ),
        "loads": Sheet("Loads", loads["id"], by_load, "load"),
    }


def load_summary(result: LoadRedundancy) -> Sheet:
    """Each row opens the sheet of that name in `load_sheets`."""
    in_use = sum(not path.ties for path in result.paths)
    paths = (
        f"more than {len(result.paths)}"
        if result.more_paths
        else f"{len(result.paths)}, of which {in_use} in use"
    )
    singles = counted(len(result.first_order["segment"]), "cut")
    pairs = counted(result.second_order_count, "cut")
    added = result.overlaps["hours"]
    because = "" if result.n_minus_1 else ", since N-1 is not"
    verdicts = {True: "met", False: "not met", None: "hangs on the ties' capacity"}
    found = [
        paths,
        f"{verdicts[result.n_minus_1]}: {singles} of order one",
        f"{verdicts[result.n_minus_2]}{because}: {pairs} of order two",
        f"add {significant(added[-1])} h a year, compiled over the weather",
    ]
    if not result.supplied:
        found[1:] = ["it has no supply now"] * 3
    met = {1: result.n_minus_1, 2: result.n_minus_2}

    def tone(row: int) -> Tone:
        return "" if row not in met else "good" if met[row] else "warn"

    names = texts(("Supply paths", "N-1", "N-2", "Overlapping faults"))
    return Sheet(
        f"Redundancy of {result.load}",
        names,
        [Column("what", "What", names), Column("finding", "Finding", texts(found), tone=tone)],
        lambda row: Link("", names[row]),
        opens=lambda row: Link(LOAD_PAGES[row], result.load),
    )


LOAD_PAGES: tuple[LinkKind, ...] = ("paths", "cuts", "pairs", "overlaps")


def load_sheets(result: LoadRedundancy) -> dict[str, Sheet]:
    singles = result.first_order
    pairs = result.second_order
    figures = ("frequency", "mean_outage_h", "hours")
    listed = len(pairs["segment"])
    part = f", the worst {listed} of {result.second_order_count:,}"
    pair_ids = texts(map(" + ".join, zip(pairs["segment"], pairs["other"], strict=True)))
    cut_sheet = Sheet(
        "Cuts of order one",
        singles["segment"],
        [Column("segment", "Segment", singles["segment"]), *(_figure(singles, k) for k in figures)],
        "segment",
        empty="None.",
    )
    pair_sheet = Sheet(
        "Cuts of order two" + part * (listed < result.second_order_count),
        pair_ids,
        [
            Column("segment", "Segment", pairs["segment"]),
            Column("other", "With", pairs["other"]),
            *(_figure(pairs, key) for key in figures),
        ],
        opens=lambda row: Link("segment", pairs["segment"][row]),
        empty="None.",
    )
    sheets = (_path_sheet(result), cut_sheet, pair_sheet, _overlap_sheet(result.overlaps))
    return dict(zip(LOAD_PAGES, sheets, strict=True))


def _path_sheet(result: LoadRedundancy) -> Sheet:
    paths = result.paths

    def route(row: int) -> str:
        segments = paths[row].segments
        half = _LONGEST_ROUTE // 2
        if len(segments) > _LONGEST_ROUTE:
            segments = (*segments[:half], "…", *segments[-half:])
        return " › ".join(segments)

    routes = texts("; ".join(path.segments) for path in paths)
    columns = [
        Column("source", "Source", texts(path.source for path in paths)),
        Column("ties", "Close", texts(", ".join(path.ties) or None for path in paths)),
        Column(
            "length", "Segments", numbers(len(path.segments) for path in paths), whole, drop_rank=1
        ),
        Column("segments", "Route", routes, label=route, stretch=True),
    ]
    title = f"Supply paths, {len(paths)} of more" if result.more_paths else "Supply paths"
    return Sheet(title, routes, columns, describe=route, empty="No path leads to a source.")


def _overlap_sheet(rows: Columns) -> Sheet:
    columns = [
        Column("state", "State", rows["state"]),
        Column("probability", "Of the year", rows["probability"], percent, drop_rank=1),
        *(_figure(rows, k) for k in ("frequency", "mean_outage_h", "hours", "first_order_hours")),
    ]
    return Sheet("What overlapping faults add", rows["state"], columns)


def maintenance_summary(result: Maintenance) -> TonedText:
    parts = [f"close {some_of(result.ties)} first"] if result.ties else []
    if result.is_checked is False:
        parts.append("voltages and currents are unchecked")
    if result.limit:
        cause = "at peak load" if result.is_checked else "no tie will do, since"
        parts.append(f"{cause} {result.limit.text}")
    effects = set(result.loads["effect"])
    for effect, what in (
        (LOSES_SUPPLY, "no supply for {}"),
        (NEEDS_JUMPERS, "jumpers must be opened to keep {} supplied"),
        (LOSES_N_1, "N-1 is lost for {}"),
        (WEAKER, "more single points of failure for {}"),
    ):
        if effect in effects:
            parts.append(what.format(counted(result.customers(effect), "customer")))
    if effects <= {WEAKER}:
        parts.append("nobody loses supply or N-1")
    is_bad = result.limit or effects & {LOSES_SUPPLY, NEEDS_JUMPERS}
    tone: Tone = "bad" if is_bad else "warn" if effects else ""
    return f"With {result.segment} out for maintenance: {'; '.join(parts)}.", tone


def maintenance_sheets(result: Maintenance, currency: str) -> dict[str, Sheet]:
    risk = result.risk
    loads = result.loads
    by_state = [
        Column("state", "State", risk["state"]),
        _figure(risk, "saidi_h"),
        _figure(risk, "saidi_h_during"),
        _figure(risk, "added_customer_hours_per_day"),
        Column(
            "added_cost_per_day",
            f"+{currency} /day",
            risk["added_cost_per_day"],
            help="Interruption cost, expected for each day of work.",
        ),
        _count(risk, "customers_cut_off", "Cut off", "Customers without supply all through.", 1),
        _figure(risk, "added_interruptions_per_day", 2),
    ]
    by_load = [
        Column("id", "Load", loads["id"]),
        _count(loads, "customers", "Customers"),
        Column("effect", "Effect", loads["effect"]),
        _count(loads, "first_order_cuts", "Cuts", "Of order one, before the work.", 1),
        _count(loads, "first_order_cuts_during", "During", "Cuts of order one.", 1),
    ]
    return {
        "risk": Sheet(
            f"Added risk with {result.segment} out, for those who keep supply",
            risk["state"],
            by_state,
            opens=lambda _: Link("maintenance", result.segment),
        ),
        "loads": Sheet("Loads affected by the work", loads["id"], by_load, "load", empty="None."),
    }
