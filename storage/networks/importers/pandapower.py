"""Reads pandapower's JSON as plain data.

pandapower's own loader imports the modules and calls the classes that a file names, so it is not
used. The tables are ordinary JSON, and are all that is needed.
"""

import json
from collections.abc import Iterator
from math import isfinite
from pathlib import Path
from typing import Any

from planner.model.problems import InputError, Problem
from planner.model.units import SwitchKind
from storage.networks.draft import LINK, Draft
from storage.networks.importer import Importer, with_suffix
from storage.tables.options import ReadOptions
from storage.tables.text import read_text, refusal

Rows = dict[int, dict[str, Any]]  # by pandapower's index

_USED_TABLES = ("bus", "line", "trafo", "trafo3w", "impedance", "switch", "load", "ext_grid")
_NUMBER_COLUMNS = {
    "bus": ("vn_kv",),
    "line": ("from_bus", "to_bus", "length_km"),
    "trafo": ("hv_bus", "lv_bus", "sn_mva"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus", "sn_hv_mva"),
    "impedance": ("from_bus", "to_bus"),
    "switch": ("bus", "element", "closed"),
    "load": ("bus", "p_mw", "scaling"),
    "ext_grid": ("bus",),
}
_CUSTOMER_COLUMNS = ("customers", "n_customers", "num_customers", "numcust")
_ELEMENT_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}  # by a switch's `et`
_SWITCH_KINDS: dict[str, SwitchKind] = {"cb": "breaker", "fuse": "fuse"}  # by its `type`


def read_pandapower(path: Path, options: ReadOptions) -> Draft:
    text = read_text(path, options).text
    try:
        net = json.loads(text)["_object"]
        net = json.loads(net) if isinstance(net, str) else net
        frames = {
            name: value
            for name, value in net.items()
            if isinstance(value, dict) and value.get("_class") == "DataFrame"
        }
        tables = {
            name: _rows(frame)
            for name, frame in frames.items()
            if not name.startswith(("res_", "_"))
        }
        if problems := list(_bad_cells(tables, path)):
            raise InputError(problems)
        return _NetReader(tables).draft
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as failure:
        raise refusal(
            path,
            f"is not a network from pandapower's to_json ({type(failure).__name__}: {failure}).",
        ) from None


def _rows(frame: dict[str, Any]) -> Rows:
    table = json.loads(frame["_object"])
    records = (dict(zip(table["columns"], row, strict=True)) for row in table["data"])
    # Only tables that are not used have an index of several levels.
    return {
        n if isinstance(key, list) else key: row
        for n, (key, row) in enumerate(zip(table["index"], records, strict=True))
    }


def _bad_cells(tables: dict[str, Rows], path: Path) -> Iterator[Problem]:
    for table, columns in _NUMBER_COLUMNS.items():
        for number, row in tables.get(table, {}).items():
            is_left_out = table in ("load", "ext_grid") and not row.get("in_service", True)
            for column in [column for column in columns if column in row and not is_left_out]:
                value = row[column]
                place = f"{path}, table {table}, index {number}"
                if not isinstance(value, int | float) or not isfinite(value):
                    demand = "true or false" if column == "closed" else "a number"
                    message = f"is {json.dumps(value)}. Make it {demand}."
                    yield Problem(message, column=column, place=place)
                elif column.endswith("bus") and value not in tables["bus"]:
                    message = f"there is no bus {value}. Name one in the table bus."
                    yield Problem(message, column=column, place=place)


def _names(rows: Rows, prefix: str) -> dict[int, str]:
    """Their own names if those tell them apart, or else their numbers."""
    names = {number: str(row.get("name") or "").strip() for number, row in rows.items()}
    is_usable = all(names.values()) and len(set(names.values())) == len(names)
    return names if is_usable else {number: f"{prefix} {number}" for number in rows}


