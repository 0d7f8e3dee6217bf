"""An action's changes: tried as an alternative, or stored once the work has been done."""

from itertools import count
from math import isnan

from planner.actions.action import Action
from planner.model.alternatives import alternatives, packed
from planner.model.change import Change, edits_of
from planner.model.fields import as_text
from planner.model.network import Network
from planner.model.packing import CHANGEABLE_TABLES
from planner.model.problems import InputError


def changes_of(action: Action) -> tuple[Change, ...]:
    if not action.changes:
        raise InputError(
            f"{action.key} lists no changes to the network's data. "
            "Record what was done by hand, or mark the action done."
        )
    return action.changes


def changes_to_apply(action: Action, advised_on: Network, network: Network) -> tuple[Change, ...]:
    """Refuses to overwrite a row that was edited after the action was worked out."""
    for change in changes_of(action):
        then = advised_on.tables[change.table].find(change.id)
        if network.tables[change.table].find(change.id) != then:
            raise InputError(
                f"{change.table} {change.id} was changed meanwhile. Look at the action again."
            )
    return action.changes


def alternative_for(network: Network, action: Action) -> Change:
    """Stores the action under its key. A number is added rather than overwrite other changes."""
    if any(change.table not in CHANGEABLE_TABLES for change in changes_of(action)):
        raise InputError(
            "An alternative cannot hold spare parts. Apply the order once it has come."
        )
    changes = packed(action.changes)
    stored = {each.id: each.changes for each in alternatives(network)}
    names = (action.key if number == 1 else f"{action.key}-{number}" for number in count(1))
    name = next(name for name in names if stored.get(name, changes) == changes)
    if name in stored:
        return Change("alternatives", name, {})
    cost = action.cost + action.shared_cost
    values = {"name": action.what, "investment": 0.0 if isnan(cost) else cost, "changes": changes}
    return Change("alternatives", name, values)


def change_lines(network: Network, action: Action) -> list[str]:
    """One for each row that would change, as `switches F: rating_a 63 → 50`."""
    lines = []
    for edit in edits_of(network, changes_of(action)):
        if edit.new is None:
            cells = ["removed"]
        elif edit.old is None:
            given = next(
                c.values for c in action.changes if (c.table, c.id) == (edit.table, edit.id)
            )
            cells = ["new", *(f"{field} {_shown(edit.new[field])}" for field in given or ())]
        else:
            cells = [f"{f} {_shown(old)} → {_shown(edit.new[f])}" for f, old in edit.old.items()]
        lines.append(f"{edit.table} {edit.id}: {', '.join(cells)}")
    return lines


def _shown(value: str | float | None) -> str:
    return as_text(value) or "empty"
