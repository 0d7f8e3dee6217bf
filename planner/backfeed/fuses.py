"""The fuses that a back-feed must not overload, since they would cut off healthy customers too."""

from dataclasses import dataclass

import numpy as np

from planner.electrical.areas import areas, grouped
from planner.electrical.levels import levels
from planner.electrical.remembered import fingerprints, name_codes
from planner.model.arrays import Array, Floats
from planner.model.links import nodes, switch_ends, switch_segments
from planner.model.network import Network, derived
from planner.model.states import Arrangement


@dataclass(frozen=True, kw_only=True)
class FuseRatings:
    """By segment: its weakest fuse that has a `rating_a`."""

    rating_mva: Floats  # its rated current at the rated voltage. NaN if there is none
    name: Array


@derived
def fuse_ratings(network: Network) -> FuseRatings:
    switches = network.switches
    kv = levels(network).node_kv[nodes(network).of_end[switch_ends(network)]]
    mva = np.sqrt(3) * kv * switches["rating_a"] / 1000
    rows = np.flatnonzero((switches["kind"] == "fuse") & ~np.isnan(mva))
    rows = rows[np.argsort(-mva[rows], kind="stable")]  # the last write stands, so weakest last
    rating_mva = np.full(len(network.segments), np.nan)
    name = np.full(len(network.segments), None, object)
    rating_mva[switch_segments(network)[rows]] = mva[rows]
    name[switch_segments(network)[rows]] = switches.ids[rows]
    return FuseRatings(rating_mva=rating_mva, name=name)


@derived
def fuse_fingerprints(network: Network, arrangement: Arrangement) -> list[bytes]:
    """By area."""
    known = areas(network, arrangement)
    fuses = fuse_ratings(network)
    fused = np.flatnonzero(~np.isnan(fuses.rating_mva))
    columns = [
        name_codes(network.segments.ids[fused].tolist()),
        name_codes(fuses.name[fused].tolist()),
        fuses.rating_mva[fused],
    ]
    return fingerprints(grouped(known.of_segment[fused], known.count), columns)
