"""When the switching by hand is done, given the crews there are to do it.

A `switching_h` and a `repair_h` both count from when a crew sets out, so its first visit delays
nothing. Each further one adds the drive there and the time at each switch.
"""

from dataclasses import dataclass, field

from planner.model.arrays import Floats
from planner.model.links import switch_segments
from planner.model.network import Network
from planner.storm.repairs.driving import drive_hours
from planner.storm.switching.advice import switching_advice


@dataclass(kw_only=True)
class _SiteVisit:
    """A crew's visit to the switches around one fault, for the steps that restore customers."""

    segment: int  # where the first switch is
    switches: int = 0  # that are worked by hand
    after_h: float = 0.0
    batches: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class HandSwitching:
    restored_h: Floats  # by section, as in the advice but with the wait for a crew
    delay_h: list[float]  # for each crew: how much later it can begin on repairs


def hand_switching(network: Network, crews: int) -> HandSwitching:
    """The visits are done in the advised order. With no crew free, one more person does them."""
    advice = switching_advice(network)
    visits = _visits(network)
    restored_h = advice.restored_h.copy()
    drive_h = drive_hours(network, [visit.segment for visit in visits]) if visits else None
    each_h = network.settings.storm.hand_switching_h
    people = range(max(1, crews))
    last_visit: dict[int, int] = {}  # by person
    done_h = [0.0 for _ in people]
    delay_h = [0.0 for _ in people]
    batch_done_h: dict[int, float] = {}
    for number, visit in enumerate(visits):
        # Someone who has made no visit yet, or else whoever is done first.
        person = min(people, key=lambda each: (each in last_visit, done_h[each]))
        if drive_h is not None and person in last_visit:
            extra_h = float(drive_h[last_visit[person], number]) + visit.switches * each_h
            delay_h[person] += extra_h
            done_h[person] += extra_h
            batch_done_h |= dict.fromkeys(visit.batches, done_h[person])
        done_h[person] = max(done_h[person], visit.after_h)
        last_visit[person] = number
    for section, batch in advice.restored_by.items():
        restored_h[section] = max(restored_h[section], batch_done_h.get(batch, 0.0))
    return HandSwitching(restored_h=restored_h, delay_h=delay_h[:crews])


def _visits(network: Network) -> list[_SiteVisit]:
    steps = switching_advice(network).steps
    remote_h = network.settings.storm.remote_h
    restoring = {step.batch for step in steps if step.restores or step.purpose == "restore"}
    visits: dict[str | int, _SiteVisit] = {}
    for step in steps:
        if step.batch in restoring and step.after_h > remote_h:
            switch = network.switches.index[step.switch]
            first = _SiteVisit(segment=int(switch_segments(network)[switch]))
            visit = visits.setdefault(step.fault or step.batch, first)
            visit.switches += bool(network.switches["switching_h"][switch] > remote_h)
            visit.after_h = max(visit.after_h, step.after_h)
            visit.batches.append(step.batch)
    return list(visits.values())
