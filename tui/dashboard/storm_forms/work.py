"""Forms for switching and repairs."""

from collections.abc import Iterable
from datetime import datetime

from planner.model.change import Change
from planner.model.network import Network
from planner.model.problems import InputError, counted, some_of
from planner.model.states import split_ids
from planner.model.switched import standing_faults, standing_holds
from planner.storm import records
from planner.storm.switching.dangers import hold_text
from planner.storm.switching.off_normal import status_of
from storage.sqlite.store import user_name
from tui.dashboard.editor import tell
from tui.dashboard.storm_forms.forms import StormForms, typed_choice, typed_number, typed_switches
from tui.sheets.link import Link


class WorkForms(StormForms):
    def begin(self, link: Link | None) -> None:
        if link is None or link.kind != "fault":
            tell(self._app, "Select a repair first. Tab moves between the tables.")
            return
        self._ask(
            f"A crew has begun on {link.id}",
            {"at": "", "repair_h": "", "crew": ""},
            lambda network, typed, at: records.begin_repairs(
                network, [link.id], at, typed_number(typed, "repair_h"), typed["crew"]
            ),
        )

    def done(self, link: Link | None) -> None:
        if link and link.kind == "fault":
            self._ask(
                f"{link.id} is repaired",
                {"at": "", "temporary": "no"},
                lambda network, typed, at: records.clear_faults(
                    network, [link.id], at, is_temporary=typed_choice(typed, "temporary") == "yes"
                ),
                "Reclose nothing yet: you will be told what is safe.",
            )
        elif link and link.kind == "step":
            self._step_done(link.id, link.detail)
        else:
            tell(
                self._app,
                "Select a switching step or a repair first. Tab moves between the tables.",
            )

    def made_permanent(self, _: Link | None) -> None:
        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            segments = split_ids(typed["repaired"].strip(), network.segments.index)
            for name in [name for name in segments if name in standing_faults(network)]:
                raise InputError(f"{name} has a standing fault. Record its repair with d.")
            return records.clear_faults(network, segments, at)

        names = {"repaired": self._report.temporary if self._report else []}
        self._ask(
            "Temporary repairs were made permanent",
            {"repaired": "", "at": ""},
            changes,
            names=names,
        )

    def opened_together(self, link: Link | None) -> None:
        """Records this step and the openings that go with it, as around one fault."""
        report = self._report
        steps = [step for step in report.steps if step.action == "open"] if report else []
        is_opening = link is not None and link.detail == "open"
        batch = next((s.batch for s in steps if link and is_opening and s.switch == link.id), None)
        if batch is None:
            tell(self._app, "Select a step that opens a switch first.")
            return
        names = [step.switch for step in steps if step.batch == batch]
        self._ask(
            f"{counted(len(names), 'switch was', 'switches were')} opened",
            {"at": ""},
            lambda network, _, at: records.operate(network, [(name, True) for name in names], at),
            f"Only if every one of these is open: {', '.join(names)}.",
        )

    def switch(self, link: Link | None) -> None:
        """Records that any switch was operated, whether or not that was advised."""

        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            to_open = typed_choice(typed, "now") == "open"
            return records.operate(
                network, [(s, to_open) for s in typed_switches(network, typed)], at
            )

        if not (name := self._selected_switch(link)):
            self._ask("Switches were operated", {"switches": "", "now": "open", "at": ""}, changes)
            return
        status = status_of(self._editor.network, name)
        now = "closed" if status.position == "open" else "open"
        values = {"switches": name, "now": now, "at": ""}
        self._ask(f"{name} was operated. Until then: {status.text}", values, changes, first="at")

    def hold(self, link: Link | None) -> None:
        """Holds the selected switch, or releases it if it is held."""

        def changes(network: Network, typed: dict[str, str], at: datetime) -> Iterable[Change]:
            return records.hold_switches(
                network,
                typed_switches(network, typed),
                at,
                reason=typed["reason"],
                owner=typed["owner"],
                segment=typed["segment"].strip() or None,
                has_work=typed_choice(typed, "work") == "yes",
            )

        name = self._selected_switch(link)
        if name in standing_holds(self._editor.network):
            self._ask(
                f"Release {name}",
                {"at": ""},
                lambda network, _, at: records.release_switches(network, [name], at),
                f"{hold_text(self._editor.network, name)}. Release it only on the owner's word.",
            )
            return
        values = {
            "switches": name,
            "reason": "",
            "owner": user_name(),
            "work": "yes",
            "segment": "",
            "at": "",
        }
        self._ask("Hold switches", values, changes, first="reason" if name else "")

    def _step_done(self, name: str, action: str) -> None:
        report = self._report
        steps = report.steps if report else []
        at = next(
            (n for n, step in enumerate(steps) if (step.switch, step.action) == (name, action)),
            None,
        )
        earlier = [step.switch for step in steps[:at] if at and step.batch == steps[at].batch]
        earlier += steps[at].only_after if at else ()
        warning = f" ▲ Advised first: {some_of(dict.fromkeys(earlier))}" if earlier else ""
        self._ask(
            f"{name} was {'opened' if action == 'open' else 'closed'}{warning}",
            {"at": ""},
            lambda network, _, when: records.operate(network, [(name, action == "open")], when),
        )
