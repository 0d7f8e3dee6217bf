"""Turns pandapower's tables into segments, switches, sources and loads."""

from typing import Any

from planner.model.table import Record
from planner.model.units import SwitchKind
from storage.networks.draft import LINK, Draft
from storage.networks.importers.pandapower import electrical
from storage.networks.nameplates import Nameplate, fill_in_transformers

Rows = dict[int, dict[str, Any]]  # by pandapower's index

_USED_TABLES = ("bus", "line", "trafo", "trafo3w", "impedance", "switch", "load", "ext_grid")
_CUSTOMER_COLUMNS = ("customers", "n_customers", "num_customers", "numcust")
_ELEMENT_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}  # by a switch's `et`
_SWITCH_KINDS: dict[str, SwitchKind] = {"cb": "breaker", "fuse": "fuse"}  # by its `type`


def _names(rows: Rows, prefix: str) -> dict[int, str]:
    """Their own names if those tell them apart, or else their numbers."""
    names = {number: str(row.get("name") or "").strip() for number, row in rows.items()}
    is_usable = all(names.values()) and len(set(names.values())) == len(names)
    return names if is_usable else {number: f"{prefix} {number}" for number in rows}


class NetReader:
    def __init__(self, tables: dict[str, Rows]) -> None:
        self.draft = draft = Draft()
        self._tables = {name: tables.get(name, {}) for name in _USED_TABLES}
        self._buses = tables["bus"]
        self._node = _names(tables["bus"], "bus")
        # The segment by an element's table, its index and one of its buses: ("line", 4, 17).
        self._segment: dict[tuple[str, int, int], str] = {}
        self._taken: set[str] = set()
        self._nameplates: list[Nameplate] = []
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
        fill_in_transformers(draft, self._nameplates)

    def _add_segment(
        self,
        kind: str,
        number: int,
        *,
        name: str,
        buses: tuple[int, int],
        row: dict[str, Any],
        **values: Any,
    ) -> Record:
        name = f"{kind} {name}" if name in self._taken else name
        self._taken.add(name)
        self._segment |= {
            (kind, number, bus): name for bus in buses if (kind, number, bus) not in self._segment
        }
        is_in = row.get("in_service", True) and all(
            self._buses[bus].get("in_service", True) for bus in buses
        )
        one, other = (self._node[bus] for bus in buses)
        return self.draft.add(
            "segments",
            id=name,
            from_node=one,
            to_node=other,
            status="in" if is_in else "out",
            **values,
        )

    def _add_branches(self) -> None:
        assumed = self.draft.assumed
        for kind in ("line", "trafo", "trafo3w", "impedance"):
            names = _names(self._tables[kind], kind)
            for number, row in self._tables[kind].items():
                assumed["parallel circuits as a single one"] += electrical.circuits(row) > 1
                if kind == "line":
                    values = self._line_values(row)
                    ends = [(row["from_bus"], row["to_bus"])]
                elif kind == "impedance":
                    values = {"type": "link"} | electrical.impedance_values(
                        self.draft, row, self._buses
                    )
                    ends = [(row["from_bus"], row["to_bus"])]
                else:
                    values = {"type": "transformer"}
                    ends = [
                        (row["hv_bus"], row[side]) for side in ("mv_bus", "lv_bus") if side in row
                    ]
                    assumed["a three-winding transformer as two transformers"] += len(ends) > 1
                for n, buses in enumerate(ends):
                    name = names[number] + "'" * n  # T and T', for three windings
                    segment = self._add_segment(
                        kind, number, name=name, buses=buses, row=row, **values
                    )
                    if values["type"] == "transformer":
                        _, far_bus = buses
                        self._nameplates.append(
                            electrical.nameplate(
                                self.draft, row, self._buses, segment=segment, far_bus=far_bus
                            )
                        )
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
        return values | electrical.line_values(self.draft, row, self._buses)

    def _add_switches(self) -> None:
        names = _names(self._tables["switch"], "switch")
        for number, row in self._tables["switch"].items():
            if row["et"] == "b":  # between two buses, so it needs a segment to sit on
                buses = (row["bus"], row["element"])
                coupler = self._add_segment(
                    "coupler", number, name=names[number], buses=buses, row=row, type="link"
                )
                coupler |= electrical.coupler_values(self.draft, row)
                segment = str(coupler["id"])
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
        grids = [row for row in self._tables["ext_grid"].values() if row.get("in_service", True)]
        for bus, values in sorted(electrical.source_values(draft, grids, self._buses).items()):
            draft.add("sources", node=self._node[bus], **values)
        self._protect_feeders({row["bus"] for row in grids})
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
            draft.assumed["p_mw × scaling as a load's mean power, and as its peak"] += 1
            kw = max(0.0, 1000 * row["p_mw"] * row.get("scaling", 1))
            draft.add(
                "loads",
                id=names[number],
                node=self._node[row["bus"]],
                customers=1 if customers is None else customers,
                average_kw=round(kw, 6),
                **electrical.load_values(draft, row),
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
