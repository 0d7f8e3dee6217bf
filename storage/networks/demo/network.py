"""Granåsa, an invented rural area: five 11 kV feeders, and the low-voltage groups along them.

It is drawn from one run of random numbers, so a draw that is added or moved changes all after it.
"""

from dataclasses import dataclass
from math import cos, hypot, radians, sin
from random import Random

from planner.model.fields import Value
from planner.model.network import Network
from planner.model.settings import parse_settings
from planner.model.states import default_states
from planner.model.table import Record, Table
from planner.model.units import SwitchKind
from storage.networks.demo import sizing
from storage.networks.demo.alternatives import UNIT_COSTS, demo_alternatives
from storage.networks.demo.equipment import RESOURCES, SPARES, SUPPLY, TYPES
from storage.networks.demo.layout import (
    BARE,
    FARM,
    FEEDERS,
    HOLIDAY_HOME,
    HOUSE,
    MANUAL_H,
    NAME,
    PUBLIC_BUILDING,
    REMOTE_H,
    RURAL_LINES,
    SHOP,
    TIES,
    VILLAGE_LINE,
    Feeder,
    LowVoltageLine,
    Tie,
)

_PEAK_FACTOR = 2.0  # peak over mean power, for the customers of one load together
_SMALL_GROUP_KW = 45
_STRAIGHTNESS = 0.85  # straight distance over line length


@dataclass(frozen=True, kw_only=True)
class _Group:
    """A low-voltage group whose fuse and conductor are still to be chosen."""

    design: LowVoltageLine
    segments: list[Record]
    fuse: Record
    peak_kw: float
    is_outgrown: bool  # the load has grown since it was built, and so has the fuse
    has_only_times: bool  # from an old network calculation, with no conductor on file


def demo_network() -> Network:
    builder = _Builder()
    for feeder in FEEDERS:
        builder.add_feeder(feeder)
    for tie in TIES:
        builder.add_tie(tie)
    rows = builder.rows | {"types": TYPES, "spares": SPARES, "resources": RESOURCES}
    rows["alternatives"] = demo_alternatives(rows["segments"], rows["switches"])
    tables = [Table.from_records(name, records) for name, records in rows.items()]
    settings = parse_settings(
        {"network": {"name": NAME, "illustrative": True}, "measures": UNIT_COSTS}
    )
    return Network([*tables, default_states()], settings)


def _size(group: _Group, kva: int) -> None:
    """Gives a group its fuse, and its conductor or its disconnection times."""
    rating_a = sizing.fuse_a(group.peak_kw)
    group.fuse["rating_a"] = rating_a
    lengths_km = [float(row["length_km"] or 0) for row in group.segments]
    conductors = group.design.conductors
    size = sizing.thinnest_conductor(
        conductors,
        length_km=sum(lengths_km),
        x_ohm_per_km=group.design.x_ohm_per_km,
        rating_a=rating_a,
        kva=kva,
    )
    for number, row in enumerate(group.segments, start=1):
        if group.has_only_times:
            share_of_length = sum(lengths_km[:number]) / sum(lengths_km)
            row["disconnection_s"] = round(23 * share_of_length**2)
        else:
            row["conductor"] = conductors[max(0, size - group.is_outgrown)]


