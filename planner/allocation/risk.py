"""The risk value P × C, and the choice between alternatives that it leads to."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, nextafter
from typing import Literal

from planner.model.settings.planning import RiskSettings

Band = Literal["acceptable", "avoid", "never"]
Reason = Literal["cheapest", "none_acceptable", "acceptable_too_dear", "nothing_left"]


@dataclass(frozen=True)
class Cell:
    saidi_h: float
    r12: float  # includes r24
    r24: float

    @property
    def r12_to_24(self) -> float:
        return max(0.0, self.r12 - self.r24)


@dataclass(frozen=True)
class RiskScale:
    rules: RiskSettings
    consequence_24_h: float

    @property
    def class_starts(self) -> list[float]:
        """Where P becomes 1 to 5. The last limit itself still belongs to 4."""
        *lower, highest = self.rules.class_limits
        return [*lower, nextafter(highest, inf)]

    def classes(self, cell: Cell) -> tuple[int, int]:
        """P for outages of 12 to 24 h, and for those over 24 h."""
        starts = self.class_starts
        return sum(cell.r12_to_24 >= s for s in starts), sum(cell.r24 >= s for s in starts)

    @property
    def consequences(self) -> tuple[float, float]:
        return self.rules.consequence_12_h, self.consequence_24_h

    def value(self, cell: Cell) -> float:
        """P × C for outages of 12 to 24 h or for those over 24 h, whichever is higher."""
        return max(p * c for p, c in zip(self.classes(cell), self.consequences, strict=True))

    def band(self, value: float) -> Band:
        if value < self.rules.avoid_from:
            return "acceptable"
        return "avoid" if value <= self.rules.never_above else "never"

    def limits_below(self, value: float) -> tuple[float, float]:
        """R12 − R24 and R24 must both stay under these for the risk to be under this value."""
        first, second = (
            next((start for p, start in enumerate(self.class_starts, 1) if p * c >= value), inf)
            for c in self.consequences
        )
        return first, second


def risk_scale(rules: RiskSettings, r24: float, r24_in_force_majeure: float) -> RiskScale:
    """From the unchanged network's compiled R24, once for all alternatives."""
    share = r24_in_force_majeure / r24 if r24 > 0 else 0.0
    relief = rules.consequence_24_h - rules.consequence_force_majeure
    return RiskScale(rules, rules.consequence_24_h - share * relief)


@dataclass(frozen=True)
class Choice:
    id: str | None
    ground: Reason  # for the choice


def choose(scale: RiskScale, risks: Mapping[str, float], costs: Mapping[str, float]) -> Choice:
    def cheapest(band: Band) -> str | None:
        members = [name for name, risk in risks.items() if scale.band(risk) == band]
        return min(members, key=lambda name: (costs[name], risks[name]), default=None)

    acceptable = cheapest("acceptable")
    avoided = cheapest("avoid")
    if acceptable is None:
        return Choice(avoided, "nothing_left" if avoided is None else "none_acceptable")
    if avoided is not None and costs[acceptable] - costs[avoided] > scale.rules.much_dearer_by:
        return Choice(avoided, "acceptable_too_dear")
    return Choice(acceptable, "cheapest")
