"""The network: its tables and settings, immutable, with what has been derived from them."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache, wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast

from planner.model.memo import CLOCK, Input, Memo, note_read, unrecorded
from planner.model.results import short_repr
from planner.model.settings import Settings
from planner.model.table import Table
from planner.model.tables import STORM_TABLES, TABLES

P = ParamSpec("P")
T = TypeVar("T")

_SETTINGS = ("settings", "")
_TODAY = (CLOCK, "day")
_NOW = (CLOCK, "minute")
_GRID_TABLES = ("sources", "segments", "switches", "loads", "types", "states")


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
        self._inputs: dict[Input, Any] = {
            (name, field): column
            for name, table in self.tables.items()
            for field, column in table._columns.items()
        } | {_SETTINGS: settings, _TODAY: None, _NOW: None}
        self._memo = Memo()

    def __repr__(self) -> str:
        return short_repr(
            self,
            name=self.settings.network.name,
            segments=len(self.segments),
            switches=len(self.switches),
            loads=len(self.loads),
        )

    @property
    def settings(self) -> Settings:
        return cast(Settings | None, self._read(_SETTINGS)) or _default_settings()

    @property
    def today(self) -> date | None:
        """The methods have no clock, so whoever runs them tells the time, with `at`."""
        return cast(date | None, self._read(_TODAY))

    @property
    def now(self) -> datetime | None:
        """To the minute."""
        return cast(datetime | None, self._read(_NOW))

    def at(self, now: datetime) -> "Network":
        """The network at this time. Only results that looked at the time go stale."""
        minute = now.replace(second=0, microsecond=0)
        if minute == self._inputs[_NOW]:
            return self
        return self._changed_copy((), self._inputs[_SETTINGS], now.date(), minute)

    def replaced(self, tables: Iterable[Table] = (), settings: Settings | None = None) -> "Network":
        """A network with these parts instead, which keeps every result that they leave valid."""
        inputs = self._inputs
        return self._changed_copy(
            tables, settings or inputs[_SETTINGS], inputs[_TODAY], inputs[_NOW]
        )

    def without_storm(self) -> "Network":
        """The network with no faults or switching recorded."""
        recorded = [name for name in STORM_TABLES if len(self.tables[name]._columns["id"])]
        return (
            self.replaced(Table.from_records(name, ()) for name in recorded) if recorded else self
        )

    def reuse_results_of(self, other: "Network") -> None:
        """Take over the other network's results that hold for this one too."""
        self._memo.adopt(other._memo, self._inputs)

    def knows(self, function: Callable[..., object]) -> bool:
        """Whether a derived function would answer without computing."""
        return self._memo.knows((function,))

    @contextmanager
    def variants(self) -> Iterator[None]:
        """Encloses work on changed copies of this network, within a derived function.

        Reads of their columns say nothing about this one's, so the work is taken to depend on the
        whole grid, the settings and the day. It must use nothing else.
        """
        for source in self._inputs:
            table, _ = source
            if table in _GRID_TABLES or source in (_SETTINGS, _TODAY):
                self._read(source)
        with unrecorded():
            yield

    def _read(self, source: Input) -> object:
        note_read(source, self._inputs[source])
        return self._inputs[source]

    def _changed_copy(
        self,
        tables: Iterable[Table],
        settings: Settings | None,
        today: date | None,
        now: datetime | None,
    ) -> "Network":
        network = Network([*self.tables.values(), *tables], settings)
        network._inputs |= {_TODAY: today, _NOW: now}
        network.reuse_results_of(self)
        return network


@cache
def _default_settings() -> Settings:
    """Made when first needed, since Pydantic takes long to set it up."""
    return Settings()


class _Decorator(Protocol):
    def __call__(
        self, function: Callable[Concatenate[Network, P], T]
    ) -> Callable[Concatenate[Network, P], T]: ...


def derived_keeping(most: int) -> _Decorator:
    """Computes a pure function of a network once, until a column that it read is changed.

    Results are kept for the `most` latest sets of arguments, which must be hashable. A result is
    shared: it must not be changed, and must not hold the network.
    """

    def decorate(
        function: Callable[Concatenate[Network, P], T],
    ) -> Callable[Concatenate[Network, P], T]:
        @wraps(function)
        def remembered(network: Network, /, *args: P.args, **kwargs: P.kwargs) -> T:
            key = (remembered, *cast(tuple[Hashable, ...], args), *kwargs.items())
            value: T = network._memo.get(key, lambda: function(network, *args, **kwargs), most)
            return value

        return remembered

    return decorate


derived = derived_keeping(6)
