"""Random storms, played by an imperfect operator against a separate model of the field.

The operator does steps late and out of order, now and then ignores a warning, and holds switches.
Faults come on live and dead lines, several at once, and with no known place. Those are
told by trips or calls, and sought with indicators, patrols and trials.
"""

import random
import re
from datetime import timedelta

import pytest

from planner.api import Change, apply_changes
from planner.storm import records
from planner.storm.outages.interruptions import interruptions
from planner.storm.outages.log import record_rewiring
from planner.storm.search.advice import searches
from planner.storm.search.candidates import suspected
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.dangers import warnings_of
from planner.storm.switching.off_normal import switch_statuses
from planner.storm.switching.reclosing import reclosing_notes
from planner.switchgear.replay import spells_of
from tests.builders import build, storm_rows
from tests.planner.storm.field import Field
from tests.planner.storm.invariants import as_shown, check, check_figures, check_nobody_is_energised
from tests.planner.storm.storms import START

STORMS = 2001  # one of these networks has no segment in service
BATCHES = 20


class Storm:
    def __init__(self, seed, rows=None):
        self.rng = random.Random(-seed)
        self.rows = rows or storm_rows(seed)
        self.network = build(**self.rows)
        self.field = Field(self.rows)
        self.segments = [row["id"] for row in self.rows["segments"] if row.get("status") != "out"]
        self.normally_live = self.field.joined_to_sources()
        self.now = START
        self.history = []
        self.known = set()  # faults that have been reported
        self.sought = set()  # those that have not, but that have tripped something
        self.saw_sought = set()  # the switches that the current to such a fault has passed
        self.crews = set()
        self.held = {}  # by switch: the segment that people work on, or None
        self.generators = set()
        self.searching = {}  # by device: the segments that a crew has been sent to look at

    # Records, and what the field does about them.

    def propose(self, record, *arguments, minutes=10, **options):
        self.now += timedelta(minutes=minutes)
        changes = record(self.network, *arguments, self.now, **options)
        return apply_changes(self.network, changes), f"{record.__name__} {arguments} {options}"

    def accept(self, after, what):
        """Recloses what gridrisk says may be reclosed, which must do no harm."""
        before = self.network
        self.network = after
        self.history.append(what)
        for note in reclosing_notes(before, after):
            if note.startswith("Switch on"):
                self.field.sources_off -= set(re.findall(r"n\d+", note))
            elif "now count" in note:
                for name in re.findall(r"w\d+", note.lower().rpartition("reclose")[2]):
                    self.field.tripped.discard(name)
            elif "counts as closed" in note:  # it is to stay open, but may be replaced by habit
                self.field.tripped.discard(re.search(r"w\d+", note)[0])
        check_nobody_is_energised(self, self.field)
        self.report_new_trips()

    def report_new_trips(self, *, calls_first=False):
        """Only an unknown fault trips anything here."""
        hidden = (self.field.faults - self.known) & self.field.joined_to_sources()
        had_power = self.field.joined_to_sources()
        off_before = set(self.field.sources_off)
        trips = self.field.protect()
        if self.field.sources_off != off_before:  # only the fault itself can tell of that
            self.report(sorted(hidden), minutes=1)
        elif trips:
            zones = self.field.flood(hidden, self.field.opened | self.field.protective)
            beside = {w for p in zones for _, switches in self.field.ends[p] for w in switches}
            assert trips <= beside
            if calls_first:
                self.customers_call(had_power)
            self.accept(*self.propose(records.report_trips, sorted(trips), minutes=1))
            candidates = {name for each in suspected(self.network) for name, _ in each.candidates}
            assert hidden & candidates
            self.sought |= hidden & candidates
            self.saw_sought = self.field.saw_fault

    def report(self, segments, minutes=10):
        self.known.update(segments)
        # A fault that is found is taken to be the one that was sought there.
        self.sought -= self.field.flood(segments, self.field.protective)
        self.accept(*self.propose(records.report_faults, segments, minutes=minutes))

    def operate(self, switch, to_open, *, is_reckless=False):
        after, what = self.propose(records.operate, [(switch, to_open)])
        warnings = warnings_of(self.network, after)
        if warnings and not is_reckless:
            return False
        self.field.move(switch, to_open)
        if warnings:
            for fault in self.known & self.field.joined_to_sources():
                assert f"fault on {fault}" in " ".join(warnings) or "more" in warnings[0]
            self.field.protect()
        self.accept(after, what)
        return True

    # What may happen in a storm.

    def faults_strike(self):
        healthy = [name for name in self.segments if name not in self.field.faults]
        struck = self.rng.sample(healthy, min(len(healthy), self.rng.choice([1, 1, 2, 3])))
        for name in struck:
            self.field.faults.add(name)
            self.field.protect()
        if struck:
            self.report(struck)

    def unseen_fault_strikes(self):
        if (
            self.field.faults == self.known
            and (name := self.rng.choice(self.segments)) not in self.known
        ):
            self.history.append(f"unseen {name}")
            self.now += timedelta(minutes=10)
            self.field.faults.add(name)
            self.report_new_trips(calls_first=self.rng.random() < 0.5)

    def customers_call(self, had_power):
        """Before the trip is known. Whatever is inferred, the advice must be safe in the field."""
        live = self.field.joined_to_sources()
        loads = [row for row in self.rows["loads"] if row["node"] in had_power & self.normally_live]
        for row in self.rng.sample(loads, min(len(loads), 3)):
            has_power = row["node"] in live
            self.network, what = self.propose(
                records.report_calls, [row["id"]], minutes=1, has_power=has_power
            )
            self.history.append(what)
            field = self.field.copy()
            for step in switching_advice(self.network).steps:
                field.move(step.switch, step.action == "open")
                check_nobody_is_energised(self, field)

    def search_goes_on(self):
        """The advised move is made, and what comes of it in the field is recorded."""
        if not (found := [search for search in searches(self.network) if search.move]):
            return
        search = self.rng.choice(found)
        move = search.move
        hidden = self.field.faults - self.known
        if move.kind == "trial":
            self.make_trial(search)
        elif move.kind == "indicator" and self.sought:
            saw_fault = move.switch in self.saw_sought
            self.accept(
                *self.propose(records.report_indicators, [move.switch], saw_fault=saw_fault)
            )
        elif move.kind == "indicator":  # an opening was taken for a trip
            self.accept(*self.propose(records.report_indicators, [move.switch], saw_fault=False))
        elif hidden.isdisjoint(move.segments):
            self.accept(*self.propose(records.report_patrol, move.segments))
        else:
            self.report(sorted(hidden.intersection(move.segments)))

    def make_trial(self, search):
        field = self.field
        breaker = search.fault.device
        for switch, to_open in search.move.operations:
            check_nobody_is_energised(self, field)
            assert switch not in self.held
            field.move(switch, to_open)
        assert (switch, field.kinds[switch]) == (breaker, "breaker")
        tried = field.joined_to_sources()
        assert tried.isdisjoint(self.known | set(filter(None, self.held.values())))
        assert breaker not in self.searching
        assert tried.isdisjoint(self.searched)
        trips = field.protect()
        self.saw_sought = field.saw_fault if trips else self.saw_sought
        after, what = self.propose(
            records.record_trial, search.move.switch, has_held=breaker not in trips
        )
        assert not warnings_of(self.network, after)
        self.accept(after, what)
        if trips - {breaker}:  # another fault, which came on the dead line behind a fuse
            self.accept(*self.propose(records.report_trips, sorted(trips - {breaker}), minutes=1))

    def crew_comes_or_goes(self):
        if self.searching:
            self.accept(*self.propose(records.call_off_crews, [self.searching.popitem()[0]]))
        elif found := [each for each in suspected(self.network) if each.candidates]:
            after, what = self.propose(records.assign_crew, [found[0].device], crew="Eva")
            if not warnings_of(self.network, after):
                self.searching[found[0].device] = {name for name, _ in found[0].candidates}
                self.accept(after, what)

    @property
    def searched(self):
        return set().union(*self.searching.values())

    def fault_is_found(self):
        if self.sought:
            self.report([self.rng.choice(sorted(self.sought))])

    def next_step(self):
        if steps := switching_advice(self.network).steps:
            assert self.operate(steps[0].switch, steps[0].action == "open"), steps[0]

    def all_steps(self):
        steps = [(s.switch, s.action == "open") for s in switching_advice(self.network).steps]
        after, what = self.propose(records.operate, steps)
        assert not warnings_of(self.network, after)
        for step in steps:
            self.field.move(*step)
        self.accept(after, what)

    def step_out_of_order(self):
        if steps := switching_advice(self.network).steps:
            self.own_move(self.rng.choice(steps).switch)

    def own_move(self, switch=None):
        if switch := switch or self.rng.choice([None, *self.field.kinds]):
            may_ignore_warnings = (
                self.field.faults == self.known
                and not any(self.held.values())
                and not self.searching
            )
            is_reckless = may_ignore_warnings and self.rng.random() < 0.3
            self.operate(switch, switch not in self.field.opened, is_reckless=is_reckless)

    def line_is_tried(self):
        """The one closing that may meet a fault: where it is sought, and nobody is at work."""
        if not (switches := sorted(self.field.opened | as_shown(self).tripped)):
            return
        after, what = self.propose(records.operate, [(switch := self.rng.choice(switches), False)])
        warnings = " ".join(warnings_of(self.network, after))
        if "fault behind" in warnings and not re.search(
            "fault on|work|held|more|looking", warnings
        ):
            self.field.move(switch, to_open=False)
            self.field.tripped &= switch_statuses(after).keys()
            self.sought.clear()
            self.accept(after, f"trial {what}")

    def crew_begins(self):
        """Also on a line that is not isolated, of which gridrisk must warn."""
        if waiting := sorted(self.known - self.crews):
            segment = self.rng.choice(waiting)
            after, what = self.propose(records.begin_repairs, [segment], crew="Bo")
            if not self.held and any(
                self.field.opened.isdisjoint(w) for w in self.field.around(segment)
            ):
                assert f"{segment} is not isolated" in " ".join(warnings_of(self.network, after))
            self.crews.add(segment)
            self.accept(after, what)

    def fault_is_repaired(self, *, every=False):
        if self.known:
            segments = sorted(self.known) if every else [self.rng.choice(sorted(self.known))]
            for each in (self.known, self.crews, self.field.faults):
                each.difference_update(segments)
            after, what = self.propose(records.clear_faults, segments)
            # The crew replaces fuses that gridrisk never knew to have blown, as they show closed.
            self.field.tripped &= as_shown(self).tripped
            self.accept(after, what)

    def switch_is_held(self):
        if (switch := self.rng.choice([None, *self.field.kinds])) and switch not in self.held:
            self.hold(switch, None, has_work=self.rng.random() < 0.5)

    def planned_work_begins(self):
        """The line is opened all round, but only one of those switches is held."""
        segment = self.rng.choice(self.segments)
        opened = []
        for switches in self.field.around(segment):
            if self.field.opened.isdisjoint(switches) and self.operate(min(switches), to_open=True):
                opened.append(min(switches))
        if opened and segment not in self.field.joined_to_sources() and not self.field.sources_off:
            is_named = bool(self.field.faults) or self.rng.random() < 0.3
            if is_named or opened[-1] not in self.held:
                self.hold(opened[-1], segment, segment=segment if is_named else None)

    def hold(self, switch, work_on, **options):
        self.held[switch] = work_on
        self.accept(
            *self.propose(records.hold_switches, [switch], reason="r", owner="o", **options)
        )

    def switch_is_released(self):
        if self.held:
            del self.held[switch := self.rng.choice(sorted(self.held))]
            self.accept(*self.propose(records.release_switches, [switch]))

    def generator_comes_or_goes(self):
        if not self.history:
            return
        node = min(self.generators, default=self.rng.choice(self.rows["loads"])["node"])
        is_added = node not in self.generators
        if is_added and (node in self.field.sources or self.field.faults != self.known):
            return
        self.now += timedelta(minutes=10)
        after = apply_changes(self.network, [Change("sources", node, {} if is_added else None)])
        if not (rewiring := record_rewiring(self.network, after, self.now)):
            return
        after = apply_changes(after, rewiring)
        if is_added and warnings_of(self.network, after):
            return
        self.generators ^= {node}
        self.field.sources ^= {node}
        self.field.sources_off.discard(node)
        self.accept(after, f"generator {node} {is_added}")

    def play(self, with_figures):
        happenings = {
            self.faults_strike: 4,
            self.unseen_fault_strikes: 4,
            self.search_goes_on: 5,
            self.crew_comes_or_goes: 1.5,
            self.fault_is_found: 0.5,
            self.next_step: 4,
            self.step_out_of_order: 3,
            self.own_move: 1,
            self.line_is_tried: 2,
            self.crew_begins: 2,
            self.fault_is_repaired: 2,
            self.switch_is_held: 1,
            self.planned_work_begins: 0.5,
            self.switch_is_released: 0.5,
            self.generator_comes_or_goes: 1,
        }
        for happen in self.rng.choices(list(happenings), list(happenings.values()), k=10):
            happen()
            check(self)
        if with_figures:
            check_figures(self)
        self.finish(is_quick=not with_figures)

    def finish(self, is_quick):
        """Everything is put right, and the advice is followed to its end: at once, or by steps."""
        for _ in range(200):
            if self.held:
                self.switch_is_released()
            elif self.searching:
                self.crew_comes_or_goes()
            elif self.generators:
                self.generator_comes_or_goes()
            elif any(search.move for search in searches(self.network)):
                self.search_goes_on()
            elif self.known:
                self.fault_is_repaired(every=is_quick)
            elif (
                is_quick
                and self.field.faults == self.known
                and switching_advice(self.network).steps
            ):
                self.all_steps()
            elif switching_advice(self.network).steps:
                self.next_step()
            elif found := suspected(self.network):  # no segment lies behind it
                self.try_line(found[0])
            else:
                break
            check(self)
        in_service = {w["id"] for w in self.rows["switches"] if w["segment"] in self.segments}
        assert in_service.isdisjoint(switch_statuses(self.network))
        assert self.field.joined_to_sources() == self.normally_live
        logged = interruptions(self.network, -1)
        played = spells_of(self.network, -1)
        assert sorted(zip(logged.start_s, logged.end_s, strict=True)) == sorted(
            zip(played.start_s, played.end_s, strict=True)
        )

    def try_line(self, suspect):
        normally_open = {w["id"] for w in self.rows["switches"] if w["open"]}
        switch = min(self.field.opened - normally_open, default=suspect.device)
        if switch in self.field.opened and switch in normally_open:
            switch = min(self.field.tripped, default=switch)
        after, what = self.propose(records.operate, [(switch, False)])
        self.field.move(switch, to_open=False)
        self.accept(after, what)


@pytest.mark.parametrize("batch", range(BATCHES))
def test_nobody_is_ever_energised_and_everyone_comes_back(batch):
    for seed in range(batch, STORMS, BATCHES):
        storm = Storm(seed)
        try:
            if storm.segments:
                storm.play(with_figures=seed % 5 == 0)
        except Exception as failure:
            failure.add_note(f"seed {seed}:\n" + "\n".join(storm.history))
            raise
