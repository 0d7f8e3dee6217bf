"""Granåsa, an invented rural area: five 20 kV feeders, and the low-voltage groups along them."""

from dataclasses import dataclass
from math import cos, radians, sin
from random import Random

import numpy as np

from planner.model.conductors import loop_ohm_per_km
from planner.model.fields import Value
from planner.model.network import Network
from planner.model.settings import parse_settings
from planner.model.settings.shock import ShockSettings
from planner.model.states import default_states
from planner.model.table import Record, Table
from planner.shock.disconnection import transformer_ohm
from planner.shock.fuse_curves import fuse_curve
from storage.networks.demo.alternatives import UNIT_COSTS, demo_alternatives
from storage.networks.demo.equipment import RESOURCES, SPARES, TYPES

NAME = "Granåsa"
REMOTE_H = 0.1
MANUAL_H = 1.5
_STRAIGHTNESS = 0.85  # straight distance over line length


@dataclass(frozen=True)
class _Feeder:
    code: str
    area: str
    bearing_deg: float
    trunk: tuple[str, ...]  # the type of each trunk segment
    manual: tuple[int, ...]  # the trunk segments that begin with a disconnector
    remote: tuple[int, ...] = ()
    village: bool = False


_BARE = "mv_overhead"
_COVERED = "mv_covered"
_CABLE = "mv_rural_cable"
_FEEDERS = (
    _Feeder("N", "Norrskog", 350, (_BARE,) * 11, manual=(4,)),
    _Feeder("O", "Östansjö", 90, (_CABLE,) * 2 + (_BARE,) * 8, manual=(2, 3, 7)),
    _Feeder("K", "Kyrkbyn", 130, (_CABLE,) * 7, manual=(2, 3, 5, 6, 7), remote=(4,), village=True),
    _Feeder("S", "Sörmyra", 170, (_CABLE,) * 3 + (_COVERED,) * 5, manual=(2, 6), remote=(4,)),
    _Feeder("V", "Västanå", 205, (_BARE,) * 10, manual=(5,)),
)
_TIES = (
    ("K7", "S3", _CABLE, REMOTE_H),
    ("K6", "O2", _CABLE, MANUAL_H),
    ("S6", "V6", _COVERED, MANUAL_H),
)
_LV_LINES = (
    ("lv_bare", "Cu 16", 1958, 1974),
    ("lv_aerial_cable", "Al 25", 1970, 1992),
    ("lv_aerial_bundled", "Al 50", 1985, 2008),
    ("lv_ground_cable", "Al 50", 1990, 2022),
    ("lv_ground_cable", "Al 50", 2005, 2022),
)
_VILLAGE_LINE = ("urban_lv_cable", "Al 150", 1978, 2015)
_FUSES_A = (20, 25, 35, 50, 63, 80, 100, 125, 160)


def demo_network() -> Network:
    area = _Area()
    for feeder in _FEEDERS:
        area.add_feeder(feeder)
    for one, other, kind, switching_h in _TIES:
        area.add_tie(one, other, kind, switching_h)
    rows = area.rows | {"types": TYPES, "spares": SPARES, "resources": RESOURCES}
    rows["alternatives"] = demo_alternatives(rows["segments"], rows["switches"])
    tables = [Table.from_records(name, records) for name, records in rows.items()]
    settings = parse_settings(
        {"network": {"name": NAME, "illustrative": True}, "measures": UNIT_COSTS}
    )
    return Network([*tables, default_states()], settings)


def _largest_quick_fuse_a(conductor: str, length_km: float, rating_kva: float) -> int:
    """The fuse that a designer would choose: the largest that clears the far end in 9 s."""
    rules = ShockSettings()
    loop_ohm = transformer_ohm(np.array([rating_kva]), rules)[0]
    loop_ohm += length_km * loop_ohm_per_km(conductor, rules.conductor_temperature_c)
    current_a = rules.voltage_factor * rules.phase_voltage_v / loop_ohm
    curves = {rating_a: fuse_curve(rating_a, rules) for rating_a in _FUSES_A}
    quick = [a for a, curve in curves.items() if curve.amperes(9) <= current_a]
    return max(quick, default=_FUSES_A[0])


