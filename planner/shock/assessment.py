"""The shock analysis: a verdict for each fuse that protects low-voltage segments."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from planner.electrical.per_unit import low_peak_notes
from planner.model.arrays import Array, Columns, Indices, Mask
from planner.model.network import Network, derived
from planner.model.problems import counted, some_of
from planner.model.results import short_repr
from planner.model.settings.shock import BodyImpedance, ShockSettings
from planner.model.states import Arrangement, Conditions
from planner.shock import wording
from planner.shock.body import HEART_CURRENT_RATIO, body_currents
from planner.shock.coincidence import comparison_years
from planner.shock.disconnection import disconnection
from planner.shock.flow_chart import FlowChart, Verdict
from planner.shock.fuse_checks import CONCERNS, fuse_checks
from planner.shock.protection import protection
from planner.shock.survey import Assumption, Survey, screens, survey
from planner.shock.touch_voltage import touch_voltages

VERDICTS: tuple[Verdict, ...] = get_args(Verdict)  # worst first


@dataclass(frozen=True, kw_only=True)
class ShockRisk:
    """`fuses` maps a column's name to an array, with NaN where a figure does not apply."""

    conditions: Conditions
    fuses: Columns
    notes: list[str]  # what was left out, then the warnings, and last the caveat
    is_incomplete: bool  # whether anything was left out, or passed on an unknown time
    rules: ShockSettings
    _exits: Array  # where each fuse left the flow chart
    _screens_passed: Array
    _assumed: dict[Assumption, Mask]
    _evidence: Columns  # for the warnings

    def __repr__(self) -> str:
        return short_repr(
            self,
            state=self.conditions.name,
            fuses=len(self.fuses["id"]),
            failing=int(self.failing.sum()),
        )

    def __len__(self) -> int:
        return len(self._exits)

    def reason(self, row: int) -> str:
        figures = {name: column[row] for name, column in self.fuses.items()}
        return wording.reason(self._exits[row], figures, int(self._screens_passed[row]), self.rules)

    def assumptions(self, row: int) -> list[str]:
        made = [name for name, applies in self._assumed.items() if applies[row]]
        return wording.assumptions(made, self.rules)

    def warnings(self, row: int) -> list[str]:
        """What else is wrong with a fuse, or casts doubt on its verdict."""
        if not (names := [name for name in CONCERNS if self.fuses[name][row]]):
            return []
        figures = {name: column[row] for name, column in (self.fuses | self._evidence).items()}
        return [wording.concern(name, figures, self.rules) for name in names]

    def worst_first(self) -> Indices:
        """The rows by verdict, then by fewest comparison years, then by most customers."""
        fuses = self.fuses
        severity = np.select([fuses["verdict"] == v for v in VERDICTS], range(len(VERDICTS)))
        return np.lexsort((-fuses["customers"], fuses["comparison_years"], severity))

    @property
    def failing(self) -> Mask:
        failing: Mask = (self.fuses["verdict"] == "action") | (self._exits == "never_clears")
        return failing


def assess_shock(network: Network, conditions: Conditions) -> ShockRisk:
    """Screens each fuse, and then tries the two paths: coincidence, and body current."""
    rules = network.settings.shock
    rows = protection(network, conditions.arrangement).fuses

    # 1. Each fuse's stretch and customers.
    found = survey(network, conditions.arrangement)

    # 2. Path 1: how often a fault and a contact coincide. The state scales both f1 and f2.
    state_factor = conditions.failure_factor * conditions.contact_factor
    coincidences = found.worst_coincidences * state_factor
    years = comparison_years(coincidences, rules)
    deaths = found.all_coincidences * state_factor * rules.fatal_share

    # 3. Path 2: the current through the body.
    currents = body_currents(found.touch_voltage_v, found.floor_ohm, rules)

    # 4. The verdict. A fault that may never clear has no duration to put in path 1's formula.
    chart = FlowChart(found, years, currents, rules)
    checks = fuse_checks(network, conditions.arrangement)
    fuses = {
        "id": network.switches.ids[rows],
        "verdict": chart.verdict,
        "rating_a": network.switches["rating_a"][rows],
        "customers": found.customers,
        "fault_current_a": found.fault_current_a,
        "longest_s": found.longest_s,
        "estimated": found.assumed["estimate"],
        "time_unknown": found.assumed["unchecked_time"],
        "stretch_km": found.stretch_km,
        "coincidences_per_year": np.where(chart.never_clears, np.nan, coincidences),
        "comparison_years": np.where(chart.never_clears, np.nan, years),
        "deaths_per_year": np.where(chart.never_clears, np.nan, deaths),
        "touch_voltage_v": found.touch_voltage_v,
        "hand_to_hand_ma": currents.hand_to_hand_ma,
        "hand_to_hand_as_to_feet_ma": currents.hand_to_hand_ma / HEART_CURRENT_RATIO,
        "hand_to_feet_ma": currents.hand_to_feet_ma,
        "depends_on_body_impedance": _depends_on_body_impedance(found, chart, rules),
        "peak_a": checks.peak_a,
        "overloaded": checks.overloaded,
        "not_selective": checks.not_selective,
        "time_in_doubt": checks.time_in_doubt,
        "data_in_doubt": checks.data_in_doubt,
    }
    notes = list(_left_out(network, conditions.arrangement))
    if unchecked := (fuses["time_unknown"] & chart.passes).sum():
        notes.append(
            f"Passed on an unknown time, and not checked against {rules.no_disconnection_s:g} s: "
            f"{counted(unchecked, 'fuse')}."
        )
    is_incomplete = bool(notes)
    if len(rows):
        notes += low_peak_notes(network)
    for name in CONCERNS:
        if fuses[name].any():
            notes.append(wording.concern_note(name, fuses["id"][fuses[name]], rules))
    notes.append(wording.caveat(rules))
    return ShockRisk(
        conditions=conditions,
        fuses=fuses,
        notes=notes,
        is_incomplete=is_incomplete,
        rules=rules,
        _exits=chart.exit,
        _screens_passed=found.screens_passed,
        _assumed=found.assumed,
        _evidence=checks.evidence,
    )


