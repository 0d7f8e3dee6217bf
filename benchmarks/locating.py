"""What the advised search for a fault costs: python -m benchmarks.locating

The advice is followed through real records, with the fault on each segment in turn. The customer
hours are counted here, and so are those of the best strategy and of halving by count.
"""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count
from random import Random
from statistics import mean
from typing import NamedTuple

from benchmarks.timing import print_table
from planner.api import apply_changes
from planner.model.change import checked
from planner.model.network import Network
from planner.model.settings import parse_settings
from planner.model.states import default_states
from planner.model.table import Table
from planner.storm import records
from planner.storm.search.advice import searches
from planner.storm.switching.advice import switching_advice

START = datetime(2026, 1, 10, tzinfo=UTC)
BREAKER_H = 0.1
Lines = frozenset[int]


class Move(NamedTuple):
    kind: str
    line: int  # that is patrolled, or that begins with the switch


class Feeder:
    """Line n begins with switch n, and ends at a load. Line 0 begins with the breaker."""

    def __init__(self, seed: int, lines: int, *, trials: bool) -> None:
        rng = Random(seed)
        self.lines = frozenset(range(lines))
        self.parent = [-1, *(rng.randint(max(0, n - 3), n - 1) for n in range(1, lines))]
        self.km = [round(rng.uniform(0.3, 5), 1) for _ in range(lines)]
        self.rate = [km * rng.choice([0.1, 0.1, 0.02]) for km in self.km]
        self.customers = [rng.choice([2, 5, 10, 30, 100]) for _ in range(lines)]
        self.switching_h = [BREAKER_H, *(rng.choice([0.1, 0.5, 1, 1.5]) for _ in range(1, lines))]
        self.has_indicator = [n > 0 and rng.random() < 0.3 for n in range(lines)]
        self.tied = rng.choice([None, lines - 1])
        self.trials = trials
        self.network = self._network()
        self.rules = self.network.settings.storm
        self.waiting = cache(self._waiting)
        self.least = cache(self._least)

    def way(self, line: int) -> Lines:
        return frozenset({line} | self.way(self.parent[line]) if line >= 0 else ())

    def _waiting(self, left: Lines) -> float:
        """The customers with a suspected line on their way to the breaker, and to the tie."""
        total = 0
        for line in self.lines:
            ways = [self.way(line)]
            if self.tied is not None:
                fork = max(ways[0] & self.way(self.tied))
                ways.append(ways[0] ^ self.way(self.tied) | {fork})
            total += self.customers[line] * all(way & left for way in ways)
        return total

    def moves(self, left: Lines, may_try: bool) -> Iterator[Move]:
        for line in sorted(self.lines):
            if line in left:
                yield Move("patrol", line)
            if 0 < sum(line in self.way(other) for other in left) < len(left):
                if may_try:
                    yield Move("trial", line)
                if self.has_indicator[line]:
                    yield Move("indicator", line)

    def outcome(self, move: Move, left: Lines, fault: int) -> tuple[float, Lines]:
        """The move's customer hours, and the lines that are left: none if it finds the fault."""
        rules = self.rules
        line = move.line
        switching_h = self.switching_h[line]
        if move.kind == "patrol":
            is_found = fault == line
            hours = rules.patrol_start_h + self.km[line] / rules.patrol_kmh / (1 + is_found)
            then = left & {line} if is_found else left - {line}
            around = [n for n in self.lines if n and line in (n, self.parent[n])]
            switching_h = max([self.switching_h[n] for n in around] + [1.0] * (line == self.tied))
        else:
            is_found = False
            is_below = line in self.way(fault)
            then = frozenset(n for n in left if (line in self.way(n)) == is_below)
            is_trial = move.kind == "trial"
            hours = switching_h + BREAKER_H if is_trial else min(switching_h, rules.indicator_h)
            switching_h = 0 if is_trial and is_below else switching_h
        freed = self.waiting(left) - self.waiting(then)
        cost = hours * self.waiting(left) + freed * switching_h
        return cost, frozenset() if is_found else then

    def _least(self, left: Lines, may_try: bool) -> float:
        """Exhaustive search. It is weighted by the fault rates, and not yet divided by them."""
        costs = []
        for move in self.moves(left, may_try):
            outcomes = [(self.rate[fault], *self.outcome(move, left, fault)) for fault in left]
            may_still_try = may_try and move.kind != "patrol"
            onward = sum(self.least(then, may_still_try) for then in {o[2] for o in outcomes})
            costs.append(sum(rate * cost for rate, cost, _ in outcomes) + onward)
        return min(costs, default=0.0)

    def halving(self, fault: int) -> float:
        """Always the test that parts the lines most evenly, and a patrol once there is none."""
        left = self.lines
        total = 0.0
        may_try = self.trials
        while left:
            moves = list(self.moves(left, may_try))
            unevenness = {
                move: (abs(2 * sum(move.line in self.way(n) for n in left) - len(left)), move.kind)
                for move in moves
                if move.kind != "patrol"
            }
            move = min(unevenness, key=unevenness.__getitem__, default=moves[0])
            may_try = may_try and move.kind != "patrol"
            cost, left = self.outcome(move, left, fault)
            total += cost
        return total

    def advised(self, fault: int) -> float:
        times = (START + timedelta(minutes=10 * n) for n in count())
        network = apply_changes(
            self.network, records.report_trips(self.network, ["w0"], next(times))
        )
        left = self.lines
        total = 0.0
        while True:
            (search,) = searches(network)
            assert search.move
            assert {int(n[1:]) for n, _ in search.fault.candidates} == left
            kind = search.move.kind
            name = search.move.switch or search.move.segments[0]
            cost, left = self.outcome(Move(kind, int(name[1:])), left, fault)
            total += cost
            if not left:
                return total
            is_below = int(name[1:]) in self.way(fault)
            at = next(times)
            if kind == "patrol":
                changes = records.report_patrol(network, [name], at)
            elif kind == "trial":
                changes = records.record_trial(network, name, at, has_held=is_below)
            else:
                changes = records.report_indicators(network, [name], at, saw_fault=is_below)
            network = apply_changes(network, changes)
            if steps := [(s.switch, s.action == "open") for s in switching_advice(network).steps]:
                network = apply_changes(network, records.operate(network, steps, next(times)))

    def _network(self) -> Network:
        rows: dict[str, list[dict[str, object]]] = {
            "sources": [{"node": "n-1"}],
            "segments": [],
            "switches": [],
            "loads": [],
        }

        def add_line(name: str, start: str, end: str, km: float, rate: float) -> None:
            line = {"id": name, "from_node": start, "to_node": end, "type": "mv_overhead"}
            rows["segments"].append(line | {"length_km": km, "failure_rate": rate / km})

        def add_switch(
            name: str, line: str, node: str, kind: str, hours: float, **more: bool
        ) -> None:
            switch = {"id": name, "segment": line, "node": node, "kind": kind}
            rows["switches"].append(switch | {"switching_h": hours, **more})

        for n in sorted(self.lines):
            start = f"n{self.parent[n]}"
            kind = "disconnector" if n else "breaker"
            add_line(f"s{n}", start, f"n{n}", self.km[n], self.rate[n])
            add_switch(
                f"w{n}", f"s{n}", start, kind, self.switching_h[n], indicator=self.has_indicator[n]
            )
            rows["loads"].append({"id": f"l{n}", "node": f"n{n}", "customers": self.customers[n]})
        if self.tied is not None:
            add_line("other", "n-1", f"n{self.tied}", 1, 0.1)
            add_switch("breaker", "other", "n-1", "breaker", BREAKER_H)
            add_switch("tie", "other", f"n{self.tied}", "disconnector", 1.0, open=True)
        tables = [default_states(), *(Table.from_records(name, own) for name, own in rows.items())]
        settings = parse_settings({"storm": {"trials": "any" if self.trials else "off"}})
        return checked(Network(tables, settings))


def costs(feeder: Feeder) -> tuple[float, float]:
    """Those of the advice and of halving, as shares of the least that is possible."""
    least = feeder.least(feeder.lines, feeder.trials)
    advised = sum(feeder.rate[fault] * feeder.advised(fault) for fault in feeder.lines)
    halving = sum(feeder.rate[fault] * feeder.halving(fault) for fault in feeder.lines)
    return advised / least, halving / least


def against_others(*, trials: bool) -> dict[str, str]:
    found = [costs(Feeder(seed, 4 + seed % 9, trials=trials)) for seed in range(36)]
    advised, halving = ([round(each[n] - 1, 9) + 0.0 for each in found] for n in (0, 1))
    return {
        "The advice, above exhaustive search": f"{mean(advised):.1%}, at most {max(advised):.1%}",
        "Halving by count, above it": f"{mean(halving):.1%}, at least {min(halving):.1%}",
        "Feeders where halving beats the advice": str(sum(h < a - 1e-9 for a, h in found)),
    }


if __name__ == "__main__":
    print_table(
        {"With trials": against_others(trials=True), "Without": against_others(trials=False)}
    )
