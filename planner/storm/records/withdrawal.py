"""Takes back a false report, as if it had never been made. The journal still tells of it."""

from collections.abc import Sequence
from typing import Literal

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.storm.outages.log import with_log
from planner.switchgear.events import PATROLS, READINGS, Event, Kind, storms

ReportKind = Literal["fault", "trip", "call", "indicator", "patrol"]

_EVENTS: dict[ReportKind, tuple[Kind, ...]] = {
    "fault": ("report",),
    "trip": ("tripped",),
    "call": ("power_lost", "power_back"),
    "indicator": READINGS,
    "patrol": PATROLS,
}
_TABLES: dict[Kind, str] = {"report": "faults", "tripped": "operations"}  # the others are signs


def withdraw(
    network: Network, names: Sequence[str], kind: ReportKind | None = None
) -> list[Change]:
    """The latest report about each of these, in the latest storm."""
    events = [event for name in dict.fromkeys(names) for event in _latest(network, name, kind)]
    return with_log(network, [Change(_TABLES.get(e.kind, "signs"), e.record, None) for e in events])


def _latest(network: Network, name: str, wanted: ReportKind | None) -> list[Event]:
    """A load that has called again and again about one outage has all those calls withdrawn."""
    faults = network.tables["faults"]
    cleared = {key for key, at in zip(faults.ids, faults["cleared_at"], strict=True) if at}
    events = [
        e for e in (storms(network) or [[]])[-1] if e.kind != "report" or e.record not in cleared
    ]
    found = {
        kind: reports
        for kind, kinds in _EVENTS.items()
        if wanted in (None, kind)
        and (reports := [e for e in events if e.target == name and e.kind in kinds])
    }
    if not found:
        reported = [e.target for e in events if any(e.kind in kinds for kinds in _EVENTS.values())]
        raise InputError(
            f"The latest storm has no {wanted or 'standing'} report about '{name}'."
            + suggestion(name, dict.fromkeys(other for other in reported if other != name))
        )
    if len(found) > 1:
        raise InputError(f"{name} has reports of several kinds. Say which: {', '.join(found)}.")
    (reports,) = found.values()
    if reports[-1].kind != "power_lost":
        return reports[-1:]
    signs = network.tables["signs"]
    ends = {e.record: signs["resolved_at"][signs.index[e.record]] for e in reports}
    return [
        e for e in reports if e.kind == "power_lost" and ends[e.record] == ends[reports[-1].record]
    ]
