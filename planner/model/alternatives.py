"""Investment alternatives as they are stored: a price, and a list of changes to the network."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from planner.model.change import Change
from planner.model.network import Network
from planner.model.packing import pack
from planner.model.problems import InputError, suggestion
from planner.model.rows import UNCHANGED


@dataclass(frozen=True)
class Alternative:
    id: str
    investment: float = 0.0
    name: str | None = None
    yearly_cost: float = 0.0
    residual_value: float = 0.0
    changes: str = "[]"  # packed


def alternatives(network: Network) -> list[Alternative]:
    rows = network.tables["alternatives"].records()
    return [Alternative(UNCHANGED), *(Alternative(**row) for row in rows)]  # type: ignore[arg-type]


def find_alternative(network: Network, name: str) -> Alternative:
    known = {alternative.id: alternative for alternative in alternatives(network)}
    if name not in known:
        raise InputError(f"There is no alternative '{name}'.{suggestion(name, known)}")
    return known[name]


def packed(changes: Iterable[Change]) -> str:
    return pack((change.table, change.id, change.values) for change in changes)


def addition(network: Network, name: str, values: Mapping[str, object]) -> Change:
    """The change that stores a new alternative."""
    if name.strip() in (alternative.id for alternative in alternatives(network)):
        raise InputError(f"There is an alternative '{name}' already. Choose another name.")
    return Change("alternatives", name, {f: value for f, value in values.items() if f != "id"})
