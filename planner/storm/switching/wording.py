"""The storm's advice in words."""

from planner.model.network import Network
from planner.model.problems import counted, some_of
from planner.model.switched import is_disturbed, standing_faults
from planner.storm.crews.duties import searchers_in_the_way
from planner.storm.crews.roster import crew_text
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.dangers import crews_at_work, hold_text
from planner.storm.switching.fuses import standing_fuse_notes
from planner.storm.switching.isolation import gaps_in_isolation
from planner.storm.switching.off_normal import switch_statuses
from planner.storm.switching.steps import Step
from planner.switchgear.replay import present_state
from planner.switchgear.wired import WiringLookup


def step_wording(step: Step) -> tuple[str, str]:
    """What to do, and why. A step may be read by itself, so it names what must come before it."""
    what = f"{step.action.capitalize()} {step.switch}"
    if step.recloses:
        what += f", then reclose {', '.join([step.recloses, *step.also_recloses])}"
    if step.switches_on:
        what += f", then switch on {', '.join(step.switches_on)}"
    if step.purpose == "isolate" and step.fault is None:
        why = "Isolates a line that must stay dead."
    elif step.purpose == "isolate":
        why = f"Isolates the fault on {step.fault}."
        why += " It has tripped, but must be open for work." if step.is_tripped else ""
    elif step.purpose == "limit" and step.limit and step.limit.kind != "capacity":
        why = f"Limits the back-feed, since {step.limit.text}."
    elif step.purpose == "limit":
        why = "Keeps the tie within its capacity."
    elif step.purpose == "restore":
        why = f"Feeds around the fault on {step.fault}." if step.fault else "Brings supply back."
    elif step.limit:
        why = f"Returns to normal with the tie opened first, since otherwise {step.limit.text}."
    else:
        why = "Returns the network to normal."
    if step.interrupts:
        why = f"Cuts off {counted(step.interrupts, 'customer')}. {why}"
    if step.is_unchecked:
        why += " Voltage and current are unchecked."
    if step.disconnect_first:
        what = f"Disconnect the generator {', '.join(step.disconnect_first)}. {what}"
    if step.only_after:
        why = f"Only with {', '.join(step.only_after)} open. {why}"
    return what, why


def switchgear_notes(network: Network) -> list[str]:
    """Why the advice leaves something undone."""
    if not is_disturbed(network):
        return []
    state = present_state(network)
    wired = WiringLookup.of(network)
    circuit = state.circuit
    notes = standing_fuse_notes(network)
    notes += [
        f"Do not close {each.switch} to feed low-voltage line another way, since {each.fuse.text}"
        for each in switching_advice(network).unsafe_closings
    ]
    inferred = {each.device for each in state.suspects.values() if each.basis == "calls"}
    if off := [
        circuit.names[s] for s in sorted(state.tripped.keys() - inferred) if circuit.is_source(s)
    ]:
        notes.append(
            f"Tripped at the source: {some_of(off)}. Switch on only when told, or once its own "
            "trouble is over, and record that as a closing."
        )
    for name, status in switch_statuses(network).items():
        if status.hold and status.hold.keeps_dead:
            kept_dead = some_of(status.hold.keeps_dead)
            notes.append(f"{hold_text(network, name)}. No step feeds {kept_dead} meanwhile.")
        elif status.hold and status.hold.has_work and status.position != "closed":
            notes.append(
                f"The hold on {name} keeps no line dead. "
                "If people work behind it, hold it anew and name their segment."
            )
    notes += [
        f"Nothing that {crew_text(each.crew)} was sent to search behind {each.device} is fed "
        "until they are recorded as clear of the line."
        for each in searchers_in_the_way(network)
    ]
    idle = [switch for switches in circuit.out_of_service_switches.values() for switch in switches]
    left_open = state.opened - circuit.normally_open
    if left := [circuit.names[switch] for switch in idle if switch in left_open]:
        notes.append(f"No step closes {some_of(left)}, on a segment that is out of service.")
    if limited := switching_advice(network).left_open:
        first, *others = limited
        notes.append(f"No step closes {first}, since {limited[first].text}.")
        notes[-1] += f" Limits also keep {some_of(others)} open." if others else ""
    unattended = [name for name in standing_faults(network) if name not in crews_at_work(network)]
    for segment in unattended:
        for switch_point in gaps_in_isolation(state, [wired.section(segment)]):
            switch = circuit.switches_at[switch_point][0]
            name = circuit.names[switch]
            if circuit.is_source(switch):
                notes.append(
                    f"No switch parts {segment} from the source {name}. "
                    "Have it disconnected there before any work."
                )
    if generators := [circuit.names[source] for source in sorted(state.generators)]:
        notes.append(
            f"The source {some_of(generators)} was added in this storm, so it is taken for a "
            "generator. Disconnect it, and remove it from the sources, before closing onto it."
        )
    return notes
