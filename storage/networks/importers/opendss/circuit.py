"""Turns the elements of an OpenDSS circuit into segments, switches, sources and loads."""

from typing import Any, NamedTuple

from planner.model.table import Record
from planner.model.units import SwitchKind
from storage.networks.draft import Draft
from storage.networks.importers.opendss.electrical import BalancedEquivalent
from storage.networks.importers.opendss.properties import BadProperty, number_of, text_of

_KM_PER_UNIT = {
    "mi": 1.609344,
    "kft": 0.3048,
    "km": 1.0,
    "m": 1e-3,
    "ft": 3.048e-4,
    "in": 2.54e-5,
    "cm": 1e-5,
    "mm": 1e-6,
}
_PROTECTION: dict[str, SwitchKind] = {"fuse": "fuse", "relay": "breaker", "recloser": "breaker"}
_OPEN = 1  # among the action codes
_BRANCHES = ("line", "transformer", "reactor", "capacitor", "autotrans")
_TYPES: tuple[Record, ...] = (
    {"id": "dss_mv_line", "per": "km", "exposed": True, "voltage": "mv"},
    {"id": "dss_lv_line", "per": "km", "exposed": True, "voltage": "lv"},
    {"id": "dss_equipment", "per": "unit", "exposed": False, "voltage": "mv"},
)


class _Terminal(NamedTuple):
    segment: str
    bus: str


