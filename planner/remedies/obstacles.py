"""Why no remedy was found for a fuse, in words."""

from math import inf

import numpy as np

from planner.electrical.fault_current import segment_loops
from planner.model.arrays import NONE
from planner.model.network import Network
from planner.model.numbers import significant
from planner.model.problems import some_of
from planner.model.states import Arrangement
from planner.remedies.measures import Options
from planner.shock.fuse_curves import has_curve
from planner.shock.protection import protection


def obstacles(network: Network, options: Options) -> list[str]:
    """What limits the fuse and the spans, and then the data that is lacking, if any."""
    found = [_limit_of_the_fuse(network, options), _limit_of_the_spans(network, options)]
    found = [sentence for sentence in found if sentence]
    if lacking := _lacking_data(network, options):
        return found + lacking
    return [*found, "Consider a transformer nearer the load, or dividing the load between mains."]


def _limit_of_the_fuse(network: Network, options: Options) -> str:
    zones = protection(network, Arrangement())
    if not zones.singly_fed[options.zone]:
        return "Its lines are fed by more than one way, so no fuse can be sized for them."
    if not options.may_change_fuses:
        return "It fails as the network is switched, and fuses are sized for the normal switching."
    rating_a = float(network.switches["rating_a"][options.fuse])
    if np.isnan(rating_a):
        return ""
    if options.own_place == NONE:
        return "It is not on the low-voltage side, so no other rating was tried."
    fuses = options.fuses
    for_load_a = fuses.lowest_a(options.own_place)
    peak = f"Its peak load of {significant(fuses.places[options.own_place].peak_a)} A"
    if for_load_a >= rating_a:
        return f"{peak} rules out a smaller fuse."
    if (own := options.own_smaller_fuse) is not None:
        trial = options.trial(max(options.with_fuses_behind(own), key=len, default=(own,)))
        if trial and (lowest_a := trial.ratings[options.own_place]) > for_load_a:
            return f"Selectivity with the fuses behind it allows no less than {lowest_a:g} A."
        if trial:
            return f"{peak} allows no less than {for_load_a:g} A, which is not enough."
    return "No smaller fuse can be shown to be selective with the other fuses."


def _limit_of_the_spans(network: Network, options: Options) -> str:
    ids = network.segments.ids
    rebuilt = [options.measures[number].row for number in options.of_kind("rebuild")]
    rows = options.segments_on_the_way
    left = np.setdiff1d(rows[network.segments["length_km"][rows] > 0], rebuilt)
    sentences = []
    if rebuilt:
        sentences.append(
            f"Rebuilding {some_of(ids[rebuilt])} with the heaviest standard conductor "
            "cannot be shown to be enough."
        )
    if len(left):
        sentences.append(f"No standard rebuild improves {some_of(ids[left])} and carries the load.")
    return " ".join(sentences)


def _lacking_data(network: Network, options: Options) -> list[str]:
    places = options.fuses.places
    rating_a = float(network.switches["rating_a"][options.fuse])
    behind = [] if options.own_place == NONE else options.fuses.fuses_behind(options.own_place)
    unrated = [options.fuse] if np.isnan(rating_a) else []
    unrated += [places[number].switch for number in behind if places[number].rating_a == inf]
    rows = options.segments_on_the_way
    unknown = rows[segment_loops(network).is_unknown[rows]]
    sentences = []
    if unrated:
        sentences.append(f"Give rating_a for {some_of(network.switches.ids[unrated])}.")
    if not np.isnan(rating_a) and not has_curve(rating_a, network.settings.shock):
        sentences.append(f"Give the curve of a {rating_a:g} A fuse in shock.fuse_curves.")
    if len(unknown):
        sentences.append(f"Give the conductor of {some_of(network.segments.ids[unknown])}.")
    return sentences
