"""Numbers as people read them."""

from math import floor, isinf, isnan, log10

MISSING = "–"


def significant(value: float, digits: int = 3) -> str:
    """About three significant digits. Large numbers stay whole, and tiny ones get an exponent."""
    if isnan(value):
        return MISSING
    if isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    magnitude = floor(log10(abs(float(f"{value:.{digits}g}"))))
    if magnitude < -4 or magnitude > 14:
        return f"{value:.{digits - 1}e}".replace("e-0", "e-")
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def percent(share: float) -> str:
    if isnan(share):
        return MISSING
    return "<0.1 %" if 0 < share < 0.0005 else f"{100 * share:.1f} %"


def compact(value: float) -> str:
    """Three significant digits, with k, M or G from ten thousand up."""
    rounded = abs(float(f"{value:.3g}"))
    for least, unit, prefix in ((1e9, 1e9, "G"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if least <= rounded < 1e15:
            return significant(value / unit) + prefix
    return significant(value)
