"""A limit of voltage, current or capacity that is not kept."""

from dataclasses import dataclass
from typing import Literal

from planner.model.numbers import significant

LimitKind = Literal[
    "low_voltage", "high_voltage", "current", "fuse", "capacity", "no_convergence", "two_levels"
]


@dataclass(frozen=True, kw_only=True)
class Limit:
    kind: LimitKind
    target: str = ""  # the node, segment or fuse. A capacity is the tie's own
    value: float = float("nan")  # in pu, as a share of the rating, or in kW
    allowed: float = float("nan")
    is_broken_normally: bool = False  # it makes worse what is out of limits normally too

    @property
    def text(self) -> str:
        """What would happen, to follow "since"."""
        already = ", and the feeder is out of limits already" if self.is_broken_normally else ""
        return self._breach() + already

    def _breach(self) -> str:
        if self.kind in ("low_voltage", "high_voltage"):
            # Rounded away from the limit where it would otherwise seem to be kept.
            is_low = self.kind == "low_voltage"
            verb = "fall" if is_low else "rise"
            shown = (
                min(self.value, self.allowed - 0.001)
                if is_low
                else max(self.value, self.allowed + 0.001)
            )
            return (
                f"the voltage at {self.target} would {verb} to {shown:.3f} pu "
                f"(limit {self.allowed:.2f})"
            )
        if self.kind in ("current", "fuse"):
            shown = max(self.value, self.allowed + 0.01)
            what = f"the fuse {self.target}" if self.kind == "fuse" else self.target
            return f"{what} would carry {100 * shown:.0f} % of its rated current"
        if self.kind == "capacity":
            return (
                f"it would carry {significant(self.value)} kW "
                f"(capacity_kw {significant(self.allowed)})"
            )
        if self.kind == "two_levels":
            return f"{self.target} joins two voltage levels"
        return "the voltage would collapse"