def _depends_on_body_impedance(found: Survey, chart: FlowChart, rules: ShockSettings) -> Mask:
    """By fuse: whether the body current decides, and passes on the guideline's table alone."""
    rows = np.flatnonzero(chart.rests_on_body_current)

    def passes(source: BodyImpedance) -> Mask:
        currents = body_currents(found.touch_voltage_v[rows], found.floor_ohm[rows], rules, source)
        return currents.highest_ma <= rules.safe_current_ma

    depends = np.zeros(len(chart.exit), np.bool_)
    depends[rows] = passes("guideline")
    if rules.body_percentile == 50:  # IEC's 5 % row is not known, so there any pass is in doubt
        depends[rows] &= ~passes("iec")
    return depends


def protected_segments(network: Network, conditions: Conditions, row: int) -> Columns:
    """The evidence for one row of `ShockRisk.fuses`: its segments, and how each was screened."""
    arrangement = conditions.arrangement
    segments = network.segments
    zones = protection(network, arrangement)
    times = disconnection(network, arrangement)
    rows = np.flatnonzero(zones.low_voltage & (zones.segment_zone == zones.fuse_zone[row]))
    fails = {screen: ~passes[rows] for screen, passes in screens(network, arrangement).items()}
    passes_all = ~np.any(list(fails.values()), axis=0)
    labels = wording.screen_failures(network.settings.shock)
    first_failure = np.select(
        list(fails.values()), [labels[screen] for screen in fails], default="in stretch"
    )
    return {
        "id": segments.ids[rows],
        "type": segments["type"][rows],
        "length_km": segments["length_km"][rows],
        "time_s": times.time_s[rows],
        "estimated": times.estimated[rows],
        "current_a": times.current_a[rows],
        "stretch_km": (segments["length_km"] * times.slow_share)[rows] * passes_all,
        "touch_voltage_v": np.where(
            passes_all, touch_voltages(network, arrangement).highest_v[rows], np.nan
        ),
        "screening": first_failure,
    }


@derived
def _left_out(network: Network, arrangement: Arrangement) -> list[str]:
    """Notes on the segments that get no verdict."""
    zones = protection(network, arrangement)
    ids = network.segments.ids
    notes = []
    unfused = zones.low_voltage & ~np.isin(zones.segment_zone, zones.fuse_zone)
    if unfused.any():
        notes.append(
            f"Not assessed, since no fuse protects them: "
            f"{counted(unfused.sum(), 'low-voltage segment')} ({some_of(ids[unfused])})."
        )
    if zones.dead.any():
        notes.append(
            "Not assessed while they are dead: "
            f"{counted(zones.dead.sum(), 'low-voltage segment')} ({some_of(ids[zones.dead])})."
        )
    unknown_voltage = zones.voltage_unknown & ~zones.low_voltage & ~zones.dead
    if unknown := set(network.segments["type"][unknown_voltage]):
        notes.append(
            f"Not assessed, since `voltage` is empty: type {some_of(sorted(unknown))}. "
            "Set it to lv or mv in the types table."
        )
    return notes
