"""A snapshot of the network as an alternative would leave it."""

from dataclasses import replace
from typing import Any

from planner.allocation.variants import what_if
from planner.live import analyses
from planner.live.snapshot import Analysis, Outcome, Snapshot
from planner.model.alternatives import find_alternative

_ANALYSES: tuple[Analysis[Any], ...] = (analyses.reliability, analyses.shock)


def what_if_snapshot(live: Snapshot, name: str) -> Snapshot:
    """Computes, so call it off the event loop. Each result's `previous` is the live network's."""
    network = live.revision.network
    variant = what_if(network, find_alternative(network, name).changes)
    # An alternative is shown in the present weather, but on its normal switching.
    revision = replace(live.revision, network=variant.replaced([network.tables["current"]]))
    outcomes = {
        analysis: Outcome(
            revision=revision,
            computed_at=known.computed_at,
            value=analysis(revision.network),
            previous=analysis(network),
        )
        for analysis in _ANALYSES
        if (known := live.outcome(analysis))
    }
    variant.reuse_results_of(revision.network)
    return replace(live, outcomes={**live.outcomes, **outcomes})
