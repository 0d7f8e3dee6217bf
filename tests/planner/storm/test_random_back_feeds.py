"""Random storms on networks with electrical data, judged by the field's own load flow."""

import random
from itertools import combinations

import pytest

from planner.storm.switching.advice import switching_advice
from planner.storm.switching.reclosing import due_to_reclose
from tests.builders import TYPES, build, load, segment, switch
from tests.planner.storm.field import Field
from tests.planner.storm.field_flow import out_of_limits
from tests.planner.storm.invariants import beyond_limits, check
from tests.planner.storm.storms import play
from tests.planner.storm.test_safety import Storm


def tied_feeders(seed, *, feeders=3, ties=4, lines=4, times_h=(0.1, 1, 1)):
    """Branched feeders from two sources, which may be weak, or differ in voltage."""
    rng = random.Random(seed)
    sources = [{"node": f"n{n}", "voltage_kv": 11} for n in (0, 1)]
    sources[0] |= rng.choice([{}, {"short_circuit_mva": 80, "r_over_x": 0.1}])
    sources[1] |= rng.choice([{}, {}, {"voltage_pu": 1.08}])
    rows = {"sources": sources, "types": TYPES, "segments": [], "switches": [], "loads": []}

    def add_line(one, other):
        name = f"s{len(rows['segments'])}"
        data = {"r_ohm_per_km": 0.6, "x_ohm_per_km": 0.35, "c_nf_per_km": 0}
        max_a = rng.choice([110, 200, 200])
        rows["segments"].append(
            segment(name, one, other, km=rng.uniform(1, 4), max_a=max_a, **data)
        )
        return name

    def add_switch(line, node, kind="disconnector", **more):
        name = f"w{len(rows['switches'])}"
        row = switch(name, line, node, kind, rng.choice(times_h), open=False)
        rows["switches"].append(row | more)

    nodes_of = []
    for feeder in range(feeders):
        nodes = []
        for _ in range(lines):
            above = rng.choice(nodes[-3:]) if nodes else f"n{feeder % 2}"
            node = f"n{len(rows['loads']) + 2}"
            line = add_line(above, node)
            add_switch(
                line, above, rng.choice(["disconnector"] * 3 + ["fuse"]) if nodes else "breaker"
            )
            if not nodes or rng.random() < 0.4:
                add_switch(line, node)
            peak_kw = rng.uniform(100, 700)
            customers = rng.randint(1, 99)
            rows["loads"].append(load(f"l{node}", node, customers, average_kw=50, peak_kw=peak_kw))
            nodes.append(node)
        nodes_of.append(nodes)
    for _ in range(ties):
        ends = [rng.choice(nodes) for nodes in rng.sample(nodes_of, 2)]
        line = add_line(*ends)
        for end in ends[: rng.choice([1, 1, 1, 2]) if ties > 1 else 1]:
            add_switch(line, end, open=True, **rng.choice([{}, {}, {}, {"capacity_kw": 120}]))
    return rows


class StormWithVoltages(Storm):
    """The operator begins by feeding around some faults, so that ties are closed from the start."""

    def __init__(self, seed):
        super().__init__(seed, tied_feeders(seed))
        for _ in range(2):
            self.faults_strike()
            check(self)
            self.all_steps()

    def all_steps(self):
        if switching_advice(self.network).steps:
            super().all_steps()

    def fault_is_repaired(self, *, every=False):
        """The advice is mostly followed first, so that each repair meets ties that are closed."""
        if self.field.faults == self.known and self.rng.random() < 0.7:
            self.all_steps()
        super().fault_is_repaired()

    def accept(self, after, what):
        was_beyond = beyond_limits(self, self.field)
        had_tripped = set(self.field.tripped)
        super().accept(after, what)
        self.field.tripped -= set(due_to_reclose(self.network, self.now.timestamp()))
        if not what.startswith("operate") and self.field.tripped < had_tripped:
            assert beyond_limits(self, self.field) <= was_beyond, "a reclosing breaks a limit"


@pytest.mark.parametrize("seed", [28, 48])
def test_no_step_puts_a_back_feed_out_of_limits_and_everyone_comes_back(seed):
    StormWithVoltages(seed).play(with_figures=True)


def restored_and_most_possible(seed, lines=6):
    """Customers of a feeder whose first line has failed. The most is by trying all switchings."""
    rows = tied_feeders(seed, feeders=2, ties=1, lines=lines, times_h=[1])
    tie = rows["switches"][-1]
    tie.pop("capacity_kw", None)
    own = rows["loads"][:lines]
    for row in rows["loads"][lines:]:
        row["peak_kw"] /= 10  # so that the other feeder has room for some, but seldom all
        row["average_kw"] /= 10

    def restored(field):
        live = field.joined_to_sources()
        return sum(row["customers"] for row in own if row["node"] in live)

    advised = Field(rows)
    for step in switching_advice(play(build(**rows), (0, "report", "s0"))).steps:
        advised.move(step.switch, step.action == "open")
    assert not out_of_limits(rows, advised)

    dividers = {w["segment"]: w["id"] for w in rows["switches"]}
    fields = []
    for count in range(lines):
        for opened in combinations([dividers[f"s{n}"] for n in range(1, lines)], count):
            fields.append(field := Field(rows))
            field.opened = {"w0", "w1", *opened}
    fields.sort(key=restored, reverse=True)
    most = next((restored(field) for field in fields if not out_of_limits(rows, field)), 0)
    return restored(advised), most


def test_a_tie_takes_the_most_customers_that_any_switching_could():
    results = [restored_and_most_possible(seed) for seed in range(5)]
    assert [restored for restored, _ in results] == [most for _, most in results]
    assert sum(most > 0 for _, most in results) >= 4