class _NetReader:
    def __init__(self, tables: dict[str, Rows]) -> None:
        self.draft = draft = Draft()
        self._tables = {name: tables.get(name, {}) for name in _USED_TABLES}
        self._buses = tables["bus"]
        self._node = _names(tables["bus"], "bus")
        # The segment by an element's table, its index and one of its buses: ("line", 4, 17).
        self._segment: dict[tuple[str, int, int], str] = {}
        self._taken: set[str] = set()
        draft.left_out.update(
            {
                f"the table {name}": len(rows)
                for name, rows in tables.items()
                if name not in _USED_TABLES
            }
        )
        draft.add("types", **LINK)
        self._add_branches()
        self._add_switches()
        self._add_sources_and_loads()

    def _add_segment(
        self,
        kind: str,
        number: int,
        *,
        name: str,
        buses: tuple[int, int],
        row: dict[str, Any],
        **values: Any,
    ) -> str:
        name = f"{kind} {name}" if name in self._taken else name
        self._taken.add(name)
        self._segment |= {
            (kind, number, bus): name for bus in buses if (kind, number, bus) not in self._segment
        }
        is_in = row.get("in_service", True) and all(
            self._buses[bus].get("in_service", True) for bus in buses
        )
        one, other = (self._node[bus] for bus in buses)
        self.draft.add(
            "segments",
            id=name,
            from_node=one,
            to_node=other,
            status="in" if is_in else "out",
            **values,
        )
        return name

    def _add_branches(self) -> None:
        assumed = self.draft.assumed
        for kind in ("line", "trafo", "trafo3w", "impedance"):
            names = _names(self._tables[kind], kind)
            for number, row in self._tables[kind].items():
                assumed["parallel circuits as a single one"] += (row.get("parallel") or 1) > 1
                if kind == "line":
                    values = self._line_values(row)
                    ends = [(row["from_bus"], row["to_bus"])]
                elif kind == "impedance":
                    values = {"type": "link"}
                    ends = [(row["from_bus"], row["to_bus"])]
                else:
                    values = {
                        "type": "transformer",
                        "rating_kva": 1000 * (row.get("sn_mva") or row["sn_hv_mva"]),
                    }
                    ends = [
                        (row["hv_bus"], row[side]) for side in ("mv_bus", "lv_bus") if side in row
                    ]
                    assumed["a three-winding transformer as two transformers"] += len(ends) > 1
                for n, buses in enumerate(ends):
                    name = names[number] + "'" * n  # T and T', for three windings
                    self._add_segment(kind, number, name=name, buses=buses, row=row, **values)
                    assumed[f"the fault rate and repair time of the type {values['type']}"] += 1

    def _line_values(self, row: dict[str, Any]) -> dict[str, Any]:
        assumed = self.draft.assumed
        is_low_voltage = self._buses[row["from_bus"]]["vn_kv"] < 1
        if row.get("type") == "ol":  # overhead line
            line_type = "lv_aerial_bundled" if is_low_voltage else "mv_overhead"
        else:
            line_type = "lv_ground_cable" if is_low_voltage else "mv_cable"
        is_unknown = row.get("type") not in ("ol", "cs")
        assumed["cable, where a line's type is neither ol nor cs"] += is_unknown
        values = {"type": line_type, "length_km": row["length_km"]}
        if is_low_voltage and row.get("r_ohm_per_km"):
            phase_ohm_per_km = abs(complex(row["r_ohm_per_km"], row.get("x_ohm_per_km") or 0))
            values["loop_ohm_per_km"] = 2 * phase_ohm_per_km
            assumed["a PEN like the phase conductor"] += 1
        return values

    def _add_switches(self) -> None:
        names = _names(self._tables["switch"], "switch")
        for number, row in self._tables["switch"].items():
            if row["et"] == "b":  # between two buses, so it needs a segment to sit on
                buses = (row["bus"], row["element"])
                segment = self._add_segment(
                    "coupler", number, name=names[number], buses=buses, row=row, type="link"
                )
            else:
                segment = self._segment[_ELEMENT_TABLES[row["et"]], row["element"], row["bus"]]
            self.draft.add_switch(
                names[number],
                segment=segment,
                node=self._node[row["bus"]],
                kind=_SWITCH_KINDS.get(str(row.get("type")).lower(), "disconnector"),
                is_open=not row["closed"],
            )

    def _add_sources_and_loads(self) -> None:
        draft = self.draft
        fed = {
            row["bus"] for row in self._tables["ext_grid"].values() if row.get("in_service", True)
        }
        for bus in sorted(fed):
            draft.add("sources", node=self._node[bus])
        self._protect_feeders(fed)
        names = _names(self._tables["load"], "load")
        for number, row in self._tables["load"].items():
            if not row.get("in_service", True):
                draft.left_out["loads that are out of service"] += 1
                continue
            customers = next(
                (row[name] for name in _CUSTOMER_COLUMNS if row.get(name) is not None), None
            )
            draft.assumed["one customer for a load, as there is no column `customers`"] += (
                customers is None
            )
            draft.assumed["p_mw × scaling as a load's mean power"] += 1
            kw = max(0.0, 1000 * row["p_mw"] * row.get("scaling", 1))
            draft.add(
                "loads",
                id=names[number],
                node=self._node[row["bus"]],
                customers=1 if customers is None else customers,
                average_kw=round(kw, 6),
            )

    def _protect_feeders(self, fed: set[int]) -> None:
        """Load-flow models often lack breakers, and then any fault would cut off the station."""
        busbars = fed | {
            row["lv_bus"] for row in self._tables["trafo"].values() if row["hv_bus"] in fed
        }
        protected = {
            (row["segment"], row["node"])
            for row in self.draft.rows.get("switches", ())
            if row["kind"] != "disconnector"
        }
        for (kind, _, bus), segment in self._segment.items():
            if kind == "line" and bus in busbars and (segment, self._node[bus]) not in protected:
                self.draft.add_switch(
                    f"{segment} breaker at {self._node[bus]}", segment, self._node[bus], "breaker"
                )
                self.draft.assumed["a breaker where a line leaves a substation"] += 1


IMPORTER = Importer(
    takes="pandapower's .json", recognises=with_suffix(".json"), read=read_pandapower
)
