"""The network: its tables and settings, immutable, with what has been derived from them."""

from collections.abc import Callable, Hashable, Iterable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar, cast

from planner.model.memo import Input, Memo, note_read
from planner.model.rows import TABLES
from planner.model.settings import Settings
from planner.model.table import Table

P = ParamSpec("P")
T = TypeVar("T")

_SETTINGS: Input = ("settings", "")


class Network:
    def __init__(self, tables: Iterable[Table] = (), settings: Settings | None = None) -> None:
        given = {table.name: table for table in tables}
        self.tables = {n: given[n] if n in given else Table.from_records(n, ()) for n in TABLES}
        self.sources = self.tables["sources"]
        self.segments = self.tables["segments"]
        self.switches = self.tables["switches"]
        self.loads = self.tables["loads"]
        self.types = self.tables["types"]
        self.states = self.tables["states"]
        self._settings = settings or Settings()
        self._memo = Memo()

    @property
    def settings(self) -> Settings:
        note_read(_SETTINGS, self._settings)
        return self._settings

    def replaced(self, tables: Iterable[Table] = (), settings: Settings | None = None) -> "Network":
        """A network with these parts instead, which keeps every result that they leave valid."""
        network = Network([*self.tables.values(), *tables], settings or self._settings)
        network.learn_from(self)
        return network

    def learn_from(self, other: "Network") -> None:
        """Take over the other network's results that hold for this one too."""
        self._memo.adopt(other._memo, self._content)

    def knows(self, function: Callable[..., object]) -> bool:
        """Whether a derived function would answer without computing."""
        return self._memo.knows((function,))

    def _content(self, source: Input) -> object:
        table, column = source
        return self._settings if source == _SETTINGS else self.tables[table]._columns[column]


def derived(
    function: Callable[Concatenate[Network, P], T],
) -> Callable[Concatenate[Network, P], T]:
    """Computes a pure function of a network once, until a column that it read is changed.

    Arguments are positional and hashable. The result is shared: it must not be changed, and must
    not hold the network.
    """

    @wraps(function)
    def remembered(network: Network, /, *args: P.args, **kwargs: P.kwargs) -> T:
        key = (remembered, *cast(tuple[Hashable, ...], args), *kwargs.items())
        value: T = network._memo.get(key, lambda: function(network, *args, **kwargs))
        return value

    return remembered