class _Builder:
    def __init__(self) -> None:
        self.rows: dict[str, list[Record]] = {
            "sources": [{"node": NAME, **SUPPLY}],
            "segments": [],
            "switches": [],
            "loads": [],
        }
        self._position_m = {NAME: (0.0, 0.0)}
        self._random = Random(2004).random  # the one method whose numbers Python keeps stable
        self._stations = 0

    def add_feeder(self, feeder: Feeder) -> None:
        """The trunk of feeder N is the segments N-L1, N-L2, … to the nodes N1, N2, …"""
        node = NAME
        for number, line_type in enumerate(feeder.trunk, start=1):
            length_km = self._between(0.3, 0.7) if feeder.village else self._between(0.9, 1.9)
            bearing_deg = feeder.bearing_deg + self._between(-25, 25)
            line = f"{feeder.code}-L{number}"
            end = f"{feeder.code}{number}"
            row = self._add_line(
                line,
                start=node,
                end=end,
                line_type=line_type,
                length_km=length_km,
                bearing_deg=bearing_deg,
                feeder=feeder,
            )
            row["conductor"] = feeder.conductor
            if number == 1:
                self._add_switch(feeder.area, line, node, kind="breaker", switching_h=REMOTE_H)
            elif number in feeder.manual + feeder.remote:
                is_remote = number in feeder.remote
                self._add_switch(
                    f"{feeder.code}-D{number}",
                    line,
                    node,
                    kind="disconnector",
                    switching_h=REMOTE_H if is_remote else MANUAL_H,
                    indicator=is_remote or number % 2 == 0,
                )
            node = end
            sideways_deg = bearing_deg + (80 if number % 2 else -80)
            self._add_station(feeder, self._maybe_add_branch(feeder, node, line_type, sideways_deg))

    def add_tie(self, tie: Tie) -> None:
        x1, y1 = self._position_m[tie.from_node]
        x2, y2 = self._position_m[tie.to_node]
        length_km = round(hypot(x2 - x1, y2 - y1) / 1000 / _STRAIGHTNESS, 2)
        line = f"{tie.from_node}-{tie.to_node}"
        self._add_segment(
            line,
            tie.from_node,
            tie.to_node,
            type=tie.type,
            length_km=length_km,
            rural=True,
            built_year=2009,
        )
        self._add_switch(
            f"Tie-{line}",
            line,
            tie.to_node,
            kind="disconnector",
            switching_h=tie.switching_h,
            open=True,
        )

    def _maybe_add_branch(
        self, feeder: Feeder, node: str, line_type: str, bearing_deg: float
    ) -> str:
        """Three rural stations in four stand at the end of a branch. Gives the station's node."""
        if feeder.village or self._random() >= 0.75:
            return node
        line = f"{node}-B"
        end = f"{node}b"
        self._add_line(
            line,
            start=node,
            end=end,
            line_type=line_type,
            length_km=self._between(0.4, 1.8),
            bearing_deg=bearing_deg,
            feeder=feeder,
        )
        if self._random() < 0.4:
            self._add_switch(f"{node}-D", line, node, kind="disconnector", switching_h=MANUAL_H)
        return end

    def _add_station(self, feeder: Feeder, node: str) -> None:
        """A fused transformer, as T07, with the low-voltage group T07A and perhaps T07B."""
        self._stations += 1
        station = f"T{self._stations:02}"
        has_room_to_grow = not feeder.village and self._random() >= 0.4
        busbar = f"{station}-lv"
        self._position_m[busbar] = self._position_m[node]
        row = self._add_segment(station, node, busbar, type="transformer", area=feeder.area)
        self._add_switch(f"{station}-HF", station, node, kind="fuse", switching_h=MANUAL_H)
        has_two_groups = feeder.village or self._random() < 0.6
        letters = "AB" if has_two_groups else "A"
        groups = [self._add_group(feeder, busbar, f"{station}{letter}") for letter in letters]
        peak_kw = sum(group.peak_kw for group in groups)
        kva = sizing.transformer_kva(1.3 * peak_kw if has_room_to_grow else peak_kw)
        row |= {"rating_kva": kva, "load_loss_kw": sizing.LOAD_LOSS_KW[kva]}
        for group in groups:
            _size(group, kva)

    def _add_group(self, feeder: Feeder, node: str, group: str) -> _Group:
        """A fuse, and two or three segments in a row with a load at the end of each."""
        if feeder.village:
            design = VILLAGE_LINE
        else:
            design = RURAL_LINES[int(self._random() * len(RURAL_LINES))]
        built_year = int(self._between(*design.built_between))
        bearing_deg = self._between(0, 360)
        count = 2 if self._random() < 0.7 else 3
        longest_km = 0.1 if feeder.village else 0.27
        lengths_km = [self._between(0.45, 1) * longest_km for _ in range(count)]
        draw = self._random() if built_year < 1990 and not feeder.village else 1.0
        self._add_switch(f"{group}-F", f"{group}-L1", node, kind="fuse", switching_h=1.0)
        fuse = self.rows["switches"][-1]
        segments = []
        peak_kw = 0.0
        for number, length_km in enumerate(lengths_km, start=1):
            line = f"{group}-L{number}"
            end = f"{group}{number}"
            row = self._add_line(
                line,
                start=node,
                end=end,
                line_type=design.type,
                length_km=length_km,
                bearing_deg=bearing_deg,
                feeder=feeder,
            )
            row["built_year"] = built_year
            segments.append(row)
            node = end
            peak_kw += self._add_load(node, feeder.village)
        return _Group(
            design=design,
            segments=segments,
            fuse=fuse,
            peak_kw=peak_kw,
            is_outgrown=(draw < 0.12 or 0.45 <= draw < 0.6) and not feeder.is_reinforced,
            has_only_times=0.12 <= draw < 0.45 and peak_kw < _SMALL_GROUP_KW,
        )

    def _add_load(self, node: str, village: bool) -> float:
        """Gives its peak power."""
        draw = self._random()
        if draw < 0.12:
            kind = SHOP if village else FARM
            customers = 1
        elif village and draw < 0.22:
            kind = PUBLIC_BUILDING
            customers = 1
        elif not village and draw < 0.3:
            kind = HOLIDAY_HOME
            customers = int(self._between(3, 9))
        else:
            kind = HOUSE
            customers = int(self._between(8, 20) if village else self._between(2, 7))
        x, y = self._position_m[node]
        peak_kw = round(_PEAK_FACTOR * customers * kind.average_kw, 1)
        self.rows["loads"].append(
            {
                "id": f"{node}-C",
                "node": node,
                "customers": customers,
                "average_kw": round(customers * kind.average_kw, 1),
                "category": kind.category,
                "annual_cost": kind.annual_cost,
                "priority": kind.priority,
                "dwelling": kind.dwelling,
                "bonded": village,
                "x": round(x),
                "y": round(y),
                "peak_kw": peak_kw,
            }
        )
        return peak_kw

    def _add_line(
        self,
        name: str,
        *,
        start: str,
        end: str,
        line_type: str,
        length_km: float,
        bearing_deg: float,
        feeder: Feeder,
    ) -> Record:
        """Also places its far end on the map."""
        x, y = self._position_m[start]
        straight_m = 1000 * length_km * _STRAIGHTNESS
        angle = radians(bearing_deg)
        self._position_m[end] = (x + straight_m * sin(angle), y + straight_m * cos(angle))
        built = self._between(1962, 1988) if line_type == BARE else self._between(1998, 2021)
        return self._add_segment(
            name,
            start,
            end,
            type=line_type,
            length_km=round(length_km, 2),
            area=feeder.area,
            rural=not feeder.village,
            built_year=int(built),
        )

    def _add_segment(self, name: str, start: str, end: str, **more: Value) -> Record:
        row: Record = {"id": name, "from_node": start, "to_node": end, **more}
        self.rows["segments"].append(row)
        return row

    def _add_switch(
        self, name: str, line: str, node: str, *, kind: SwitchKind, **more: Value
    ) -> None:
        self.rows["switches"].append(
            {"id": name, "segment": line, "node": node, "kind": kind, **more}
        )

    def _between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()
