"""Forms for crews, help and generators."""

from collections import ChainMap
from collections.abc import Collection, Iterable
from datetime import datetime

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError
from planner.model.states import split_ids
from planner.storm import records
from tui.dashboard.storm_forms.forms import (
    StormForms,
    selected,
    typed_loads,
    typed_number,
)
from tui.sheets.link import Link


class ResourceForms(StormForms):
    def assign(self, link: Link | None) -> None:
        job = selected(link, "fault", "search")
        self._ask(
            "Send a crew",
            {"jobs": job, "crew": "", "at": ""},
            lambda network, typed, at: records.assign_crew(
                network, _jobs(network, typed), at, typed["crew"]
            ),
            first="crew" if job else "",
            names={"crew": self._crews},
        )

    def call_off(self, link: Link | None) -> None:
        self._ask(
            "Crews are called off",
            {"jobs": selected(link, "fault", "search", "searcher"), "at": ""},
            lambda network, typed, at: records.call_off_crews(network, _jobs(network, typed), at),
            "Only once everyone is clear of the line.",
        )

    def rest(self, _: Link | None) -> None:
        self._ask(
            "Crews have gone to rest",
            {"crews": "", "at": ""},
            lambda network, typed, at: records.rest_crews(
                network, _listed(typed["crews"], self._crews), at
            ),
            names={"crews": self._crews},
        )

    def call_help(self, _: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            names = _listed(typed["called"], network.tables["resources"].index)
            return records.call_help(network, names, at, typed_number(typed, "count"))

        advised = [*self._report.plan.to_call, *self._report.plan.to_order] if self._report else []
        values = {"called": ", ".join(advised), "count": "", "at": ""}
        self._ask(
            "Help was called, or parts ordered", values, changes, "Leave only those that were."
        )

    def generator(self, link: Link | None) -> None:
        self._ask(
            "Generators were connected",
            {"loads": selected(link, "load"), "at": ""},
            lambda network, typed, at: records.connect_generators(
                network, typed_loads(network, typed), at
            ),
            "Only with the load parted from the network.",
        )

    def remove_generator(self, link: Link | None) -> None:
        self._ask(
            "Generators were removed",
            {"loads": selected(link, "load"), "at": ""},
            lambda network, typed, at: records.remove_generators(
                network, typed_loads(network, typed), at
            ),
            names={"loads": self._report.generators if self._report else []},
        )

    @property
    def _crews(self) -> list[str]:
        return [crew.name for crew in self._report.plan.crews] if self._report else []


def _jobs(network: Network, typed: dict[str, str]) -> list[str]:
    if not (text := typed["jobs"].strip()):
        raise InputError("jobs: name a faulted segment, or a device that has tripped.")
    return split_ids(text, ChainMap(network.segments.index, network.switches.index))


def _listed(text: str, known: Collection[str]) -> list[str]:
    """Names separated by commas, or one known name that has a comma in it."""
    if text.strip() in known:
        return [text.strip()]
    if not (names := [name.strip() for name in text.split(",") if name.strip()]):
        raise InputError("Give at least one name.")
    return names
