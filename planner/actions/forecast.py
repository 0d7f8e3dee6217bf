"""The crews and parts to call in before the weather that is forecast."""

from planner.actions.action import Action
from planner.storm.outlook import Outlook


def outlook_actions(view: Outlook) -> list[Action]:
    """One for each resource that will run short, at the first time that it does."""
    if view.is_old:
        return []
    first_gaps = {gap.resource: gap for gap in reversed(view.gaps)}
    actions = []
    for gap in first_gaps.values():
        what, why = view.advice(gap)
        actions.append(
            Action(
                ground="storm",
                kind="call",
                target=gap.resource,
                what=what,
                reason=why,
                effect="Repairs need not queue.",
                evidence=("forecast", ""),
            )
        )
    return actions
