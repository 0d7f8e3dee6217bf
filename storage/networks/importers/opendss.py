"""Reads an OpenDSS circuit, with its own fault rates, through dss-python.

Scripts also solve, plot, write files and run programs, and were often written where the letter
case of file names does not count. So they are followed here, and only definitions are passed on.
"""

import re
from collections.abc import Iterator
from contextlib import chdir, suppress
from math import isfinite, nan
from pathlib import Path
from typing import Any, NamedTuple

from planner.model.problems import OperationError
from planner.model.table import Record
from planner.model.units import SwitchKind
from storage.networks.draft import Draft
from storage.networks.importer import Importer, with_suffix
from storage.tables.options import ReadOptions
from storage.tables.text import read_text, refusal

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
_DEFINING_VERBS = {
    "new",
    "edit",
    "more",
    "m",
    "~",
    "clear",
    "open",
    "close",
    "enable",
    "disable",
    "batchedit",
    "select",
    "var",
}
_VOLTAGE_BASES = re.compile(
    r"calcv\w*$|set\s+(voltagebases|defaultbasefrequency)\s*=\s*([\[(\"'][^\])\"']*[\])\"']|[\d.]+)$",
    re.IGNORECASE,
)
_INCLUDE = re.compile(r"(redirect|compile)\s*[\[(\"']?(.+?)[\])\"']?$", re.IGNORECASE)
# These write files or load program code.
_UNSAFE_PROPERTIES = re.compile(
    r"\b(act\w*\s*=\s*\S*save\w*|debugtrace\s*=\s*\S+|(user|shaft)model\s*=\s*\S+)", re.IGNORECASE
)
_MOST_NESTED = 30
_BLOCK_COMMENT = re.compile(r"(?ms)^\s*/\*.*?\*/")


class _Command(NamedTuple):
    file: Path
    line: int
    text: str


class _Terminal(NamedTuple):
    segment: str
    bus: str


def read_opendss(path: Path, options: ReadOptions) -> Draft:
    try:
        from dss import DSS, DSSException
    except ImportError:
        raise OperationError(
            'Reading OpenDSS needs dss-python. Install gridrisk with its extra: ".[opendss]".'
        ) from None
    with chdir(Path.cwd()):  # a new engine moves the process to where the library was loaded
        engine = DSS.NewContext()
    draft = Draft()
    engine.AllowDOScmd = engine.AllowEditor = engine.AllowForms = engine.AllowChangeDir = False
    folder = None
    place = str(path)
    try:
        for command in _commands(path, options, draft):
            place = f"{command.file}, line {command.line}"
            if folder != command.file.parent or command.text.lower() == "clear":
                folder = command.file.parent
                engine.DataPath = str(folder.absolute())
            engine.Text.Command = command.text
        place = str(path)
        engine.Text.Command = "makebuslist"
        _CircuitReader(engine.ActiveCircuit, draft).read()
    except DSSException as failure:
        raise refusal(place, f"OpenDSS says: {' '.join(str(failure).split())}") from None
    except _BadProperty as failure:
        raise refusal(path, str(failure)) from None
    return draft


def _commands(path: Path, options: ReadOptions, draft: Draft, depth: int = 0) -> Iterator[_Command]:
    """The commands that define the circuit, in a script and in those that it redirects to."""
    if depth > _MOST_NESTED:
        raise refusal(path, "redirects to itself.")
    # A block comment leaves its line ends behind, so that the lines keep their numbers.
    text = _BLOCK_COMMENT.sub(
        lambda block: "\n" * block[0].count("\n"), read_text(path, options).text
    )
    for number, whole in enumerate(text.splitlines(), start=1):
        line = re.split(r"!|//", whole, maxsplit=1)[0].strip()
        verb = re.split(r"[\s=]", line, maxsplit=1)[0].lower()
        if include := _INCLUDE.fullmatch(line):
            yield from _commands(
                _included_file(path, include[2], number), options, draft, depth + 1
            )
        elif (
            verb in _DEFINING_VERBS
            or verb.startswith("~")
            or _VOLTAGE_BASES.match(line)
            or ("." in verb and "=" in line)  # as in line.a.length=2
        ):
            yield _Command(path, number, _UNSAFE_PROPERTIES.sub("", line))
        elif line:
            draft.left_out[f"the command {verb}"] += 1


