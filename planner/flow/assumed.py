"""Which figures of a load flow rest on assumed data, and the notes that say so."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.electrical.lines import lines
from planner.electrical.per_unit import LoadLevel, has_peak_below_mean, low_peak_notes
from planner.electrical.transformers import transformers
from planner.model.arrays import NONE, Array, Mask, pick
from planner.model.catalogue import type_is
from planner.model.links import load_nodes
from planner.model.network import Network, derived
from planner.model.problems import counted, some_of
from planner.model.states import Arrangement
from planner.topology.supply import supplied_loads, supply

_CONDUCTOR = "typical conductor"
_IMPEDANCE = "typical impedance"
_TRANSFORMER = "typical transformer"
_NO_SIZE = "size unknown"
_RATING = "typical rating"
_NO_RATING = "rating unknown"
_SEGMENT_NOTES = {
    _CONDUCTOR: "The type's typical conductor is assumed for {}. Give a conductor, or "
    "r_ohm_per_km and x_ohm_per_km.",
    _IMPEDANCE: "A typical resistance or reactance is assumed for {}. Give r_ohm_per_km and "
    "x_ohm_per_km.",
    _TRANSFORMER: "Typical transformer data is assumed for {}. Give secondary_kv, impedance_pct "
    "and load_loss_kw.",
    _NO_SIZE: "The transformer's size is unknown for {}, so its loading is unchecked and its "
    "voltage drop is left out. The voltages behind it may be several per cent too high. "
    "Give rating_kva.",
    _RATING: "A typical rated current is assumed for {}. Give max_a.",
    _NO_RATING: "The rated current is unknown for {}, so the loading is unchecked. Give max_a.",
}
_FROM_MEAN = "peak from the mean"
_LOW_PEAK = "peak below the mean"
_FROM_PEAK = "mean from the peak"
_FROM_CUSTOMERS = "load from the customers"


@dataclass(frozen=True, kw_only=True)
class Assumed:
    of_segment: Array  # in words. Empty if all its data is given
    of_load: Array
    in_voltage: Mask  # by node: an impedance or a load on the way to it is assumed
    in_loading: Mask  # by segment: its rating, or a load behind it, is assumed
    notes: list[str]


@derived
def assumed(network: Network, arrangement: Arrangement, level: LoadLevel) -> Assumed:
    paths = supply(network, arrangement)
    segments = _segments_by_assumption(network)
    loads = _loads_by_assumption(network, level)

    is_assumed = np.any(list(loads.values()), axis=0)
    feeding = paths.feeding_segment[load_nodes(network)[is_assumed]]
    loads_at_end = np.bincount(feeding[feeding != NONE], minlength=len(network.segments))
    in_current = paths.tree.up(loads_at_end) > 0
    in_impedance = np.any(
        [segments[words] for words in (_CONDUCTOR, _IMPEDANCE, _TRANSFORMER, _NO_SIZE)], axis=0
    )
    in_drop = paths.tree.down(in_current | in_impedance, np.logical_or)

    rules = network.settings.actions
    load_notes = {
        _FROM_MEAN: f"The peak is taken as {rules.peak_factor:g} times average_kw for {{}}. "
        "Give peak_kw.",
        _FROM_PEAK: f"The mean is taken as peak_kw divided by {rules.peak_factor:g} for {{}}. "
        "Give average_kw.",
        _FROM_CUSTOMERS: f"Each customer is taken to draw {rules.kw_per_customer:g} kW on average, "
        f"and {rules.peak_factor:g} times that at peak, for {{}}. Give average_kw and peak_kw.",
    }
    notes = [
        _SEGMENT_NOTES[words].format(_listed(ids, "segment"))
        for words, has_it in segments.items()
        if len(ids := network.segments.ids[has_it & paths.live_segment])
    ]
    notes += [
        load_notes[words].format(_listed(ids, "load"))
        for words, has_it in loads.items()
        if words != _LOW_PEAK
        and len(ids := network.loads.ids[has_it & supplied_loads(network, arrangement)])
    ]
    notes += low_peak_notes(network)
    return Assumed(
        of_segment=_in_words(segments),
        of_load=_in_words(loads),
        in_voltage=pick(in_drop, paths.feeding_segment, False),
        in_loading=in_current | segments[_RATING],
        notes=notes,
    )


def _segments_by_assumption(network: Network) -> dict[str, Mask]:
    line = lines(network)
    made = transformers(network)
    is_line = type_is(network, "per", "km") & ~made.is_transformer
    has_size = ~np.isnan(made.rating_kva)
    has_impedance = is_line & ~np.isnan(line.r_ohm_per_km)
    return {
        _CONDUCTOR: is_line & line.has_typical_conductor,
        _IMPEDANCE: has_impedance & line.is_assumed & ~line.has_typical_conductor,
        _TRANSFORMER: made.is_transformer
        & np.where(has_size, made.is_assumed, ~made.has_secondary_kv),
        _NO_SIZE: made.is_transformer & ~has_size,
        _RATING: ~made.is_transformer & line.has_typical_max_a,
        _NO_RATING: is_line & np.isnan(line.max_a),
    }


def _loads_by_assumption(network: Network, level: LoadLevel) -> dict[str, Mask]:
    has_mean = ~np.isnan(network.loads["average_kw"])
    has_peak = ~np.isnan(network.loads["peak_kw"])
    from_customers = {_FROM_CUSTOMERS: ~has_mean & ~has_peak}
    if level == "peak":
        return {
            _FROM_MEAN: has_mean & ~has_peak,
            _LOW_PEAK: has_peak_below_mean(network),
        } | from_customers
    return {_FROM_PEAK: has_peak & ~has_mean} | from_customers


def _in_words(masks: dict[str, Mask]) -> Array:
    """By row: the names of the masks that it is in."""
    # Each row's masks are the digits of a binary number, which picks one of all the combinations.
    combinations = product(*(("", words) for words in masks))
    texts = np.array([", ".join(filter(None, each)) for each in combinations], object)
    number = sum(mask << place for place, mask in enumerate(reversed(masks.values())))
    words: Array = texts[number]
    return words


def _listed(ids: Array, noun: str) -> str:
    return f"{counted(len(ids), noun)} ({some_of(ids)})"
