"""The balanced three-phase equivalent of an OpenDSS circuit's elements, as our columns.

A line with n phases carries its power on those alone. The three-phase line with the same voltage
drop and the same loading has 3/n of its impedance, and n/3 of its capacitance and rated current.
"""

from collections import defaultdict
from dataclasses import replace
from math import hypot, isclose, nan, sqrt
from statistics import fmean
from typing import Any

import numpy as np

from planner.model.arrays import Array
from planner.model.fields import Value
from planner.model.table import Record
from storage.networks.draft import Draft
from storage.networks.importers.opendss.properties import numbers_of, words_of
from storage.networks.nameplates import Nameplate, Winding, bus_kv_near, fill_in_transformers

_PHASE_NODES = ("1", "2", "3")
_CONSTANT_POWER = 1  # among the load models
_PLAIN_REACTORS = (1, 2)  # given by their kvar, or by R and X
_MOST_R_OVER_X = 100.0
# What OpenDSS gives a line whose script says nothing.
_DEFAULT_X_OVER_R = 0.1206 / 0.058
_DEFAULT_MAX_A = 400.0
_SWITCH_OHM_PER_KM = 1.0


class BalancedEquivalent:
    """Each method takes the circuit's active element."""

    def __init__(self, circuit: Any, draft: Draft) -> None:
        self._circuit = circuit
        self._draft = draft
        self._nameplates: list[Nameplate] = []
        self._single_phase: dict[tuple[Value, Value], list[Nameplate]] = defaultdict(
            list
        )  # by buses
        self._frequency_hz = draft.frequency_hz = float(circuit.Solution.Frequency)

    def source(self, element: Any) -> Record:
        base_kv = _number(element, "basekv")
        kv = base_kv * sqrt(3) if element.NumPhases == 1 else base_kv
        r_ohm = _number(element, "r1")
        x_ohm = _number(element, "x1")
        ohm = hypot(r_ohm, x_ohm) * 3 / element.NumPhases
        return {
            "voltage_kv": kv,
            "voltage_pu": _number(element, "pu"),
            "short_circuit_mva": kv * kv / ohm if ohm else None,
            "r_over_x": min(r_ohm / x_ohm, _MOST_R_OVER_X) if x_ohm else _MOST_R_OVER_X,
        }

    def load(self, element: Any) -> Record:
        draft = self._draft
        kw = _number(element, "kw")
        draft.left_out["the unbalance of loads on one or two phases"] += element.NumPhases < 3
        draft.assumed["constant power, where a load depends on the voltage"] += (
            _number(element, "model") != _CONSTANT_POWER
        )
        factor = draft.power_factor(kw, _number(element, "kvar"))
        return {"peak_kw": max(0.0, kw), "power_factor": factor}

    def line(
        self, element: Any, *, length_km: float, is_switch: bool, is_low_voltage: bool
    ) -> Record:
        draft = self._draft
        line = self._circuit.Lines
        line.Name = element.Name.partition(".")[2]
        conductors = element.NumConductors
        is_phase = np.array([node in _PHASE_NODES for node in _nodes(element, 0)])
        phases = int(is_phase.sum())
        if not phases or not length_km > 0 or len(line.Rmatrix) != conductors**2:
            return {}
        draft.assumed["a three-phase equivalent for a line with fewer phases"] += phases < 3

        # These matrices have a row and a column for each conductor, and are per km.
        units_per_km = line.Length / length_km
        at_frequency = self._frequency_hz / (_number(element, "basefreq") or nan)
        with np.errstate(all="ignore"):
            impedance = (line.Rmatrix + 1j * at_frequency * line.Xmatrix) * units_per_km
            impedance = impedance.reshape(conductors, conductors)
            capacitance = line.Cmatrix.reshape(conductors, conductors) * units_per_km
            own, mutual = _own_and_mutual(_with_neutral_as_return(impedance, is_phase))
            own_c, mutual_c = _own_and_mutual(capacitance[np.ix_(is_phase, is_phase)])
        z1 = own - mutual
        if isclose(z1.imag, _DEFAULT_X_OVER_R * at_frequency * z1.real, rel_tol=1e-9) and z1:
            draft.left_out["OpenDSS's default impedance, where a line states none"] += 1
            return {}

        # The currents of two phases lie 120° apart, so each induces −½ of its own in the other.
        z = (own - mutual * (phases - 1) / 2) * 3 / phases
        if is_switch:  # OpenDSS makes up its length, so its ohms per km mean nothing
            z = complex(min(z.real, _SWITCH_OHM_PER_KM), min(z.imag, _SWITCH_OHM_PER_KM))
        values: Record = {
            "r_ohm_per_km": z.real,
            "x_ohm_per_km": z.imag,
            "c_nf_per_km": (own_c - mutual_c * (phases - 1) / 2).real * phases / 3,
            "max_a": line.NormAmps * phases / 3 or None,
        }
        draft.assumed[f"normamps where it is OpenDSS's default, {_DEFAULT_MAX_A:g} A"] += (
            line.NormAmps == _DEFAULT_MAX_A
        )
        if is_low_voltage and not is_switch:
            # The mutual impedance is that of the return path. It often includes the earth, or is
            # the engine's default, so it counts only where it is higher than the phase's.
            values["pen_r_ohm_per_km"] = max(mutual.real, z.real)
            values["pen_x_ohm_per_km"] = max(mutual.imag, z.imag)
            draft.assumed["a PEN like the phase conductor"] += mutual.real < 0.999 * z.real
        return values

    def series_reactor(self, element: Any) -> Record:
        """Its segment is of a per-unit type, which counts as 1 km."""
        reactor = self._circuit.Reactors
        reactor.Name = element.Name.partition(".")[2]
        if reactor.SpecType not in _PLAIN_REACTORS or reactor.Parallel:
            self._draft.left_out["the impedance of reactors that are not a plain R + jX"] += 1
            return {}
        return {
            "r_ohm_per_km": _number(element, "r") * 3 / element.NumPhases,
            "x_ohm_per_km": _number(element, "x") * 3 / element.NumPhases,
        }

    def add_transformer(self, element: Any, segment: Record, *, is_auto: bool) -> None:
        """The segment runs from the first winding to the one, or the two, at its to_node."""
        buses = [bus.partition(".")[0].lower() for bus in element.BusNames]
        far = [n for n, bus in enumerate(buses) if bus == segment["to_node"]]
        names = ("xhx", "xht", "xxt") if is_auto else ("xhl", "xht", "xlt")
        x12, x13, x23 = (_number(element, name) / 100 for name in names)
        # All of these are on the first winding's kVA.
        resistances = [percent / 100 for percent in numbers_of(element, "%rs")]
        ratings_kva = numbers_of(element, "kvas")
        if far == [1, 2]:  # a centre tap: each half carries half of the load
            r = resistances[0] + (resistances[1] + resistances[2]) / 4
            x = (x12 + x13) / 2 - x23 / 4
        else:
            r = resistances[0] + resistances[far[0]]
            x = {1: x12, 2: x13}.get(far[0], nan)
            self._draft.left_out["the load that a three-winding transformer's other side adds"] += (
                far[0] == 2
            )
        rating_kva = min(ratings_kva[0], sum(ratings_kva[n] for n in far))
        to_own_rating = rating_kva / (ratings_kva[0] or nan)
        core_kw = _number(element, "%noloadloss") / 100 * ratings_kva[0]
        self._draft.left_out["the phase shift and magnetising current of transformers"] += _number(
            element, "%imag"
        ) > 0 or "delta" in words_of(element, "conns")
        plate = Nameplate(
            segment=segment,
            at_from_node=self._winding(element, 0),
            at_to_node=self._winding(element, far[0]),
            rating_kva=rating_kva,
            impedance=hypot(r, x) * to_own_rating,
            resistance=r * to_own_rating,
            no_load_loss_kw=core_kw / (len(set(buses)) - 1),
        )
        self._nameplates.append(plate)
        if element.NumPhases == 1:
            self._single_phase[segment["from_node"], segment["to_node"]].append(plate)

    def finish(self) -> None:
        """In a bank, each unit has its own phase. Unequal taps would drive a current round it."""
        plates = {plate.segment["id"]: plate for plate in self._nameplates}
        for bank in self._single_phase.values():
            taps = [plate.at_to_node.tap / (plate.at_from_node.tap or nan) for plate in bank]
            if len(set(taps)) > 1:
                self._draft.assumed["the mean tap of a bank of single-phase transformers"] += 1
                for plate in bank:
                    far = replace(plate.at_to_node, tap=fmean(taps) * plate.at_from_node.tap)
                    plates[plate.segment["id"]] = replace(plate, at_to_node=far)
        fill_in_transformers(self._draft, list(plates.values()))

    def _winding(self, element: Any, number: int) -> Winding:
        """A single-phase winding's kV is across itself, and so is often from phase to neutral."""
        kv = numbers_of(element, "kvs")[number]
        is_between_phases = all(node in _PHASE_NODES for node in _nodes(element, number)[:2])
        if element.NumPhases == 1 and not is_between_phases:
            kv *= sqrt(3)
        tap = numbers_of(element, "taps")[number]
        self._circuit.SetActiveBus(element.BusNames[number].partition(".")[0])
        bus_kv = sqrt(3) * self._circuit.ActiveBus.kVBase
        return Winding(rated_kv=kv, tap=tap, bus_kv=bus_kv_near(kv, bus_kv))