def _included_file(script: Path, name: str, line: int) -> Path:
    """Found as Windows would find it: with backslashes, and in any letter case."""
    found = script.parent
    for part in Path(name.strip().replace("\\", "/")).parts:
        if not (found / part).exists() and found.is_dir():
            part = next(
                (other.name for other in found.iterdir() if other.name.lower() == part.lower()),
                part,
            )
        found /= part
    if not found.is_file():
        raise refusal(f"{script}, line {line}", f"'{name}' is not there.")
    return found


class _BadProperty(Exception):
    def __init__(self, element: Any, name: str, demand: str) -> None:
        super().__init__(f"{name} of {element.Name} must be {demand}. Correct it in the script.")


class _CircuitReader:
    def __init__(self, circuit: Any, draft: Draft) -> None:
        self._circuit = circuit
        self._draft = draft
        self._terminals: dict[str, list[_Terminal]] = {}  # by branch. OpenDSS counts them from 1.
        self._switches: dict[str, Record] = {}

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
                self._draft.add("sources", node=buses[0])
            elif kind == "load":
                customers = int(_number(element, "numcust"))
                kw = max(0.0, _number(element, "kw"))
                self._draft.add(
                    "loads",
                    id=name.partition(".")[2],
                    node=buses[0],
                    customers=customers,
                    average_kw=kw,
                )
                self._draft.assumed["kW as a load's mean power"] += 1
            elif kind in _PROTECTION:
                self._add_protection(name, kind, element)
            elif kind == "swtcontrol":
                self._add_switch_control(name, element)
            else:
                self._draft.left_out[f"the class {kind}"] += 1

    def _add_branch(self, name: str, kind: str, element: Any, buses: list[str]) -> None:
        draft = self._draft
        is_enabled = element.Enabled
        is_switch = kind == "line" and _text(element, "switch").startswith(("y", "t"))  # yes, true
        opened = [n for n in range(len(buses)) if is_enabled and element.IsOpen(n + 1, 0)]
        faults = _number(element, "faultrate") * _number(element, "pctperm") / 100
        row: dict[str, Any] = {
            "type": "dss_equipment",
            "failure_rate": faults,
            "repair_h": _number(element, "repair"),
        }
        row["status"] = "in" if is_enabled or is_switch else "out"
        if kind == "line":
            unit = _text(element, "units")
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
            row["length_km"] = _number(element, "length") * km
        elif kind in ("transformer", "autotrans"):
            row["rating_kva"] = _number(element, "kva") or None
        # A three-winding transformer becomes two segments, T and T'. Only the first can fail.
        segments = {}
        for n, bus in enumerate(dict.fromkeys(bus for bus in buses if bus != buses[0])):
            segments[bus] = name + "'" * n
            draft.add(
                "segments",
                id=segments[bus],
                from_node=buses[0],
                to_node=bus,
                **row | ({"failure_rate": 0} if n else {}),
            )
        self._terminals[name] = [_Terminal(segments.get(bus, name), bus) for bus in buses]
        if is_switch and not is_enabled:
            opened = [0, 1]
            draft.assumed["that a disabled switch is an open tie"] += 1
        for n in opened or ([0] if is_switch else []):
            self._add_disconnector(name, n + 1, bool(opened))

    def _add_protection(self, name: str, kind: str, element: Any) -> None:
        switched = _text(element, "switchedobj") or _text(element, "monitoredobj")
        if switched not in self._terminals:
            self._draft.left_out["protection of elements that are no branch"] += 1
            return
        end = self._terminals[switched][self._switched_terminal(element, switched) - 1]
        rating_a = _number(element, "ratedcurrent") if kind == "fuse" else None
        is_open = _text(element, "normal").lstrip("[").startswith("open")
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
        switched = _text(element, "switchedobj")
        if switched not in self._terminals:
            self._draft.left_out["switch controls of elements that are no branch"] += 1
            return
        terminal = self._switched_terminal(element, switched)
        will_open = _text(element, "action").startswith("o")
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
        terminal = int(_number(element, "switchedterm"))
        count = len(self._terminals[switched])
        if not 1 <= terminal <= count:
            raise _BadProperty(element, "switchedterm", f"a terminal of {switched}, 1 to {count}")
        return terminal


def _text(element: Any, name: str) -> str:
    return str(element.Properties(name).Val).lower()


def _number(element: Any, name: str) -> float:
    value = nan
    with suppress(ValueError):
        value = float(element.Properties(name).Val or 0)
    if not isfinite(value):
        raise _BadProperty(element, name, "a number")
    return value


IMPORTER = Importer(takes="OpenDSS's .dss", recognises=with_suffix(".dss"), read=read_opendss)
