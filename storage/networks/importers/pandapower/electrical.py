"""The electrical data in a row of one of pandapower's tables, as our columns."""

from collections.abc import Mapping, Sequence
from math import inf, isnan, nan
from typing import Any, Literal

from planner.electrical.transformers import HIGHEST_LOW_VOLTAGE_KV
from planner.model.table import Record
from storage.networks.draft import Draft
from storage.networks.nameplates import Nameplate, Winding

Row = Mapping[str, Any]
Buses = Mapping[int, Row]
Side = Literal["hv", "mv", "lv"]


def number_in(row: Row, column: str) -> float | None:
    """None for an empty cell. What is no number gives NaN, which the draft leaves out."""
    cell = row.get(column)
    if cell is None or (isinstance(cell, float) and isnan(cell)):
        return None
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return nan


def _number_or(default: float, row: Row, column: str) -> float:
    value = number_in(row, column)
    return default if value is None else value


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


def circuits(row: Row) -> float:
    """How many lines or transformers in parallel the row stands for."""
    count = _number_or(1, row, "parallel")
    return count if count >= 1 else 1


def source_values(draft: Draft, grids: Sequence[Row], buses: Buses) -> dict[int, Record]:
    """By bus. Of several grids at one bus, the first counts."""
    sources: dict[int, Record] = {}
    for row in grids:
        if row["bus"] in sources:
            draft.left_out["further grids at a bus that has one"] += 1
            continue
        least_mva = number_in(row, "s_sc_min_mva")
        mva = least_mva or number_in(row, "s_sc_max_mva")
        sources[row["bus"]] = {
            "voltage_kv": number_in(buses[row["bus"]], "vn_kv"),
            "voltage_pu": number_in(row, "vm_pu"),
            "short_circuit_mva": mva,
            "r_over_x": number_in(row, "rx_min" if least_mva else "rx_max"),
        }
        draft.assumed["s_sc_max_mva, where a grid has no s_sc_min_mva"] += bool(
            mva and not least_mva
        )
        draft.assumed[
            "that vm_pu lies behind a grid's short-circuit impedance, so that voltages are lower "
            "than pandapower's. For the same ones, empty the source's short_circuit_mva"
        ] += bool(mva)
    if len({_number_or(0, row, "va_degree") for row in grids}) > 1:
        draft.left_out["the angles between the grids' voltages"] += len(grids)
    return sources


def load_values(draft: Draft, row: Row) -> Record:
    kw = 1000 * row["p_mw"] * row.get("scaling", 1)
    kvar = _times(number_in(row, "q_mvar"), 1000 * row.get("scaling", 1))
    draft.assumed["constant power, where a load depends on the voltage"] += any(
        number_in(row, column) for column in row if str(column).startswith(("const_z", "const_i"))
    )
    factor = None if kvar is None else draft.power_factor(kw, kvar)
    return {"peak_kw": round(max(0.0, kw), 6), "power_factor": factor}


def line_values(draft: Draft, row: Row, buses: Buses) -> Record:
    count = circuits(row)
    r = _times(number_in(row, "r_ohm_per_km"), 1 / count)
    x = _times(number_in(row, "x_ohm_per_km"), 1 / count)
    derating = _number_or(1, row, "df")
    values: Record = {
        "r_ohm_per_km": r,
        "x_ohm_per_km": x,
        "c_nf_per_km": _times(number_in(row, "c_nf_per_km"), count),
        "max_a": _times(number_in(row, "max_i_ka"), 1000 * count * derating),
    }
    draft.left_out["the conductance of lines, g_us_per_km"] += bool(number_in(row, "g_us_per_km"))
    kv = buses[row["from_bus"]]["vn_kv"]
    draft.assumed["one rated voltage, where a line joins buses of different vn_kv"] += kv != buses[
        row["to_bus"]
    ].get("vn_kv")
    if kv >= HIGHEST_LOW_VOLTAGE_KV or not r:
        return values

    # The zero-sequence current of all three phases returns in the PEN: Z₀ = Z₁ + 3 Z_pen.
    r0 = _number_or(nan, row, "r0_ohm_per_km") / count
    x0 = _number_or(nan, row, "x0_ohm_per_km") / count
    if r0 > r:
        values["pen_r_ohm_per_km"] = (r0 - r) / 3
        if x is not None and x0 >= x:
            values["pen_x_ohm_per_km"] = (x0 - x) / 3
    else:
        draft.assumed["a PEN like the phase conductor"] += 1
    return values


