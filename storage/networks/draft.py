"""A network while it is being imported, with all that was assumed or left out on the way."""

from collections import Counter
from dataclasses import dataclass, field

from planner.model.change import checked
from planner.model.fields import Value, fields_of
from planner.model.network import Network
from planner.model.problems import InputError, Problem
from planner.model.settings import parse_settings
from planner.model.states import default_states
from planner.model.table import Record, Table
from planner.model.units import SwitchKind

SWITCHING_H = 1.0
# The type of a connection that cannot fail, such as a bus coupler.
LINK: Record = {
    "id": "link",
    "per": "unit",
    "failure_rate": 0,
    "repair_h": 0,
    "exposed": False,
    "voltage": "mv",
}


@dataclass
class Draft:
    rows: dict[str, list[Record]] = field(default_factory=dict)  # by table
    # Each phrase, with the number of elements that it applies to. A count of 0 is not shown.
    assumed: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)

    def add(self, table: str, **row: Value) -> None:
        self.rows.setdefault(table, []).append(row)

    def add_switch(
        self,
        name: str,
        segment: str,
        node: str,
        kind: SwitchKind,
        is_open: bool = False,
        **more: Value,
    ) -> None:
        self.add(
            "switches",
            id=name,
            segment=segment,
            node=node,
            kind=kind,
            switching_h=SWITCHING_H,
            open=is_open,
            **more,
        )
        self.assumed[f"a switching time of {SWITCHING_H:g} h"] += 1

    def notes(self) -> list[str]:
        """Lines for the user, as `assumed: a switching time of 1 h (12).`"""
        counts = (("assumed", self.assumed), ("left out", self.left_out))
        return [
            f"{verb}: {what} ({count:,})."
            for verb, found in counts
            for what, count in found.items()
            if count
        ]

    def network(self, name: str) -> Network:
        tables = [default_states()]
        problems = []
        for table, rows in self.rows.items():
            values = {}
            for column, spec in fields_of(table).items():
                values[column], complaints = spec.parse([row.get(column) for row in rows])
                problems += [
                    Problem(text, table, column=column, place=f"{table} {rows[n].get('id')}")
                    for n, text in complaints.items()
                ]
            tables.append(Table.from_values(table, values))
        if problems:
            raise InputError(problems)
        return checked(Network(tables, parse_settings({"network": {"name": name}})))
