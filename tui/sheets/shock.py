"""The shock results as sheets and text."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planner.model.arrays import Columns
from planner.model.numbers import MISSING, significant
from planner.model.problems import counted
from planner.shock.assessment import VERDICTS, ShockRisk
from planner.shock.body import CRAMP_MA, current_band
from planner.shock.fuse_checks import Concern
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.moves import earlier, move_column, moved
from tui.sheets.sheet import Column, Sheet, Tone, whole

VERDICT_LABELS = {
    "no_disconnection": "■ no disconnection",
    "action": "▲ action",
    "accepted": "● accepted",
    "screened_out": "· screened out",
}
_TONES: dict[str, Tone] = dict(zip(VERDICTS, ("bad", "warn", "good", "dim"), strict=True))
_STRETCH = "Old rural overhead line that is slow to clear."
_CONCERN_LABELS: dict[Concern, str] = {
    "overloaded": "overload",
    "not_selective": "selectivity",
    "time_in_doubt": "given time",
    "data_in_doubt": "data",
    "depends_on_body_impedance": "IEC",
}
_FAULT_CURRENT = "The least current in a fault between a phase and the PEN."
_TOUCH_VOLTAGE = "The highest voltage on earthed appliances, during a fault in the stretch."
NO_FUSES = (
    "No fuse protects a low-voltage segment. Add segments of an lv type with a fuse ahead of them, "
    "or try one stretch: gridrisk shock --type lv_bare --length-km 0.5 --time-s 20"
)


def fuse_sheet(risk: ShockRisk, before: ShockRisk | None = None) -> Sheet:
    fuses = risk.fuses
    order = risk.worst_first()
    verdicts = fuses["verdict"]
    years = fuses["comparison_years"]
    unsure = fuses["time_unknown"] & ~risk.failing
    has_warnings = any(fuses[name].any() for name in _CONCERN_LABELS)
    was = earlier(fuses, before.fuses if before else None, "verdict")

    def verdict(row: int) -> str:
        label = VERDICT_LABELS[verdicts[row]] + ("?" if unsure[row] else "")
        return label + (" (new)" if was[row] != verdicts[row] else "")

    def concerns(row: int) -> str:
        return ", ".join(label for name, label in _CONCERN_LABELS.items() if fuses[name][row])

    def number(key: str, title: str, drop_rank: int, about: str) -> Column:
        return Column(key, title, fuses[key], drop_rank=drop_rank, help=about)

    columns = [
        Column("id", "Fuse", fuses["id"]),
        Column(
            "verdict",
            "Verdict",
            verdicts,
            tone=lambda row: "warn" if unsure[row] else _TONES[verdicts[row]],
            label=verdict,
            sort_by=-np.argsort(order),
            help="Accepted if a shock is rare enough or the body current is low enough. "
            "? marks a pass on an unknown disconnection time.",
        ),
        Column(
            "comparison_years",
            "Years",
            years,
            lambda value: significant(value) if np.isfinite(value) else MISSING,
            help="Years between deaths if all the country's exposed customers ran this risk.",
        ),
        _time_column("longest_s", fuses),
        Column(
            "customers",
            "Customers",
            fuses["customers"],
            whole,
            drop_rank=2,
            help="Those that it feeds.",
        ),
        number("stretch_km", "Stretch km", 3, _STRETCH),
        number("hand_to_hand_ma", "Hands mA", 4, "Body current from hand to hand."),
        number("hand_to_feet_ma", "Feet mA", 5, "Body current from one hand to both feet."),
        number(
            "coincidences_per_year", "Shocks /cust. /yr", 7, "Shocks for its most exposed customer."
        ),
        number("deaths_per_year", "Deaths /yr", 8, "Expected among all its own customers."),
        Column(
            "rating_a", "Fuse A", fuses["rating_a"], _rating, drop_rank=9, help="Its rated current."
        ),
        number("peak_a", "Peak A", 10, "The current when all its loads are at their peak."),
        number("fault_current_a", "Fault A", 3, _FAULT_CURRENT),
        number("touch_voltage_v", "Touch V", 7, _TOUCH_VOLTAGE),
        Column(
            "warnings",
            "Warning",
            lambda row: " ".join(risk.warnings(row)),
            label=concerns,
            tone=lambda _: "warn",
            drop_rank=1 if has_warnings else EXPORT_ONLY,
            help="Overload: rated below its peak load. Selectivity: too near a fuse in series. "
            "Given time: the conductor gives a longer one. IEC: the table of body impedances "
            "decides.",
        ),
        Column("reason", "Reason", risk.reason, stretch=True, drop_rank=6),
        Column(
            "assumed",
            "Assumed",
            lambda row: "; ".join(risk.assumptions(row)),
            drop_rank=EXPORT_ONLY,
        ),
    ]
    if before:
        moves = moved(years, earlier(fuses, before.fuses, "comparison_years"))
        columns.insert(3, move_column("comparison_years", moves, 1, more_is_worse=False))
    return Sheet(
        title="Fuses",
        ids=fuses["id"],
        columns=columns,
        kind="fuse",
        order=order,
        describe=lambda row: _why(risk, row),
        empty=NO_FUSES,
    )


def stretch_sheet(segments: Columns) -> Sheet:
    screening = segments["screening"].astype(object)
    columns = [
        Column("id", "Segment", segments["id"]),
        Column("type", "Type", segments["type"], drop_rank=2),
        Column(
            "length_km", "Length km", segments["length_km"], drop_rank=1, help="Of the segment."
        ),
        _time_column("time_s", segments),
        Column("current_a", "Fault A", segments["current_a"], drop_rank=3, help=_FAULT_CURRENT),
        Column(
            "touch_voltage_v",
            "Touch V",
            segments["touch_voltage_v"],
            drop_rank=4,
            help=_TOUCH_VOLTAGE,
        ),
        Column("stretch_km", "Stretch km", segments["stretch_km"], help=_STRETCH),
        Column(
            "screening",
            "Screening",
            screening,
            tone=lambda row: "warn" if screening[row] == "in stretch" else "dim",
        ),
    ]
    return Sheet("Segments that it protects", segments["id"], columns, "segment")


def tally(risk: ShockRisk) -> str:
    verdicts = risk.fuses["verdict"]
    counts = [f"{(verdicts == v).sum():,} {VERDICT_LABELS[v][2:]}" for v in VERDICTS]
    return f"{counted(len(risk), 'fuse')}: {', '.join(counts)}."


def explanation(risk: ShockRisk, row: int) -> str:
    """Everything about one fuse."""
    fuse = {name: column[row] for name, column in risk.fuses.items()}
    lines = [f"{VERDICT_LABELS[fuse['verdict']]}. {risk.reason(row)}"]
    lines += [f"▲ {warning}" for warning in risk.warnings(row)]
    if currents := _fuse_currents(fuse):
        lines.append(f"Fuse: {', '.join(currents)}.")
    if not np.isnan(fuse["touch_voltage_v"]):

        def current(key: str) -> str:
            return f"{significant(fuse[key])} mA ({current_band(fuse[key], risk.rules)})"

        if np.isfinite(fuse["comparison_years"]):
            lines.append(
                f"Shocks: {significant(fuse['coincidences_per_year'])} a year for the most "
                f"exposed customer, on {significant(fuse['stretch_km'])} km; "
                f"{significant(fuse['comparison_years'])} comparison years. Expected deaths among "
                f"its {counted(fuse['customers'], 'customer')}: "
                f"{significant(fuse['deaths_per_year'])} a year."
            )
        lines.append(
            f"Current at {fuse['touch_voltage_v']:.3g} V: "
            f"hand to feet {current('hand_to_feet_ma')}; "
            f"hand to hand {current('hand_to_hand_ma')}, which strains the heart like "
            f"{significant(fuse['hand_to_hand_as_to_feet_ma'])} mA to the feet. "
            f"Cramp starts near {CRAMP_MA:g} mA."
        )
    return "\n".join(lines) + _assumed(risk, row)


def _fuse_currents(fuse: Mapping[str, Any]) -> list[str]:
    known = []
    if fuse["rating_a"] > 0:
        known.append(f"rated {fuse['rating_a']:g} A")
    if fuse["peak_a"] > 0:
        known.append(f"peak load {significant(fuse['peak_a'])} A")
    if fuse["fault_current_a"] > 0:
        known.append(f"least fault current {significant(fuse['fault_current_a'])} A")
    return known


def _rating(rating_a: float) -> str:
    return MISSING if np.isnan(rating_a) else f"{rating_a:g}"


def _why(risk: ShockRisk, row: int) -> str:
    return " ▲ ".join([risk.reason(row), *risk.warnings(row)]) + _assumed(risk, row)


def _assumed(risk: ShockRisk, row: int) -> str:
    made = risk.assumptions(row)
    return f"\nAssumed: {'; '.join(made)}." if made else ""


def _time_column(key: str, rows: Columns) -> Column:
    def label(row: int) -> str:
        time_s = rows[key][row]
        if not np.isfinite(time_s):
            return "never" if np.isinf(time_s) else "unknown"
        return ("~" if rows["estimated"][row] else "") + significant(time_s)

    about = "The longest time to clear an earth fault. ~ marks an estimate."
    return Column(key, "Time s", rows[key], label=label, help=about)