class _Area:
    def __init__(self) -> None:
        self.rows: dict[str, list[Record]] = {
            "sources": [{"node": NAME}],
            "segments": [],
            "switches": [],
            "loads": [],
        }
        self._position_m = {NAME: (0.0, 0.0)}
        self._random = Random(2004).random  # the one method whose numbers Python keeps stable
        self._stations = 0

    def add_feeder(self, feeder: _Feeder) -> None:
        code = feeder.code
        node = NAME
        for step, kind in enumerate(feeder.trunk, start=1):
            length_km = self._between(0.3, 0.7) if feeder.village else self._between(0.9, 1.9)
            bearing = feeder.bearing_deg + self._between(-25, 25)
            line = f"{code}-L{step}"
            end = f"{code}{step}"
            self._line(line, node, end, kind, length_km, bearing, feeder)
            if step == 1:
                self._switch(feeder.area, line, node, "breaker", REMOTE_H)
            elif step in feeder.manual + feeder.remote:
                switching_h = REMOTE_H if step in feeder.remote else MANUAL_H
                name = f"{code}-D{step}"
                has_indicator = step in feeder.remote or step % 2 == 0
                self._switch(name, line, node, "disconnector", switching_h, indicator=has_indicator)
            node = end
            self._add_branch(feeder, node, kind, bearing + (80 if step % 2 else -80))

    def add_tie(self, one: str, other: str, kind: str, switching_h: float) -> None:
        x1, y1 = self._position_m[one]
        x2, y2 = self._position_m[other]
        length_km = round(abs(complex(x2 - x1, y2 - y1)) / 1000 / _STRAIGHTNESS, 2)
        line = f"{one}-{other}"
        self._segment(line, one, other, kind, length_km=length_km, rural=True, built_year=2009)
        self._switch(f"Tie-{line}", line, other, "disconnector", switching_h, open=True)

    def _add_branch(self, feeder: _Feeder, node: str, kind: str, bearing: float) -> None:
        if not feeder.village and self._random() < 0.75:
            line = f"{node}-B"
            end = f"{node}b"
            self._line(line, node, end, kind, self._between(0.4, 1.8), bearing, feeder)
            if self._random() < 0.4:
                self._switch(f"{node}-D", line, node, "disconnector", MANUAL_H)
            node = end
        self._stations += 1
        station = f"T{self._stations:02}"
        rating_kva = 315 if feeder.village else 50 if self._random() < 0.4 else 100
        busbar = f"{station}-lv"
        self._position_m[busbar] = self._position_m[node]
        self._segment(station, node, busbar, "transformer", area=feeder.area, rating_kva=rating_kva)
        self._switch(f"{station}-HF", station, node, "fuse", MANUAL_H)
        for group in "AB" if feeder.village or self._random() < 0.6 else "A":
            self._add_group(feeder, busbar, f"{station}{group}", rating_kva)

    def _add_group(self, feeder: _Feeder, node: str, group: str, rating_kva: float) -> None:
        kind, conductor, first_year, last_year = (
            _VILLAGE_LINE if feeder.village else _LV_LINES[int(self._random() * len(_LV_LINES))]
        )
        built_year = int(self._between(first_year, last_year))
        bearing = self._between(0, 360)
        spans = 2 if self._random() < 0.7 else 3
        lengths_km = [
            self._between(0.45, 1) * (0.18 if feeder.village else 0.36) for _ in range(spans)
        ]
        rating_a = _largest_quick_fuse_a(conductor, sum(lengths_km), rating_kva)
        history = self._random() if built_year < 1990 and not feeder.village else 1.0
        is_overfused = history < 0.12
        is_recorded = 0.12 <= history < 0.45
        if is_overfused:  # a larger fuse went in when the load grew
            rating_a = _FUSES_A[min(_FUSES_A.index(rating_a) + 2, len(_FUSES_A) - 1)]
        for step, length_km in enumerate(lengths_km, start=1):
            line = f"{group}-L{step}"
            end = f"{group}{step}"
            row = self._line(line, node, end, kind, length_km, bearing, feeder)
            row["built_year"] = built_year
            if is_recorded:  # times from an old network calculation, with no conductor on file
                row["disconnection_s"] = round(23 * (sum(lengths_km[:step]) / sum(lengths_km)) ** 2)
            else:
                row["conductor"] = conductor
            if step == 1:
                self._switch(f"{group}-F", line, node, "fuse", 1.0, rating_a=rating_a)
            node = end
            self._load(node, feeder.village)

    def _load(self, node: str, village: bool) -> None:
        draw = self._random()
        if draw < 0.12:
            category = "trade" if village else "agriculture"
            customers = 1
            kw = 14.0
            cost = 19_000
            dwelling = "other"
        elif village and draw < 0.22:
            category = "public"
            customers = 1
            kw = 30.0
            cost = 38_000
            dwelling = "other"
        elif not village and draw < 0.3:
            customers = int(self._between(3, 9))
            dwelling = "holiday_home"
            category = "household"
            kw = 0.6
            cost = 4_200
        else:
            customers = int(self._between(8, 20) if village else self._between(2, 7))
            category = "household"
            kw = 1.9
            cost = 7_400
            dwelling = "house"
        x, y = self._position_m[node]
        self.rows["loads"].append(
            {
                "id": f"{node}-C",
                "node": node,
                "customers": customers,
                "average_kw": round(customers * kw, 1),
                "category": category,
                "annual_cost": cost,
                "priority": 20 if category == "public" else 1,
                "dwelling": dwelling,
                "bonded": village,
                "x": round(x),
                "y": round(y),
            }
        )

    def _line(
        self, line: str, start: str, end: str, kind: str, km: float, bearing: float, on: _Feeder
    ) -> Record:
        x, y = self._position_m[start]
        straight_m = 1000 * km * _STRAIGHTNESS
        angle = radians(bearing)
        self._position_m[end] = (x + straight_m * sin(angle), y + straight_m * cos(angle))
        built = self._between(1962, 1988) if kind == _BARE else self._between(1998, 2021)
        return self._segment(
            line,
            start,
            end,
            kind,
            length_km=round(km, 2),
            area=on.area,
            rural=not on.village,
            built_year=int(built),
        )

    def _segment(self, name: str, start: str, end: str, kind: str, **more: Value) -> Record:
        row: Record = {"id": name, "from_node": start, "to_node": end, "type": kind, **more}
        self.rows["segments"].append(row)
        return row

    def _switch(self, name: str, line: str, node: str, kind: str, h: float, **more: Value) -> None:
        row: Record = {"id": name, "segment": line, "node": node, "kind": kind, "switching_h": h}
        self.rows["switches"].append(row | more)

    def _between(self, low: float, high: float) -> float:
        return low + (high - low) * self._random()
