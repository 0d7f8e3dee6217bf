"""When the switching by hand is done, given the crews there are to do it.

A `switching_h` and a `repair_h` both count from when a crew sets out, so its first errand delays
nothing. Each further one adds the drive there and the time at each switch.
"""

from dataclasses import dataclass, field

from planner.model.arrays import Floats
from planner.model.links import switch_segments
from planner.model.network import Network
from planner.storm.repairs.driving import drive_hours
from planner.storm.switching.advice import switching_advice


@dataclass(kw_only=True)
class _Errand:
    """The steps that restore customers around one fault."""

    segment: int  # where the first switch is
    switches: int = 0  # that are worked by hand
    after_h: float = 0.0
    batches: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class HandSwitching:
    restored_h: Floats  # by section, as in the advice but with the wait for a crew
    delay_h: list[float]  # for each crew: how much later it can begin on repairs


def hand_switching(network: Network, crews: int) -> HandSwitching:
    """The errands are done in the advised order. With no crew free, one more person does them."""
    advice = switching_advice(network)
    errands = _errands(network)
    restored_h = advice.restored_h.copy()
    drive_h = drive_hours(network, [errand.segment for errand in errands]) if errands else None
    each_h = network.settings.storm.hand_switching_h
    people = range(max(1, crews))
    last_errand: dict[int, int] = {}
    done_h = [0.0 for _ in people]
    delay_h = [0.0 for _ in people]
    batch_done_h: dict[int, float] = {}
    for number, errand in enumerate(errands):
        person = min(people, key=lambda each: (each in last_errand, done_h[each]))
        if drive_h is not None and person in last_errand:
            extra_h = float(drive_h[last_errand[person], number]) + errand.switches * each_h
            delay_h[person] += extra_h
            done_h[person] += extra_h
            batch_done_h |= dict.fromkeys(errand.batches, done_h[person])
        done_h[person] = max(done_h[person], errand.after_h)
        last_errand[person] = number
    for section, batch in advice.restored_by.items():
        restored_h[section] = max(restored_h[section], batch_done_h.get(batch, 0.0))
    return HandSwitching(restored_h=restored_h, delay_h=delay_h[:crews])


def _errands(network: Network) -> list[_Errand]:
    steps = switching_advice(network).steps
    remote_h = network.settings.storm.remote_h
    restoring = {step.batch for step in steps if step.restores or step.purpose == "restore"}
    errands: dict[str | int, _Errand] = {}
    for step in steps:
        if step.batch in restoring and step.after_h > remote_h:
            switch = network.switches.index[step.switch]
            first = _Errand(segment=int(switch_segments(network)[switch]))
            errand = errands.setdefault(step.fault or step.batch, first)
            errand.switches += bool(network.switches["switching_h"][switch] > remote_h)
            errand.after_h = max(errand.after_h, step.after_h)
            errand.batches.append(step.batch)
    return list(errands.values())
