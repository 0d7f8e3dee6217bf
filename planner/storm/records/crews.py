"""Crews that are sent out, called off, or sent to rest."""

import json
from collections.abc import Iterator, Sequence
from datetime import datetime

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, suggestion
from planner.model.switched import standing_faults
from planner.model.units import stamp
from planner.storm.crews.duties import Searcher, searchers, taken_over_at
from planner.storm.crews.roster import crew_text
from planner.storm.outages.log import new_numbers, with_log
from planner.storm.outages.situation import situation
from planner.storm.records.checks import clock
from planner.storm.repairs.plan import repair_plan
from planner.storm.search.candidates import suspected
from planner.switchgear.rewiring import as_of
from planner.switchgear.wired import WiringLookup


def assign_crew(
    network: Network, jobs: Sequence[str], at: datetime, crew: str | None = None
) -> list[Change]:
    """A job is a faulted segment or a tripped device. With no crew named, it gets the plan's."""
    faults = network.tables["faults"]
    standing = standing_faults(network)
    then = as_of(network, at)
    _check_jobs(jobs, [*standing, *(each.device for each in suspected(then) if len(each.rows))])
    crews = dict.fromkeys(jobs, (crew or "").strip())
    if not all(crews.values()):
        crews |= {
            s.search.fault.device: s.crew for s in repair_plan(then, situation(then)).searches
        }
        now = network.at(at)
        crews |= {r.segment: r.crew for r in repair_plan(now, situation(now)).repairs}
    changes = []
    numbers = new_numbers(network.tables["duties"])
    for name in dict.fromkeys(jobs):
        if name in standing:
            changes += leaving(network, standing[name], at, numbers, next_crew=crews[name])
            changes.append(Change("faults", faults.ids[standing[name]], {"crew": crews[name]}))
        else:
            duty = {"crew": crews[name], "kind": "search", "device": name, "at": stamp(at)}
            if any((each.crew, each.device) == (crews[name], name) for each in searchers(network)):
                raise InputError(f"{crews[name]} has been sent behind {name} already.")
            duty["segments"] = json.dumps(_to_search(then, name), ensure_ascii=False)
            changes.append(Change("duties", next(numbers), duty))
    return with_log(network, changes)


def call_off_crews(network: Network, jobs: Sequence[str], at: datetime) -> list[Change]:
    """For a search, this says that everyone is clear of the line behind the device."""
    faults = network.tables["faults"]
    standing = standing_faults(network)
    devices = [each.device for each in searchers(network)]
    devices += [each.device for each in suspected(network)]
    _check_jobs(jobs, [*standing, *devices])
    changes = []
    numbers = new_numbers(network.tables["duties"])
    for name in dict.fromkeys(jobs):
        if name in standing:
            changes += leaving(network, standing[name], at, numbers, next_crew=None)
            nobody = {"crew": None, "started_at": None}
            changes.append(Change("faults", faults.ids[standing[name]], nobody))
            continue
        for searcher in [each for each in searchers(network) if each.device == name]:
            if stamp(at) < (sent_at := _sent_at(network, searcher)):
                when = clock(network, sent_at)
                raise InputError(f"That is before {crew_text(searcher.crew)} was sent, at {when}.")
            changes.append(Change("duties", searcher.record, {"ended_at": stamp(at)}))
        # A duty with no crew says that everyone is clear.
        everyone = {"kind": "search", "device": name, "at": stamp(at), "ended_at": stamp(at)}
        changes.append(Change("duties", next(numbers), everyone))
    return with_log(network, changes)


def rest_crews(network: Network, crews: Sequence[str], at: datetime) -> list[Change]:
    plan = repair_plan(network.at(at), situation(network.at(at)))
    busy = {repair.crew: repair.segment for repair in plan.repairs if repair.is_begun}
    busy |= {each.crew: each.device for each in searchers(network)}
    known = {crew.name for crew in plan.crews}
    known.update(
        filter(None, [*network.tables["faults"]["crew"], *network.tables["duties"]["crew"]])
    )
    for name in crews:
        if name in busy:
            raise InputError(f"{busy[name]} has {crew_text(name)} at work. Call them off first.")
        if name not in known:
            hint = suggestion(name, sorted(known))
            raise InputError(f"There is no crew '{name}' in this storm.{hint}")
    pairs = zip(new_numbers(network.tables["duties"]), dict.fromkeys(crews), strict=False)
    return [
        Change("duties", k, {"crew": name, "kind": "rest", "at": stamp(at)}) for k, name in pairs
    ]


def leaving(
    network: Network, row: int, at: datetime, numbers: Iterator[str], *, next_crew: str | None
) -> list[Change]:
    """Keeps the hours of a crew that leaves a fault unrepaired, since its row then forgets them."""
    fault = network.tables["faults"].record(row)
    if not fault["started_at"] or fault["crew"] in (None, next_crew):
        return []
    if stamp(at) <= (since := taken_over_at(network, row)):
        return []  # a correction of the name
    duty = {"crew": fault["crew"], "kind": "repair", "fault": fault["id"]}
    return [Change("duties", next(numbers), duty | {"at": since, "ended_at": stamp(at)})]


def searches_ended(network: Network, crews: Sequence[str], at: datetime) -> list[Change]:
    """A crew that begins on a repair has stopped looking."""
    return [
        Change("duties", each.record, {"ended_at": stamp(at)})
        for each in searchers(network)
        if each.crew in crews and _sent_at(network, each) <= stamp(at)
    ]


def _to_search(network: Network, device: str) -> list[str]:
    """All that is kept dead for the fault behind it."""
    own = [each.suspect for each in suspected(network) if each.device == device]
    sections = sorted({section for suspect in own for section in suspect.sections})
    return [
        name for section in sections for name in WiringLookup.of(network).segment_names(section)
    ]


def _sent_at(network: Network, searcher: Searcher) -> str:
    duties = network.tables["duties"]
    return str(duties["at"][duties.index[searcher.record]])


def _check_jobs(jobs: Sequence[str], known: list[str]) -> None:
    for name in [name for name in jobs if name not in known]:
        hint = suggestion(name, dict.fromkeys(known))
        raise InputError(f"'{name}' has no standing fault, and none was sought behind it.{hint}")
