"""The prioritised action list."""

from collections import Counter
from typing import ClassVar

from textual.binding import Binding, BindingType

from planner.live import analyses
from planner.live.snapshot import Snapshot
from planner.model.change import Change
from planner.model.fields import fields_of
from planner.model.network import Network
from tui.dashboard.form import Form
from tui.dashboard.storm_desk import StormDesk
from tui.dashboard.view import Page, View, result_of
from tui.sheets.actions import action_sheet
from tui.sheets.sheet import Link, Tone


def _storm_link(action: Link) -> Link | None:
    """Switching and repairs are not just marked: they are recorded, and the figures follow."""
    kind, _, target = action.id.partition(":")
    if kind in ("open", "close"):
        return Link("step", target, (kind,))
    return Link("fault", target) if kind == "repair" else None


class ActionsView(View):
    TITLE = "Actions"
    ABOUT = (
        "What to do, across all analyses: safety first, then legal duties, then benefit per cost. "
        "Each action is judged by itself. Enter leads to its evidence. A marked action moves to "
        "the end, and leaves the list once the network's data shows it done."
    )
    ANALYSES = (analyses.actions,)
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "d",
            "done",
            "done, or open again",
            show=False,
            tooltip="Mark this action done, or open it again",
        ),
        Binding(
            "D", "defer", "defer with a note", show=False, tooltip="Defer this action with a note"
        ),
    ]

    def lay_out(self, snapshot: Snapshot) -> Page:
        if not (found := result_of(snapshot, analyses.actions)):
            return Page()
        network, todo = found
        counts = Counter(a.ground if a.status == "open" else a.status for a in todo.actions)
        lines: list[tuple[str, Tone]] = [
            (", ".join(f"{n:,} {name}" for name, n in counts.items()), "")
        ]
        lines += [(note, "dim") for note in todo.notes]
        return Page({"main": action_sheet(todo, network.settings.network.currency)}, lines)

    async def action_done(self) -> None:
        if (link := self.table.link) is None:
            return
        if event := _storm_link(link):
            StormDesk(self.app, self.editor).done(event)
            return

        def toggled(network: Network) -> list[Change]:
            mark = network.tables["marks"].find(link.id)
            is_done = mark is not None and mark["status"] == "done"
            return [
                Change("marks", link.id, None if is_done else {"status": "done", "until": None})
            ]

        await self.editor.reporting(self.editor.commit(toggled))

    def action_defer(self) -> None:
        if (link := self.table.link) is None:
            return

        async def save(values: dict[str, str]) -> None:
            await self.editor.commit(
                lambda _: [Change("marks", link.id, {"status": "deferred", **values})]
            )

        fields = [fields_of("marks")[name] for name in ("note", "until")]
        mark = self.editor.network.tables["marks"].find(link.id) or {}
        self.app.push_screen(Form(f"Defer {link.id}", fields, mark, save))
