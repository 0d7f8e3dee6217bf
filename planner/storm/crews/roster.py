"""The crews by name, and when each can work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import inf

from planner.model.network import Network
from planner.model.times import duration_text
from planner.model.units import HOUR_S
from planner.storm.crews.duties import shifts
from planner.storm.crews.resources import CREW, coming

_MOST_CREWS = 2000


@dataclass(frozen=True, kw_only=True)
class Crew:
    """Times are hours from now."""

    name: str
    from_h: float  # when it can begin
    has_own_name: bool  # or else it is one of several in a row, and any name may stand for it
    to_call: str | None = None  # its row of the resources table, if that has yet to be called
    shift_began_h: float = -inf
    idle_since_h: float = -inf
    is_resting: bool = False
    is_on_the_way: bool = False


@dataclass(frozen=True, kw_only=True)
class Roster:
    crews: list[Crew]
    on_job: list[int]  # for each job that has been begun or given, its crew
    notes: list[str]


def roster(network: Network, now_s: float, on_job: Sequence[str | None]) -> Roster:
    """`on_job` has the crew of each job that is begun or given, or None where none was named."""
    crews = [
        Crew(
            name=f"{arrival.name} {n + 1}" if arrival.count >= 2 else arrival.name,
            from_h=arrival.in_h,
            has_own_name=arrival.count < 2 and arrival.name != CREW,
            to_call=arrival.name if arrival.must_be_called else None,
            is_on_the_way=arrival.in_h > 0 and not arrival.must_be_called,
        )
        for arrival in coming(network, CREW, now_s)
        for n in range(min(int(arrival.count), _MOST_CREWS))
    ]
    notes = []
    if not crews:
        crews = [Crew(name=CREW, from_h=0.0, has_own_name=False)]
        notes.append("Enter your crews in the resources table: there is none, so one is assumed.")

    # A name that is not in the table stands for a numbered crew, also between its jobs.
    named = dict.fromkeys([*filter(None, on_job), *shifts(network)])
    for name in [name for name in named if all(crew.name != name for crew in crews)]:
        stands_for = (n for n, c in enumerate(crews) if not c.has_own_name and c.name not in named)
        if (place := next(stands_for, None)) is not None:
            crews[place] = Crew(name=name, from_h=0.0, has_own_name=True)
    names: list[str] = []
    for given in on_job:
        names.append(
            given or free_crew([crew.name for crew in crews], [*filter(None, on_job), *names])
        )
    for name in names:
        if all(crew.name != name for crew in crews):
            crews.append(Crew(name=name, from_h=0.0, has_own_name=True))

    crews = [_as_recorded(network, crew, now_s) for crew in crews]
    for name, shift in shifts(network).items():
        on_duty_h = (now_s - shift.began_s) / HOUR_S
        if shift.idle_since_s == inf and on_duty_h > network.settings.storm.shift_h:
            notes.append(f"Relieve {crew_text(name)}: on duty for {duration_text(on_duty_h)}.")
    number = {crew.name: n for n, crew in enumerate(crews)}
    return Roster(crews=crews, on_job=[number[name] for name in names], notes=notes)


def _as_recorded(network: Network, crew: Crew, now_s: float) -> Crew:
    """One that has worked in this storm is here, whether or not its call was recorded."""
    if (shift := shifts(network).get(crew.name)) is None:
        return crew
    idle_since_h = min(0.0, (shift.idle_since_s - now_s) / HOUR_S)
    rested_h = idle_since_h + network.settings.storm.rest_h
    is_resting = shift.is_resting and rested_h > 0
    return replace(
        crew,
        from_h=rested_h if is_resting else 0.0,
        to_call=None,
        is_on_the_way=False,
        shift_began_h=(shift.began_s - now_s) / HOUR_S,
        idle_since_h=idle_since_h,
        is_resting=is_resting,
    )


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
