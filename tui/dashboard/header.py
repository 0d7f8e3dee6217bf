"""The lines that are always in sight: the situation, the numbered views, and the keys."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from rich.text import Text
from textual.binding import Binding
from textual.widget import Widget

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.network import Network
from planner.model.states import AVERAGE, current_states, held_groups, main_group
from planner.model.times import zone_named
from planner.storm.outages.generators import customers_out
from tui.dashboard.tones import tone_style
from tui.sheets.sheet import TonedText
from tui.text import printable

_DIVIDER = " │ "
_LEAST_FOR_NAME = 16


class StatusBar(Widget):
    snapshot: Snapshot | None = None
    is_drawing = False

    def __init__(self, *, read_only: bool) -> None:
        super().__init__()
        self._read_only = read_only

    def show(self, snapshot: Snapshot, *, is_drawing: bool) -> None:
        self.snapshot = snapshot
        self.is_drawing = is_drawing
        self.refresh()

    def render(self) -> Text:
        if self.snapshot is None:
            return Text(" gridrisk │ ◌ loading")
        network = self.snapshot.revision.network
        parts = [
            *self._states(network),
            self._customers(self.snapshot),
            self._age(self.snapshot),
            ("read-only" if self._read_only else "", "warn"),
        ]
        room = self.size.width - sum(len(text + _DIVIDER) for text, _ in parts) - _LEAST_FOR_NAME
        next_run, next_run_tone = self._next_run(network)
        if len(next_run) <= room or next_run_tone == "warn":
            parts.append((next_run, next_run_tone))
        rest = Text(_DIVIDER).join(
            Text(printable(text), tone_style(self, tone)) for text, tone in parts if text
        )
        about = network.settings.network
        mark = " (illustrative)" if about.illustrative else ""
        if self.size.width - rest.cell_len < 26:
            mark = " (illus.)" if about.illustrative else ""
        name = Text(printable(about.name or "gridrisk"), "bold")
        name.truncate(max(4, self.size.width - rest.cell_len - len(mark) - 4), overflow="ellipsis")
        return Text.assemble(" ", name, mark, _DIVIDER, rest, no_wrap=True, overflow="ellipsis")

    def _states(self, network: Network) -> list[TonedText]:
        current = current_states(network)
        groups = sorted(current, key=lambda group: group != main_group(network))
        labels = [state_label(network, current[group]) for group in groups]
        if labels and network.settings.forecast.follow:
            weather, tone = labels[0]
            labels[0] = (f"{weather} {'held' if held_groups(network) else 'auto'}", tone)
        return labels

    def _next_run(self, network: Network) -> TonedText:
        due = (network.tables["status"].find("schedule.next_at") or {}).get("value")
        if due is None or network.now is None:
            return "", ""
        at = datetime.fromisoformat(str(due))
        if at < network.now - timedelta(minutes=2):
            return "▲ run overdue", "warn"
        return f"next {_local(at, network, '%H:%M')}", "dim"

    def _customers(self, snapshot: Snapshot) -> TonedText:
        outcome = snapshot.outcome(analyses.reliability)
        if outcome is None or outcome.value is None:
            return "? without power", "dim"
        count = customers_out(outcome.revision.network, outcome.value)
        return f"{'■ ' if count else ''}{count:,.0f} without power", "bad" if count else ""

    def _age(self, snapshot: Snapshot) -> TonedText:
        if snapshot.store_error:
            return "■ STALE: no database", "bad"
        times = [outcome.computed_at for outcome in snapshot.outcomes.values()]
        at = _local(max(times), snapshot.revision.network, "%H:%M:%S") if times else ""
        if snapshot.stale or self.is_drawing:
            return f"◌ stale {at[-8:]}", "warn"
        if any(outcome.error for outcome in snapshot.outcomes.values()):
            return f"■ error {at[-8:]}", "bad"
        return at, "dim"


def _local(moment: datetime, network: Network, pattern: str) -> str:
    """With the date, unless that is today."""
    zone = zone_named(network.settings.network.timezone)
    local = moment.astimezone(zone)
    is_today = network.now is not None and network.now.astimezone(zone).date() == local.date()
    return local.strftime(pattern if is_today else f"%d %b {pattern}")


def state_label(network: Network, state: str) -> TonedText:
    row = None if state == AVERAGE else network.states.find(state)
    if row is None:
        return f"○ {state}", ""
    strain = float(row["failure_factor"] or 0) * float(row["repair_factor"] or 0)
    if row["force_majeure"] or strain >= 10:
        return f"■ {state}", "bad"
    if strain > 1.5 or row["out_of_service"]:
        return f"▲ {state}", "warn"
    return f"● {state}", "good"


class ViewBar(Widget):
    def __init__(self, titles: Mapping[str, str]) -> None:
        super().__init__()
        self._titles = titles
        self._current = ""
        self._trail: list[str] = []

    def show(self, current: str, trail: list[str]) -> None:
        self._current = current
        self._trail = trail
        self.refresh()

    def render(self) -> Text:
        line = Text(no_wrap=True, overflow="ellipsis")
        for key, title in self._titles.items():
            if key == self._current:
                line.append(" ").append(f"[{key} {title}]", "bold reverse")
            elif not self._trail:
                line.append(f" {key}", "bold").append(f" {title}{' ' * (self.size.width > 90)}")
        for page in self._trail[-3:]:
            line.append(f" › {printable(page)}")
        return line.append("   Esc goes back" if self._trail else "", tone_style(self, "dim"))


class KeyBar(Widget):
    """Textual's Footer builds its widgets anew at each change of focus, which delays the keys."""

    def __init__(self, keys: Iterable[Binding]) -> None:
        super().__init__()
        self._keys = list(keys)

    def render(self) -> Text:
        keys = [
            Text.assemble((key.key_display or key.key, "bold"), f" {key.description}")
            for key in self._keys
            if key.description
        ]
        line = Text("  ", no_wrap=True).join(keys)
        return line if line.cell_len <= self.size.width else Text(" ", no_wrap=True).join(keys)
