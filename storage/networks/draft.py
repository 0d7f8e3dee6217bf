"""A network while it is being imported, with all that was assumed or left out on the way."""

from collections import Counter
from dataclasses import dataclass, field
from math import hypot

from planner.model.change import checked
from planner.model.fields import FieldSpec, Value, fields_of, key_of
from planner.model.network import Network
from planner.model.problems import InputError, Problem, some_of
from planner.model.settings import parse_settings
from planner.model.settings.flow import FlowSettings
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
# By table: the columns that the indices can do without. A bad value need not stop the import.
_ELECTRICAL_COLUMNS = {
    "sources": ("voltage_kv", "voltage_pu", "short_circuit_mva", "r_over_x"),
    "segments": (
        "r_ohm_per_km",
        "x_ohm_per_km",
        "c_nf_per_km",
        "max_a",
        "pen_r_ohm_per_km",
        "pen_x_ohm_per_km",
        "rating_kva",
        "secondary_kv",
        "impedance_pct",
        "load_loss_kw",
        "no_load_loss_kw",
        "tap_ratio",
    ),
    "loads": ("peak_kw", "power_factor"),
}
_LEAST_POWER_FACTOR = 0.1


@dataclass
class Draft:
    rows: dict[str, list[Record]] = field(default_factory=dict)  # by table
    # Each phrase, with the number of elements that it applies to. A count of 0 is not shown.
    assumed: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)
    frequency_hz: float | None = None

    def add(self, table: str, **row: Value) -> Record:
        self.rows.setdefault(table, []).append(row)
        return row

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

    def power_factor(self, kw: float, kvar: float) -> float:
        """The nearest that a load can have. It draws power, and its current lags."""
        if kw <= 0:
            self.left_out["the power of loads that generate, or that are purely reactive"] += (
                kw < 0 or kvar != 0
            )
            return 1.0
        self.assumed["a power factor of 1, where a load's is leading"] += kvar < 0
        factor = kw / hypot(kw, max(kvar, 0.0))
        self.assumed[f"a power factor of {_LEAST_POWER_FACTOR}, where a load's is lower"] += (
            factor < _LEAST_POWER_FACTOR
        )
        return max(factor, _LEAST_POWER_FACTOR)

    def drop_refused_values(self) -> None:
        """Empties the electrical cells that their columns would refuse, and names their rows."""
        for table, columns in _ELECTRICAL_COLUMNS.items():
            rows = self.rows.get(table, [])
            for column in columns:
                cells = [_without_noise(row.get(column)) for row in rows]
                values, refused = fields_of(table)[column].parse(cells)
                for row, value in zip(rows, values, strict=True):
                    if value is not None or column in row:
                        row[column] = value
                if refused:
                    names = some_of([str(rows[n][key_of(table)]) for n in refused])
                    self.left_out[f"an impossible {column}, for {names}"] += len(refused)
        frequency = FieldSpec("frequency_hz", FlowSettings.model_fields["frequency_hz"])
        _, refused = frequency.parse([self.frequency_hz])
        if refused:
            self.left_out["an impossible frequency"] += 1
            self.frequency_hz = None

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
        flow = {"frequency_hz": self.frequency_hz} if self.frequency_hz else {}
        return checked(Network(tables, parse_settings({"network": {"name": name}, "flow": flow})))


def _without_noise(value: Value) -> Value:
    """0.30000000000000004 would be hard to read in an exported table."""
    return float(f"{value:.10g}") if isinstance(value, float) else value
