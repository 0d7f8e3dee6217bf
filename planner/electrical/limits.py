"""A limit of voltage, current or capacity that is not kept."""

from dataclasses import dataclass
from typing import Literal

from planner.model.numbers import significant

LimitKind = Literal[
    "low_voltage", "high_voltage", "current", "capacity", "no_convergence", "two_levels"
]


@dataclass(frozen=True, kw_only=True)
class Limit:
    kind: LimitKind
    target: str = ""  # the node or segment. A capacity is the tie's own
    value: float = float("nan")  # in pu, as a share of the rating, or in kW
    allowed: float = float("nan")

    @property
    def text(self) -> str:
        """What would happen, to follow "since"."""
        if self.kind in ("low_voltage", "high_voltage"):
            verb = "fall" if self.kind == "low_voltage" else "rise"
            return (
                f"the voltage at {self.target} would {verb} to {self.value:.3f} pu "
                f"(limit {self.allowed:.2f})"
            )
        if self.kind == "current":
            return f"{self.target} would carry {100 * self.value:.0f} % of its rated current"
        if self.kind == "capacity":
            return (
                f"it would carry {significant(self.value)} kW "
                f"(capacity_kw {significant(self.allowed)})"
            )
        if self.kind == "two_levels":
            return f"{self.target} joins two voltage levels"
        return "the voltage would collapse"
