"""What an alternative does to the limits of voltage and current."""

import numpy as np

from planner.allocation.variants import Variants
from planner.backfeed.notes import tie_checks
from planner.electrical.levels import has_voltages
from planner.electrical.limits import Limit
from planner.electrical.per_unit import branches
from planner.electrical.solved import solved
from planner.model.arrays import Floats, pick
from planner.model.links import nodes
from planner.model.network import Network
from planner.model.problems import some_of
from planner.model.states import Arrangement
from planner.topology.supply import supply

_NOISE = 1e-3  # in pu, or as a share of the rating


def tie_sentences(name: str, limit: Limit | None, is_checked: bool) -> list[str]:
    sentences = []
    if limit:
        sentences.append(
            f"The tie {name} cannot pick up all that a fault cuts off, since {limit.text}."
        )
    if not is_checked:
        sentences.append(
            f"Voltages and currents are unchecked at the tie {name}, so it may pick up less than "
            "is counted."
        )
    return sentences


def notes_on_own_ties(network: Network, variants: Variants) -> list[str]:
    """For the ties that it adds or edits, and those whose limit or check it changes."""
    if not variants.edits:
        return []
    edited = {edit.id for edit in variants.edits if edit.table == "switches"}
    before = {
        tie.id: tie_sentences(tie.id, tie.limit, tie.is_checked)
        for tie in tie_checks(network, Arrangement())
    }
    notes = []
    for tie in tie_checks(variants.whole, Arrangement()):
        sentences = tie_sentences(tie.id, tie.limit, tie.is_checked)
        if tie.id in edited or sentences != before.get(tie.id):
            notes += sentences
    return notes


def limits_it_breaks(network: Network, whole: Network) -> list[str]:
    """At peak load, on the normal switching. What was as bad before does not count."""
    if whole is network or not has_voltages(whole):
        return []
    rules = whole.settings.flow
    found = []

    names = np.array(list(nodes(whole).first_end), object)
    after_pu = _voltage_pu(whole)
    before_pu = pick(_voltage_pu(network), nodes(network).numbers(names), np.nan)
    is_low = after_pu < np.fmin(rules.lowest_voltage_pu, before_pu - _NOISE)
    is_high = after_pu > np.fmax(rules.highest_voltage_pu, before_pu + _NOISE)
    if len(outside := names[is_low | is_high]):
        found.append(f"at peak load it puts the voltage out of limits at {some_of(outside)}")

    ids = whole.segments.ids
    before = pick(_loading(network), network.segments.rows_of(ids), np.nan)
    if len(overloaded := ids[_loading(whole) > np.fmax(rules.highest_loading, before + _NOISE)]):
        found.append(f"at peak load it overloads {some_of(overloaded)}")

    is_live = supply(whole, Arrangement()).live_node
    if len(unsolved := names[is_live & np.isnan(after_pu) & ~np.isnan(before_pu)]):
        found.append(
            f"it leaves {some_of(unsolved)} with no load flow: data is missing, or the voltage "
            "collapses"
        )
    return found


def _voltage_pu(network: Network) -> Floats:
    return solved(network, Arrangement(), "peak").voltage_pu


def _loading(network: Network) -> Floats:
    return solved(network, Arrangement(), "peak").current_pu / branches(network).rating_mva
