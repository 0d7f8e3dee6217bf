"""The crews and parts to call in before the weather that is forecast."""

from planner.actions.action import Action
from planner.storm.outlook import Outlook


def outlook_actions(view: Outlook) -> list[Action]:
    return [
        Action(
            "storm",
            "call",
            gap.resource,
            *view.advice(gap),
            "Repairs need not queue.",
            ("forecast", ""),
        )
        for gap in {gap.resource: gap for gap in reversed(view.gaps)}.values()
        if not view.is_old
    ]
