"""The load flow of the network, a feeder, a segment or a load, in a sentence or two."""

import shlex
from math import isnan

from planner.flow.analysis import NO_VOLTAGE, Flow
from planner.flow.profile import far_nodes
from planner.model.links import load_nodes
from planner.model.network import Network
from planner.model.numbers import compact
from planner.model.problems import counted, some_of
from tui.sheets.flow import loading_text, voltage_text
from tui.sheets.link import Link
from tui.sheets.sheet import TonedText


def no_voltage_advice(network: Network) -> str:
    source = shlex.quote(network.sources.ids[0])
    return (
        f"{NO_VOLTAGE} Give each source its kV between phases, as in: "
        f"gridrisk set sources {source} voltage_kv=11"
    )


def summary(flow: Flow) -> TonedText:
    """What is wrong comes first, since the end of the line may be cut off."""
    system = flow.system
    parts = []
    if count := len(flow.violations["kind"]):
        parts.append(f"▲ {count:,} out of limits.")
    if len(unsolved := flow.feeders["id"][~flow.feeders["solved"]]):
        parts.append(f"? No load flow on {counted(len(unsolved), 'feeder')} ({some_of(unsolved)}).")
    is_well = not parts
    if (flow.feeders["solved"]).any():
        is_estimated = bool(flow.feeders["estimated"].any())
        lowest = voltage_text(system["lowest_voltage_pu"], is_estimated=is_estimated)
        figures = [f"lowest {lowest} pu"]
        if not isnan(system["highest_loading"]):
            loading = loading_text(system["highest_loading"], is_estimated=is_estimated)
            figures.append(f"highest loading {loading}")
        if not isnan(system["loss_kw"]):
            figures.append(f"losses {compact(round(system['loss_kw'], 3))} kW")
        parts.append(f"At {flow.level} load: {', '.join(figures)}.")
    return " ".join(parts) or "Nothing has supply.", "" if is_well else "bad" if count else "warn"


def flow_line(network: Network, flow: Flow, link: Link) -> TonedText | None:
    """None for a switch, and for what has no supply."""
    if link.kind == "feeder":
        return _feeder_line(flow, link.id)
    if link.kind == "segment":
        return _segment_line(network, flow, network.segments.index[link.id])
    if link.kind == "load":
        return _load_line(network, flow, network.loads.index[link.id])
    return None


def _feeder_line(flow: Flow, feeder: str) -> TonedText:
    row = flow.feeders["id"].tolist().index(feeder)
    own = {key: column[row] for key, column in flow.feeders.items()}
    if not own["solved"]:
        return f"? {own['note']}", "bad" if own["violations"] else "warn"
    is_estimated = bool(own["estimated"])
    figures = [f"{compact(own['load_kw'])} kW", f"losses {compact(round(own['loss_kw'], 3))} kW"]
    if own["lowest_node"]:
        lowest = voltage_text(own["lowest_voltage_pu"], is_estimated=is_estimated)
        figures.append(f"lowest {lowest} pu at {own['lowest_node']}")
    if own["most_loaded"]:
        loading = loading_text(own["highest_loading"], is_estimated=is_estimated)
        figures.append(f"highest loading {loading} on {own['most_loaded']}")
    warning = f"▲ {own['violations']:,} out of limits. " if own["violations"] else ""
    text = f"{warning}At {flow.level} load: {', '.join(figures)}. {own['note']}".strip()
    return text, "bad" if warning else "warn" if own["note"] else ""


def _segment_line(network: Network, flow: Flow, row: int) -> TonedText | None:
    own = {key: column[row] for key, column in flow.segments.items()}
    if own["feeder"] is None:
        return None
    if isnan(own["current_a"]):
        return _feeder_line(flow, own["feeder"])
    text = f"At {flow.level} load it carries {compact(round(own['current_a'], 3))} A"
    if not isnan(own["loading"]):
        loading = loading_text(own["loading"], is_estimated=bool(own["estimated"]))
        text += f", {loading} of {compact(own['rated_a'])} A"
    node = int(far_nodes(network, flow.conditions.arrangement)[row])
    text += f", and loses {compact(round(own['loss_kw'], 3))} kW."
    text += f" The voltage at {flow.nodes['id'][node]} is {_voltage(flow, node)}."
    return _with_warnings(text, flow, node, own["assumed"], is_overloaded=own["overloaded"])


def _load_line(network: Network, flow: Flow, row: int) -> TonedText | None:
    own = {key: column[row] for key, column in flow.loads.items()}
    if not own["supplied"]:
        return None
    if isnan(own["voltage_pu"]):
        return _feeder_line(flow, own["feeder"])
    node = int(load_nodes(network)[row])
    text = f"At {flow.level} load it draws {compact(own['load_kw'])} kW at {_voltage(flow, node)}."
    return _with_warnings(text, flow, node, own["assumed"], is_overloaded=False)


def _voltage(flow: Flow, node: int) -> str:
    voltage_pu = flow.nodes["voltage_pu"][node]
    per_unit = voltage_text(voltage_pu, is_estimated=bool(flow.nodes["estimated"][node]))
    return f"{per_unit} pu ({compact(voltage_pu * flow.nodes['rated_kv'][node])} kV)"


def _with_warnings(
    text: str, flow: Flow, node: int, assumed: str, *, is_overloaded: bool
) -> TonedText:
    warnings = {
        "▲ Overloaded.": is_overloaded,
        "▼ Low voltage.": flow.nodes["too_low"][node],
        "▲ High voltage.": flow.nodes["too_high"][node],
    }
    standing = [warning for warning, holds in warnings.items() if holds]
    parts = [*standing, text, f"Assumed: {assumed}." if assumed else ""]
    return " ".join(parts).strip(), "bad" if standing else ""