def impedance_values(draft: Draft, row: Row, buses: Buses) -> Record:
    """Its segment is of a per-unit type, which counts as 1 km."""
    kv = _number_or(nan, buses[row["to_bus"]], "vn_kv")
    if kv != buses[row["from_bus"]].get("vn_kv"):
        draft.assumed["an ideal transformer, for an impedance between two voltage levels"] += 1
        return {"secondary_kv": kv}
    base_ohm = kv * kv / (number_in(row, "sn_mva") or nan)
    return {
        "r_ohm_per_km": _times(number_in(row, "rft_pu"), base_ohm),
        "x_ohm_per_km": _times(number_in(row, "xft_pu"), base_ohm),
    }


def coupler_values(draft: Draft, row: Row) -> Record:
    draft.left_out["the impedance of switches, z_ohm"] += bool(number_in(row, "z_ohm"))
    return {"max_a": _times(number_in(row, "in_ka"), 1000)}


def nameplate(draft: Draft, row: Row, buses: Buses, *, segment: Record, far_bus: int) -> Nameplate:
    """Of a transformer, or of the pair of windings between the high side and `far_bus`."""
    side: Side = "lv" if far_bus == row.get("lv_bus") else "mv"
    if "mv_bus" in row:
        # vk_hv_percent is between hv and mv, and vk_lv_percent between hv and lv.
        pair = "_lv" if side == "lv" else "_hv"
        mva = min(_number_or(inf, row, "sn_hv_mva"), _number_or(inf, row, f"sn_{side}_mva"))
        core_share = 0.5
        draft.left_out["the load that a three-winding transformer's other side adds"] += (
            side == "lv"
        )
    else:
        pair = ""
        mva = _number_or(nan, row, "sn_mva")
        core_share = 1.0
    # A derated transformer is a smaller one with the same ohms.
    derating = _number_or(1, row, "df")
    draft.assumed["sn_mva × df as a derated transformer's rating"] += derating != 1
    draft.left_out["the phase shift and magnetising current of transformers"] += any(
        number_in(row, column) for column in ("shift_degree", f"shift_{side}_degree", "i0_percent")
    )
    return Nameplate(
        segment=segment,
        at_from_node=_winding(draft, row, buses, "hv"),
        at_to_node=_winding(draft, row, buses, side),
        rating_kva=1000 * mva * circuits(row) * derating,
        impedance=_times(number_in(row, f"vk{pair}_percent"), derating / 100),
        resistance=_times(number_in(row, f"vkr{pair}_percent"), derating / 100),
        no_load_loss_kw=_times(number_in(row, "pfe_kw"), circuits(row) * core_share),
    )


def _winding(draft: Draft, row: Row, buses: Buses, side: Side) -> Winding:
    bus_kv = _number_or(nan, buses[row[f"{side}_bus"]], "vn_kv")
    tap = 1.0
    for changer in ("tap", "tap2"):
        if row.get(f"{changer}_side") == side:
            tap *= _tap(draft, row, changer)
    return Winding(rated_kv=_number_or(bus_kv, row, f"vn_{side}_kv"), tap=tap, bus_kv=bus_kv)


def _tap(draft: Draft, row: Row, changer: str) -> float:
    """What the tap changer multiplies its winding's voltage by."""
    neutral = _number_or(0, row, f"{changer}_neutral")
    steps = _number_or(neutral, row, f"{changer}_pos") - neutral
    # Files from before pandapower 3 have no type. In later ones, a changer without one is idle.
    kind = row.get(f"{changer}_changer_type", "Ratio")
    shifts_phase = row.get(f"{changer}_phase_shifter") or number_in(row, f"{changer}_step_degree")
    if steps and (kind not in ("Ratio", "Symmetrical") or shifts_phase):
        draft.left_out["tap changers that shift the phase, or have no type"] += 1
        return 1.0
    draft.left_out["tables of how a tap changes the impedance"] += bool(
        number_in(row, f"{changer}_dependency_table")
    )
    return 1 + steps * _number_or(0, row, f"{changer}_step_percent") / 100
