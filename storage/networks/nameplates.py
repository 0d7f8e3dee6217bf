"""A transformer as other programs give it, and the columns that come to the same.

They give a rated voltage for each winding, which may differ from that of its bus. Our transformers
are rated for their buses, so the difference goes into `tap_ratio` and the impedance:

    m = a winding's rated voltage × its tap / its bus's rated voltage
    tap_ratio = m₂ / m₁      impedance_pct = the nameplate's × m₂²      with 2 for the secondary

A 20/0.42 kV transformer of 4 % on a 0.4 kV bus has a tap_ratio of 1.05, and 4.41 %.
"""

from collections import defaultdict, deque
from dataclasses import dataclass
from math import isclose, nan

from planner.electrical.levels import SAME_LEVEL
from planner.model.table import Record
from storage.networks.draft import Draft


@dataclass(frozen=True, kw_only=True)
class Winding:
    """Voltages are between phases. NaN is unknown."""

    rated_kv: float
    tap: float = 1.0
    bus_kv: float = nan

    @property
    def level_kv(self) -> float:
        """Of what it feeds."""
        return self.bus_kv if self.bus_kv > 0 else self.rated_kv


@dataclass(frozen=True, kw_only=True)
class Nameplate:
    segment: Record  # its row in the draft
    at_from_node: Winding
    at_to_node: Winding
    rating_kva: float
    # These two are shares of U²/S.
    impedance: float | None
    resistance: float | None
    no_load_loss_kw: float | None


def bus_kv_near(rated_kv: float, bus_kv: float) -> float:
    """A bus's stated voltage, or NaN if that is of another level than the winding."""
    return bus_kv if isclose(rated_kv, bus_kv, rel_tol=SAME_LEVEL) else nan


def fill_in_transformers(draft: Draft, nameplates: list[Nameplate]) -> None:
    """Call it last, since the sources and switches settle which side is the secondary."""
    reached = _reached_nodes(draft, nameplates) if nameplates else {}
    for plate in nameplates:
        segment = plate.segment
        at_from = reached.get(str(segment["from_node"]))
        at_to = reached.get(str(segment["to_node"]))
        is_turned = at_to is not None and (
            at_from is None or at_to.transformers < at_from.transformers
        )
        primary = plate.at_to_node if is_turned else plate.at_from_node
        secondary = plate.at_from_node if is_turned else plate.at_to_node
        at_primary = at_to if is_turned else at_from
        primary_kv = at_primary.kv if at_primary and at_primary.kv > 0 else primary.level_kv
        m1 = _share(primary.rated_kv * primary.tap, primary_kv)
        m2 = _share(secondary.rated_kv * secondary.tap, secondary.level_kv)
        segment["rating_kva"] = plate.rating_kva
        segment["secondary_kv"] = secondary.level_kv
        segment["tap_ratio"] = _share(m2, m1)
        if plate.impedance is not None:
            segment["impedance_pct"] = 100 * plate.impedance * m2 * m2
        if plate.resistance is not None:
            segment["load_loss_kw"] = plate.rating_kva * plate.resistance * m2 * m2
        if plate.no_load_loss_kw is not None:
            segment["no_load_loss_kw"] = _share(plate.no_load_loss_kw, m2 * m2)


def _share(part: float, whole: float) -> float:
    """NaN in place of a division by 0. The draft then leaves the value out, with a note."""
    return part / whole if whole else nan


@dataclass(frozen=True, kw_only=True)
class _Reached:
    transformers: int  # the fewest between the node and a source
    kv: float


def _reached_nodes(draft: Draft, nameplates: list[Nameplate]) -> dict[str, _Reached]:
    """Those that have supply on the normal switching."""
    opened = {row["segment"] for row in draft.rows.get("switches", ()) if row["open"]}
    plate_of = {plate.segment["id"]: plate for plate in nameplates}
    # By node: the nodes next to it, each with its winding if a transformer lies between.
    beside: dict[str, list[tuple[str, Winding | None]]] = defaultdict(list)
    for row in draft.rows["segments"]:
        if row["status"] == "in" and row["id"] not in opened:
            plate = plate_of.get(row["id"])
            from_node = str(row["from_node"])
            to_node = str(row["to_node"])
            beside[from_node].append((to_node, plate.at_to_node if plate else None))
            beside[to_node].append((from_node, plate.at_from_node if plate else None))

    reached: dict[str, _Reached] = {}
    waiting = deque(
        (str(row["node"]), _Reached(transformers=0, kv=float(row.get("voltage_kv") or nan)))
        for row in draft.rows.get("sources", ())
    )
    while waiting:
        node, how = waiting.popleft()
        if node in reached:
            continue
        reached[node] = how
        for other, winding in beside[node]:
            if winding is None:  # to the front, so that one level is finished before the next
                waiting.appendleft((other, how))
            else:
                beyond = _Reached(transformers=how.transformers + 1, kv=winding.level_kv)
                waiting.append((other, beyond))
    return reached
