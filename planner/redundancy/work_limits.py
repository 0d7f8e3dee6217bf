"""Whether the network keeps its voltages and currents within limits, as it is switched for work."""

from dataclasses import dataclass, replace

import numpy as np

from planner.backfeed.check import FeedCheck, feed_check
from planner.electrical.defects import data_defects
from planner.electrical.limits import Limit
from planner.electrical.solved import solved
from planner.model.arrays import Indices
from planner.model.links import nodes, switch_segments
from planner.model.network import Network
from planner.model.states import Arrangement


@dataclass(frozen=True, kw_only=True)
class WorkCheck:
    is_checked: bool  # False if the data does not allow a load flow
    limit: Limit | None = None  # the worst that is broken


UNCHECKED = WorkCheck(is_checked=False)


def check_work(network: Network, before: Arrangement, during: Arrangement) -> WorkCheck:
    """At peak load. What was out of limits before counts only if the work makes it worse."""
    if (check := feed_check(network, during)) is None:
        return UNCHECKED
    check = replace(check, normal=solved(network, before, "peak"))
    own = _areas_touched(network, check, before, during)
    stations = sorted({station for area in own.tolist() for station in check.stations_of(area)})
    defects = data_defects(network, during)
    involved = np.union1d(own, np.array(stations, np.intp))

    # A station with an impedance passes the change on to its other feeders. Those that have no
    # load flow of their own count only as a load.
    known = check.areas
    weak = np.array([station for station in stations if not check.is_stiff[station]], np.intp)
    fed = known.head_area[check.heads_by_station.of_all(weak)]
    had_flow = np.isin(fed, known.of_node[~np.isnan(check.normal.voltage_pu)])
    neighbours = fed[had_flow & ~np.isin(fed, list(defects))]
    sections = known.sections.of_all(np.union1d(involved, neighbours))

    points = check.points
    is_inside = np.isin(points.one, sections) & np.isin(points.other, sections)
    closed = np.flatnonzero(is_inside & (points.closes_at_h < 0))
    limit = check.limit(sections, closed, stations=stations, load_change_mva={})
    if limit and limit.kind == "two_levels":
        earlier = data_defects(network, before).values()
        if not any(limit.target in defect.segments for defect in earlier):
            return WorkCheck(is_checked=True, limit=limit)  # it is a tie that joins them
    if defects.keys() & set(involved.tolist()):
        return UNCHECKED
    return WorkCheck(is_checked=True, limit=limit)


def _areas_touched(
    network: Network, check: FeedCheck, before: Arrangement, during: Arrangement
) -> Indices:
    """Those with supply at an end of the segment that is out, or of a tie that is closed."""
    out = network.segments.rows_of(sorted(during.segments_out - before.segments_out))
    ties = network.switches.rows_of(sorted(during.switches_closed - before.switches_closed))
    ends = nodes(network).of_end.reshape(2, -1)[:, np.append(out, switch_segments(network)[ties])]
    touched: Indices = np.unique(check.areas.of_node[ends])
    return touched[check.areas.is_supplied[touched]]