def _number(element: Any, name: str) -> float:
    return next(iter(numbers_of(element, name)), nan)


def _nodes(element: Any, terminal: int) -> list[str]:
    """By conductor. A bus `a.2` names the first. The rest are the phases in turn, and then 0."""
    _, *named = element.BusNames[terminal].split(".")
    usual = [str(n + 1) if n < element.NumPhases else "0" for n in range(element.NumConductors)]
    return [*named, *usual[len(named) :]][: len(usual)]


def _with_neutral_as_return(impedance: Array, is_phase: Array) -> Array:
    """The phases' matrix. A neutral n adds z_nn − z_in − z_nj to each z_ij."""
    of_phases: Array = impedance[np.ix_(is_phase, is_phase)]
    if is_phase.all():
        return of_phases
    neutral = int(is_phase.argmin())
    coupling = impedance[is_phase, neutral]
    of_loops: Array = of_phases + impedance[neutral, neutral] - coupling - coupling[:, None]
    return of_loops


def _own_and_mutual(matrix: Array) -> tuple[complex, complex]:
    """The mean of the diagonal, and that of the rest, as if the line were transposed."""
    size = len(matrix)
    diagonal = complex(matrix.trace())
    return diagonal / size, (complex(matrix.sum()) - diagonal) / max(1, size * (size - 1))
