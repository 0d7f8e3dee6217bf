"""The reasons and assumptions of the shock analysis, in words."""

from collections.abc import Mapping
from math import isinf
from typing import Any

from planner.model.arrays import Array
from planner.model.numbers import significant
from planner.model.problems import counted, some_of
from planner.model.settings.shock import ShockSettings
from planner.shock.flow_chart import Exit
from planner.shock.fuse_checks import Concern
from planner.shock.survey import SCREENS, Assumption, Screen


def reason(
    way_out: Exit, fuse: Mapping[str, Any], screens_passed: int, rules: ShockSettings
) -> str:
    match way_out:
        case "never_clears":
            estimate = " (estimated)" if fuse["estimated"] else ""
            if isinf(fuse["longest_s"]):
                return f"The fault current{estimate} is too low to be sure of melting the fuse."
            return (
                f"A fault lasts {significant(fuse['longest_s'])} s{estimate}, over "
                f"{rules.no_disconnection_s:g} s: the fuse may never blow."
            )
        case "slow_service_line":
            return f"A service line is not shown to clear within {rules.service_line_s:g} s."
        case "no_stretch":
            none_passes: dict[Screen, str] = {
                "exposed": "No segment is exposed overhead line.",
                "rural": "No overhead segment is rural.",
                "old": f"No rural overhead segment was built before {rules.built_before}.",
                "slow": f"Its old rural overhead line clears within {rules.slow_s:g} s.",
            }
            return none_passes[SCREENS[screens_passed]]
        case "rare" if isinf(fuse["comparison_years"]):
            return "Nobody can get a shock: all are bonded, or no faults or contacts are expected."
        case "rare":
            return f"{_years(fuse)}, at or above the accepted {rules.accepted_years:g}."
        case "safe_voltage":
            volts = fuse["touch_voltage_v"]
            return f"The touch voltage, {volts:.3g} V, is {rules.safe_voltage_v:g} V or less."
        case "safe_current":
            return f"The body current, {_current(fuse)}, is {rules.safe_current_ma:g} mA or less."
    return (
        f"{_years(fuse)}, below the accepted {rules.accepted_years:g}, and {_current(fuse)} "
        f"through the body, above {rules.safe_current_ma:g} mA."
    )


def assumptions(made: list[Assumption], rules: ShockSettings) -> list[str]:
    texts: dict[Assumption, str] = {
        "voltage": "low voltage (the type's voltage is empty)",
        "exposed": "overhead line (the type's exposed is empty)",
        "rural": "rural (rural is empty)",
        "built_year": f"built before {rules.built_before} (built_year is empty)",
        "time": f"slower than {rules.slow_s:g} s, and at least {rules.unknown_mean_s:g} s on "
        "average unless a mean is given (time unknown)",
        "service_time": f"a service line slower than {rules.service_line_s:g} s (time unknown)",
        "unchecked_time": f"the fuse does blow within {rules.no_disconnection_s:g} s, which could "
        "not be checked (give disconnection_s; an estimate needs one fuse with a curve for its "
        "rating_a, and every conductor back to the transformer)",
        "estimate": "times estimated from fuse and conductor",
        "at_least": "the real time is longer still (a loop, a missing conductor, no fuse curve, "
        "or no rating_a, for which the smallest standard fuse stands in)",
        "transformer": f"a {rules.transformer_kva:g} kVA transformer (no rating_kva)",
        "transformer_impedance": f"{100 * rules.transformer_impedance:g} % impedance in the "
        "transformer (no impedance_pct)",
        "stiff_grid": "a stiff grid (short_circuit_mva or a rating_kva is empty)",
        "mv_voltage": f"{rules.mv_kv:g} kV ahead of the transformer (no voltage is stated)",
        "mv_conductor": f"{rules.mv_conductor} ahead of the transformer (no conductor)",
        "reactance": "typical reactance (no x_ohm_per_km)",
        "touch_voltage": f"{rules.touch_voltage_v:g} V touch voltage",
        "raised_touch_voltage": "the highest touch voltage that its thinnest PEN or its voltage "
        "level can give (the data does not settle it)",
        "pen_drop": "the PEN's whole drop as touch voltage (its earthing is not known)",
        "electrodes": "no other earth on the PEN than those with an earth_ohm",
        "neighbours": "an unbonded customer on another main, since the station's earth rises too",
        "customers": "an unbonded customer (no load with customers depends on this fuse)",
        "bonded": "no bonding (bonded is empty)",
        "floor": f"{rules.floor} floor",
        "dwelling": "the kind of dwelling most at risk (dwelling is empty)",
    }
    return [texts[name] for name in made]


def concern(name: Concern, fuse: Mapping[str, Any], rules: ShockSettings) -> str:
    """`fuse` holds its figures, and those of `FuseChecks`."""
    match name:
        case "overloaded":
            return (
                f"Its peak load, {significant(fuse['peak_a'])} A, is above its rating of "
                f"{fuse['rating_a']:g} A. Check the load, or divide it between more fuses."
            )
        case "not_selective":
            return (
                f"At {fuse['rating_a']:g} A it is not selective with {fuse['rival_id']} "
                f"({fuse['rival_a']:g} A). The fuse nearer the source must be "
                f"{rules.selectivity_ratio:g} times the other, or it may blow too."
            )
        case "time_in_doubt":
            seconds = fuse["doubted_calculated_s"]
            found = "no sure melting" if isinf(seconds) else f"{significant(seconds)} s"
            return (
                f"The time given for {fuse['doubted_id']}, {fuse['doubted_given_s']:g} s, is used, "
                f"but fuse and conductor give {found}. Have it checked, or clear disconnection_s."
            )
        case "data_in_doubt":
            return (
                f"Too small to be true, and so taken as unknown: {fuse['small_values']}. "
                "Check the value and its unit, on the segment or its type."
            )
    if rules.body_percentile == 5:
        return "It passes on the guideline's body impedances. IEC's 5 % row is not known here."
    return (
        "It passes on the guideline's body impedances, and fails on IEC's (shock.body_impedance)."
    )


def concern_note(name: Concern, ids: Array, rules: ShockSettings) -> str:
    headings: dict[Concern, str] = {
        "overloaded": "Rated below the peak load",
        "not_selective": f"Not selective, by {rules.selectivity_ratio:g} to 1",
        "time_in_doubt": "A given time is used, though fuse and conductor give a longer one",
        "data_in_doubt": "An impedance is too small to be true, and is taken as unknown",
        "depends_on_body_impedance": "The verdict may depend on shock.body_impedance",
    }
    return f"{headings[name]}: {counted(len(ids), 'fuse')} ({some_of(ids)})."


def screen_failures(rules: ShockSettings) -> dict[Screen, str]:
    return {
        "exposed": "not overhead",
        "rural": "not rural",
        "old": f"built {rules.built_before} or later",
        "slow": f"within {rules.slow_s:g} s",
    }


def caveat(rules: ShockSettings) -> str:
    level = f"The accepted level is {rules.accepted_years:g} years"
    if rules.accepted_years == ShockSettings().accepted_years:
        level += ", an example: each utility sets its own (shock.accepted_years)"
    return f"These are comparison figures, not a safety certificate. {level}."


def _years(fuse: Mapping[str, Any]) -> str:
    return f"{significant(fuse['comparison_years'])} comparison years"


def _current(fuse: Mapping[str, Any]) -> str:
    return f"{significant(max(fuse['hand_to_hand_ma'], fuse['hand_to_feet_ma']))} mA"
