"""The action list as sheets."""

from dataclasses import replace

import numpy as np

from planner.actions.action import Action, ActionCategory
from planner.actions.ranking import ActionList
from planner.model.numbers import compact
from tui.sheets.fitting import EXPORT_ONLY
from tui.sheets.link import Link
from tui.sheets.sheet import Column, Sheet, Tone, blank_if_missing, numbers, texts

_LABELS: dict[ActionCategory, str] = {
    "storm": "■ storm",
    "safety": "■ safety",
    "legal": "▲ legal",
    "benefit": "● benefit",
    "timing": "· timing",
}
_TONES: dict[ActionCategory, Tone] = {"storm": "bad", "safety": "bad", "legal": "warn"}
_MARKS = {"done": "✓ done", "deferred": "… deferred"}


def _category(action: Action) -> str:
    if action.status == "open" and action.ground == "benefit" and action.benefit_per_cost < 1:
        return "○ not paying"
    return _MARKS.get(action.status) or _LABELS[action.ground]


def action_sheet(todo: ActionList, currency: str = "") -> Sheet:
    actions = todo.actions

    def text(field: str) -> np.ndarray:
        return texts(getattr(action, field) for action in actions)

    def tone(n: int) -> Tone:
        return _TONES.get(actions[n].ground, "") if actions[n].status == "open" else "dim"

    def describe(n: int) -> str:
        action = actions[n]
        note = f"Note: {action.note}. " if action.note else ""
        # A remedy is often too long for its cell.
        what = f"{action.what}. " if action.ground == "safety" and action.changes else ""
        return f"{note}{what}{action.reason} {action.effect}"

    ranks = np.arange(1, len(actions) + 1)
    columns = [
        Column("rank", "#", ranks, sort_by=-ranks),
        Column(
            "ground",
            "Category",
            text("ground"),
            tone=tone,
            label=lambda n: _category(actions[n]),
            help="A storm ranks first, then safety, legal duties and benefit per cost.",
        ),
        Column("target", "Target", text("target")),
        Column("action", "Action", text("what")),
        Column(
            "cost",
            f"Cost {currency}".strip(),
            numbers(a.cost for a in actions),
            help="To carry it out.",
        ),
        Column(
            "benefit_per_cost",
            "Benefit/cost",
            numbers(a.benefit_per_cost for a in actions),
            blank_if_missing,
            drop_rank=3,
            help="The present value of what customers save, over the cost. Above 1, it pays.",
        ),
        Column("reason", "Reason", text("reason"), drop_rank=4, stretch=True),
        Column("effect", "Effect", text("effect"), drop_rank=5, stretch=True),
        *(Column(key, key, text(key), drop_rank=EXPORT_ONLY) for key in ("key", "status", "note")),
    ]
    return Sheet(
        f"Actions in the state {todo.conditions.name}",
        text("key"),
        columns,
        "action",
        describe=describe,
        opens=lambda n: Link(*actions[n].evidence),
        empty="Nothing needs doing.",
        is_queue=any(action.ground == "storm" for action in actions),
    )


def action_entries(todo: ActionList, currency: str) -> list[tuple[str, str]]:
    """As headings and paragraphs, since a terminal's line cannot hold a whole row."""
    entries = []
    for rank, action in enumerate(todo.actions, 1):
        cost = f" Cost: {compact(action.cost)} {currency}." if action.cost > 0 else ""
        if np.isfinite(action.benefit_per_cost):
            cost += f" Benefit per cost: {compact(action.benefit_per_cost)}."
        note = f" Note: {action.note}" if action.note else ""
        heading = f"{rank}. {_category(action)}: {action.what} [{action.key}]"
        entries.append((heading, f"{action.reason} {action.effect}{cost}{note}"))
    return entries


def first_sheet(todo: ActionList) -> Sheet:
    """The open actions, in few columns."""
    sheet = action_sheet(todo)
    order = np.flatnonzero([action.status == "open" for action in todo.actions])
    columns = [
        c for c in sheet.columns if c.key in ("ground", "target", "action", "cost", "reason")
    ]
    return replace(sheet, title=f"Do first ({len(order):,} open)", columns=columns, order=order)
