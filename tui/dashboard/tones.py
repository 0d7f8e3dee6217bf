"""The colour of each tone. Severity is always a word or symbol too, so colour is never needed."""

from rich.style import Style
from textual.widget import Widget

from tui.sheets.sheet import Tone

_ON_DARK = {"bad": "#ff8080", "warn": "#ffc857", "good": "#7bd88f", "dim": "#a0a6ad"}
_ON_LIGHT = {"bad": "#b3001b", "warn": "#7d4e00", "good": "#11632a", "dim": "#555b61"}


def tone_style(widget: Widget, tone: Tone) -> Style:
    colours = _ON_DARK if widget.app.current_theme.dark else _ON_LIGHT
    is_plain = widget.app.no_color and tone != "dim"  # turned to grey, a warning would fade
    return Style(color=None if is_plain else colours.get(tone), bold=tone == "bad" or None)
