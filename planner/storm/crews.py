"""The crews by name, and which of them are at work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

from planner.model.network import Network
from planner.model.states import current_states
from planner.storm.resources import CREW, arrivals

_MOST_CREWS = 2000


@dataclass(frozen=True, kw_only=True)
class Crew:
    name: str
    from_h: float  # hours from now until it can begin
    has_own_name: bool  # or else it is one of several in a row, and any name may stand for it


@dataclass(frozen=True, kw_only=True)
class Roster:
    crews: list[Crew]
    at_work: list[int]  # for each repair that has begun, its crew
    notes: list[str]


def roster(network: Network, called_h: float, at_work: Sequence[str | None]) -> Roster:
    """`at_work` has the crew of each repair that has begun, or None where none was named."""
    crews = [
        Crew(
            name=f"{step.name} {n + 1}" if step.count >= 2 else step.name,
            from_h=max(0.0, called_h + step.after_h),
            has_own_name=step.count < 2 and step.name != CREW,
        )
        for step in arrivals(network, CREW, current_states(network).values())
        for n in range(min(int(step.count), _MOST_CREWS))
    ]
    notes = []
    if not crews:
        crews = [Crew(name=CREW, from_h=0.0, has_own_name=False)]
        notes.append("Enter your crews in the resources table: there is none, so one is assumed.")

    named = dict.fromkeys(name for name in at_work if name)
    for name in [name for name in named if all(crew.name != name for crew in crews)]:
        stands_for = (n for n, c in enumerate(crews) if not c.has_own_name and c.name not in named)
        place = next(stands_for, len(crews))
        crews[place : place + 1] = [Crew(name=name, from_h=0.0, has_own_name=True)]
    names: list[str] = []
    for given in at_work:
        names.append(given or free_crew([crew.name for crew in crews], [*named, *names]))
    for name in names:
        if all(crew.name != name for crew in crews):
            crews.append(Crew(name=name, from_h=0.0, has_own_name=True))

    number = {crew.name: n for n, crew in enumerate(crews)}
    crews = [replace(crew, from_h=0.0) if crew.name in names else crew for crew in crews]
    return Roster(crews=crews, at_work=[number[name] for name in names], notes=notes)


def free_crew(preferred: Sequence[str], busy: Sequence[str]) -> str:
    """The first of these that is not at work, or else an extra one."""
    for name in preferred:
        if name not in busy:
            return name
    return next(name for n in count(1) if (name := f"extra {n}") not in busy)


def crew_text(name: str | None) -> str:
    """As 'crew Bo', within a sentence."""
    if not name or name == CREW:
        return "a crew"
    return name if name.lower().startswith(CREW) else f"crew {name}"