class CircuitReader:
    def __init__(self, circuit: Any, draft: Draft) -> None:
        self._circuit = circuit
        self._draft = draft
        self._terminals: dict[str, list[_Terminal]] = {}  # by branch. OpenDSS counts them from 1.
        self._switches: dict[str, Record] = {}
        self._electrical = BalancedEquivalent(circuit, draft)

    def read(self) -> None:
        for kind in _TYPES:
            self._draft.add("types", **kind, failure_rate=0, repair_h=0)
        names = [name.lower() for name in self._circuit.AllElementNames]
        # Branches go first, since fuses, relays and switch controls refer to them.
        for name in sorted(names, key=lambda name: name.partition(".")[0] not in _BRANCHES):
            self._circuit.SetActiveElement(name)
            kind = name.partition(".")[0]
            element = self._circuit.ActiveCktElement
            buses = [bus.partition(".")[0].lower() for bus in element.BusNames]
            if kind in _BRANCHES and len(set(buses)) > 1:
                self._add_branch(name, kind, element, buses)
            elif not element.Enabled:
                self._draft.left_out[f"disabled elements of the class {kind}"] += 1
            elif kind == "vsource":
                self._draft.add("sources", node=buses[0], **self._electrical.source(element))
            elif kind == "load":
                customers = int(number_of(element, "numcust"))
                kw = max(0.0, number_of(element, "kw"))
                self._draft.add(
                    "loads",
                    id=name.partition(".")[2],
                    node=buses[0],
                    customers=customers,
                    average_kw=kw,
                    **self._electrical.load(element),
                )
                self._draft.assumed["kW as a load's mean power, and as its peak"] += 1
            elif kind in _PROTECTION:
                self._add_protection(name, kind, element)
            elif kind == "swtcontrol":
                self._add_switch_control(name, element)
            else:
                self._draft.left_out[f"the class {kind}"] += 1
                self._draft.assumed["that a regulator's tap stays where the script sets it"] += (
                    kind == "regcontrol"
                )
        self._electrical.finish()

    def _add_branch(self, name: str, kind: str, element: Any, buses: list[str]) -> None:
        draft = self._draft
        is_enabled = element.Enabled
        is_switch = kind == "line" and text_of(element, "switch").startswith(
            ("y", "t")
        )  # yes, true
        opened = [n for n in range(len(buses)) if is_enabled and element.IsOpen(n + 1, 0)]
        faults = number_of(element, "faultrate") * number_of(element, "pctperm") / 100
        row: dict[str, Any] = {
            "type": "dss_equipment",
            "failure_rate": faults,
            "repair_h": number_of(element, "repair"),
        }
        row["status"] = "in" if is_enabled or is_switch else "out"
        if kind == "line":
            unit = text_of(element, "units")
            km = _KM_PER_UNIT.get(unit, 1.0)
            draft.assumed["km, where a line has no unit of length"] += (
                unit not in _KM_PER_UNIT and not is_switch
            )
            draft.assumed["that lines are overhead"] += 1
            self._circuit.SetActiveBus(buses[0])
            is_low_voltage = 0 < self._circuit.ActiveBus.kVBase < 0.6
            self._circuit.SetActiveElement(name)
            row |= {
                "type": "dss_lv_line" if is_low_voltage else "dss_mv_line",
                "failure_rate": faults / km,
            }
            row["length_km"] = number_of(element, "length") * km
            row |= self._electrical.line(
                element,
                length_km=row["length_km"],
                is_switch=is_switch,
                is_low_voltage=is_low_voltage,
            )
        elif kind == "reactor":
            row |= self._electrical.series_reactor(element)
        elif kind == "capacitor":
            draft.left_out["the reactance of series capacitors"] += 1
        # A three-winding transformer becomes two segments, T and T'. Only the first can fail.
        segments = {}
        for n, bus in enumerate(dict.fromkeys(bus for bus in buses if bus != buses[0])):
            segments[bus] = name + "'" * n
            segment = draft.add(
                "segments",
                id=segments[bus],
                from_node=buses[0],
                to_node=bus,
                **row | ({"failure_rate": 0} if n else {}),
            )
            if kind in ("transformer", "autotrans"):
                self._electrical.add_transformer(element, segment, is_auto=kind == "autotrans")
        self._terminals[name] = [_Terminal(segments.get(bus, name), bus) for bus in buses]
        if is_switch and not is_enabled:
            opened = [0, 1]
            draft.assumed["that a disabled switch is an open tie"] += 1
        for n in opened or ([0] if is_switch else []):
            self._add_disconnector(name, n + 1, bool(opened))

    def _add_protection(self, name: str, kind: str, element: Any) -> None:
        switched = text_of(element, "switchedobj") or text_of(element, "monitoredobj")
        if switched not in self._terminals:
            self._draft.left_out["protection of elements that are no branch"] += 1
            return
        end = self._terminals[switched][self._switched_terminal(element, switched) - 1]
        rating_a = number_of(element, "ratedcurrent") if kind == "fuse" else None
        is_open = text_of(element, "normal").lstrip("[").startswith("open")
        self._draft.add_switch(
            name,
            segment=end.segment,
            node=end.bus,
            kind=_PROTECTION[kind],
            is_open=is_open,
            rating_a=rating_a,
        )

    def _add_switch_control(self, name: str, element: Any) -> None:
        """OpenDSS moves the switch only when it solves, so the control tells its position."""
        switched = text_of(element, "switchedobj")
        if switched not in self._terminals:
            self._draft.left_out["switch controls of elements that are no branch"] += 1
            return
        terminal = self._switched_terminal(element, switched)
        will_open = text_of(element, "action").startswith("o")
        controls = self._circuit.SwtControls
        controls.Name = name.partition(".")[2]
        is_normally_open = controls.NormalState == _OPEN
        self._draft.assumed["open, where a switch control's normal and action differ"] += (
            will_open != is_normally_open
        )
        is_open = will_open or is_normally_open
        switch = f"{switched}/{terminal}"
        if switch in self._switches:
            self._switches[switch]["open"] = self._switches[switch]["open"] or is_open
        else:
            self._add_disconnector(switched, terminal, is_open)

    def _add_disconnector(self, branch: str, terminal: int, is_open: bool) -> None:
        name = f"{branch}/{terminal}"
        end = self._terminals[branch][terminal - 1]
        self._draft.add_switch(
            name, segment=end.segment, node=end.bus, kind="disconnector", is_open=is_open
        )
        self._switches[name] = self._draft.rows["switches"][-1]

    def _switched_terminal(self, element: Any, switched: str) -> int:
        terminal = int(number_of(element, "switchedterm"))
        count = len(self._terminals[switched])
        if not 1 <= terminal <= count:
            raise BadProperty(element, "switchedterm", f"a terminal of {switched}, 1 to {count}")
        return terminal
