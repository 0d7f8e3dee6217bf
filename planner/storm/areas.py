"""The storm by area. An area is a feeder, as it is normally switched."""

import numpy as np

from planner.model.arrays import NONE, Columns, Floats, Indices, sums
from planner.model.network import Network
from planner.storm.report import StormReport
from planner.switchgear.grid import planned_arrangement
from planner.topology.supply import feeders


def by_area(network: Network, report: StormReport) -> Columns:
    """Those with a fault or anyone out, the most customers out first."""
    areas = feeders(network, planned_arrangement(network))
    loads = report.situation.loads
    names = np.append(areas.ids, "elsewhere")  # for what normally has no supply
    count = len(names)

    def area_of(feeder: Indices) -> Indices:
        return np.where(feeder == NONE, count - 1, feeder)

    def largest(values: Floats) -> Floats:
        found = np.full(count, -np.inf)
        np.maximum.at(found, of_load, values)
        return np.where(found == -np.inf, np.nan, found)

    of_load = area_of(areas.of_load[loads["row"]])
    out = loads["customers"]
    out_h = loads["out_h"]
    repairs = report.plan.repairs
    searches = report.plan.searches
    of_fault = area_of(areas.of_segment[network.segments.rows_of([r.segment for r in repairs])])
    of_search = area_of(areas.of_segment[[int(each.search.fault.rows[0]) for each in searches]])
    has_crew = [repair.is_begun for repair in repairs] + [each.is_begun for each in searches]
    columns = {
        "id": names,
        "customers": sums(area_of(areas.of_load), network.loads["customers"], count),
        "customers_out": sums(of_load, out, count),
        "longest_h": largest(out_h),
        "over_12_h": sums(of_load, out * (out_h >= 12), count),
        "over_24_h": sums(of_load, out * (out_h > 24), count),
        "faults": np.bincount(of_fault, minlength=count),
        "not_found": np.bincount(of_search, minlength=count),
        "crews_at_work": np.bincount(
            np.append(of_fault, of_search)[np.array(has_crew, np.bool_)], minlength=count
        ),
        "earliest_s": largest(report.earliest_s),  # for the last of its customers
        "latest_s": largest(report.latest_s),
        "compensation": sums(of_load, loads["compensation"], count),
    }
    affected = np.flatnonzero(columns["customers_out"] + columns["faults"] + columns["not_found"])
    affected = affected[np.argsort(-columns["customers_out"][affected], kind="stable")]
    return {name: column[affected] for name, column in columns.items()}
