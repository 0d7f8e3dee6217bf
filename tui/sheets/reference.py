"""The reference-network assessment as sheets."""

from collections.abc import Sequence

from planner.model.numbers import compact
from planner.reference.assessment import Assessment
from tui.sheets.sheet import Column, Sheet, blank_if_missing, numbers, texts, whole

_VOLTAGES = ("0.4", "≤20", "20-50", "70-130")


def assessment_sheet(result: Assessment, currency: str) -> Sheet:
    def spent(kind: str) -> float:
        return sum(each.annual_cost for each in result.reserves if each.kind == kind)

    reported = "reported" if result.is_reported else "calculated, as none is reported"
    error = compact(result.expected_cost_error)
    rows = [
        (f"1 Outage cost of the real network, {reported}", result.reported_cost),
        ("2 Outage cost of the radial reference network", result.radial_cost),
        ("3 Cost of its reserve feeds", spent("feed")),
        ("4 Cost of its spare transformers", spent("transformer")),
        (f"5 Expected outage cost with them (standard error {error})", result.expected_cost),
        ("Quality supplement, at most the cost of the reserves", result.quality_supplement),
    ]
    names = texts(name for name, _ in rows)
    amounts = Column("amount", f"{currency} a year", numbers(amount for _, amount in rows), whole)
    return Sheet("The assessment", names, [Column("step", "Item", names), amounts])


def level_sheet(result: Assessment) -> Sheet:
    levels = result.levels
    ids = texts(str(each.level) for each in levels)
    columns = [
        Column("level", "Level", ids),
        Column("kv", "kV", texts(_VOLTAGES[each.level - 1] for each in levels)),
        _figure(levels, "line_km", "Line km"),
        _figure(levels, "transformers", "Transformers", is_whole=True),
        _figure(levels, "feeds", "Feeds", is_whole=True),
        _figure(levels, "feed_km", "Feed km"),
        _figure(levels, "spare_transformers", "Spares", is_whole=True),
        _figure(levels, "expected_cost", "Expected cost", drop_rank=1),
        _figure(levels, "radial_cost", "Radial cost", drop_rank=2),
        _figure(levels, "reserve_cost", "Reserve cost", drop_rank=3),
    ]
    return Sheet("The reference network", ids, columns)


def template_sheet(result: Assessment) -> Sheet:
    levels = result.levels
    ids = texts(str(each.level) for each in levels)
    reserve = numbers(each.template_reserve for each in levels)
    outages = numbers(each.template_outages for each in levels)
    columns = [
        Column("level", "Level", ids),
        _figure(levels, "metres_per_customer", "Line m per customer"),
        Column("template_reserve", "Reserve lines", reserve, blank_if_missing),
        Column("template_outages", "Expected outages", outages, blank_if_missing),
    ]
    return Sheet("Template curves", ids, columns)


def tie_sheet(result: Assessment, currency: str) -> Sheet:
    ties = result.ties
    columns = [
        Column("from_node", "From", texts(tie.from_node for tie in ties)),
        Column("to_node", "To", texts(tie.to_node for tie in ties)),
        _figure(ties, "length_km", "km"),
        _figure(ties, "cost", f"Cost {currency}", drop_rank=1),
        _figure(ties, "annual_cost", "Cost a year"),
        _figure(ties, "saving", "Saves a year"),
        Column(
            "pays", "Pays", lambda n: ties[n].pays, tone=lambda n: "" if ties[n].pays else "dim"
        ),
    ]
    return Sheet(
        "New reserve feeds in the real network, each on top of those above it",
        texts(tie.id for tie in ties),
        columns,
        empty="None was found that would save anything with the present switches.",
    )


def _figure(
    rows: Sequence[object], key: str, title: str, is_whole: bool = False, drop_rank: int = 0
) -> Column:
    values = numbers(getattr(row, key) for row in rows)
    return Column(key, title, values, whole if is_whole else None, drop_rank=drop_rank)
