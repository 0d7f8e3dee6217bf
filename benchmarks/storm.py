"""Times storm planning, and watches a server's memory: python -m benchmarks.storm"""

import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from itertools import count, cycle, permutations
from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.networks import forgotten, generate
from benchmarks.timing import print_table, seconds, shown
from planner.api import Change, analyze, apply_changes
from planner.electrical.remembered import forget_all
from planner.model.change import checked
from planner.model.network import Network
from planner.storm.outages.situation import situation
from planner.storm.records import report_calls, report_faults, report_patrol, report_trips
from planner.storm.repairs import scheduling
from planner.storm.repairs.jobs import storm_work
from planner.storm.repairs.work import Work
from planner.storm.report import storm_report
from planner.storm.search.candidates import suspected
from planner.storm.search.strategy import best_strategy
from planner.storm.switching.off_normal import switch_statuses
from storage.sqlite.run_log import SqliteRunLog
from storage.sqlite.store import SqliteStore

NOW = datetime(2026, 1, 10, tzinfo=UTC)


def stormy(network: Network, faults: int, crews: int, seed: int = 0) -> Network:
    """Faults on overhead line over the last three hours, with repairs of 2 to 10 h."""
    rng = Random(seed)
    lines = network.segments.ids[network.segments["type"] == "mv_overhead"].tolist()
    changes = [
        Change("resources", "on call", {"count": crews}),
        Change("spares", "mv_line_kit", {"stock": faults}),
    ]
    for number, line in enumerate(rng.sample(lines, faults)):
        at = (NOW - timedelta(seconds=rng.randrange(3 * 3600))).isoformat()
        changes.append(
            Change(
                "faults",
                f"{number}",
                {"segment": line, "reported_at": at, "repair_h": rng.randint(2, 10)},
            )
        )
    return apply_changes(network, changes).at(NOW)


def unlocated(network: Network, outages: int) -> Network:
    """Trips of the breakers that are still closed, and calls from elsewhere for the rest."""
    rng = Random(0)
    off_normal = switch_statuses(network)
    breakers = network.switches.ids[network.switches["kind"] == "breaker"].tolist()
    closed = [name for name in breakers if name not in off_normal]
    tripped = rng.sample(closed, min(len(closed), outages * 4 // 5))
    network = apply_changes(network, report_trips(network, tripped, NOW))
    while missing := outages - len(suspected(network)):
        loads = analyze(network).loads
        supplied = loads["supplied"]
        one_on_each = dict(zip(loads["feeder"][supplied], loads["id"][supplied], strict=True))
        callers = rng.sample(list(one_on_each.values()), missing)
        network = apply_changes(network, report_calls(network, callers, NOW))
    return network


def _with_load_flows() -> dict[str, str]:
    network = stormy(generate(100_000, electrical=True), 500, 60)
    forget_all()
    first = seconds(lambda: storm_report(network), 1)
    later = apply_changes(network, report_faults(network, ["s257"], NOW))
    return {
        "500 faults with electrical data, from nothing": shown(first),
        "With electrical data, replanning after one more": shown(
            seconds(lambda: storm_report(later), 1)
        ),
    }


def replanning() -> dict[str, str]:
    network = stormy(generate(100_000), 500, 60)
    loaded = [checked(forgotten(network)).at(NOW) for _ in range(3)]
    timings = {
        "500 faults on 100,000 segments, from nothing": shown(
            seconds(lambda: storm_report(loaded.pop()), 3)
        )
    }
    storm_report(network)
    lines = (f"s{n}" for n in count(7, 250))

    def one_more() -> None:
        storm_report(apply_changes(network, report_faults(network, [next(lines)], NOW)))

    timings["The same, checking and replanning after one more"] = shown(seconds(one_more))
    timings |= _with_load_flows()
    calm = generate(100_000)
    half = unlocated(stormy(calm, 250, 60), 250)
    loaded = [checked(forgotten(half)).at(NOW) for _ in range(5)]

    def from_nothing() -> None:
        best_strategy.cache_clear()
        storm_report(loaded.pop())

    timings["250 faults and 250 that are not found, from nothing"] = shown(seconds(from_nothing))
    moves = (search.move for search in storm_report(half).searches)

    def one_more_sign() -> None:
        patrolled = next(move.segments for move in moves if move and move.segments)
        storm_report(apply_changes(half, report_patrol(half, patrolled, NOW)))

    timings["The same, checking and replanning after a patrol's report"] = shown(
        seconds(one_more_sign)
    )
    limited = calm.switches.with_columns(
        capacity_kw=np.where(calm.switches["open"] == 1, 400.0, np.nan)
    )
    loaded = [checked(forgotten(calm.replaced([limited]))) for _ in range(3)]
    weak = [checked(forgotten(network.replaced([limited]))).at(NOW) for _ in range(3)]
    timings["500 faults with all 400 ties short of capacity"] = shown(
        seconds(lambda: storm_report(weak.pop()), 3)
    )
    timings["Full analysis with all 400 ties short of capacity"] = shown(
        seconds(lambda: analyze(loaded.pop()), 3)
    )
    return timings


def against_others() -> dict[str, str]:
    def work(size: int, faults: int, crews: int, seed: int) -> Work:
        network = stormy(generate(size), faults, crews, seed)
        return storm_work(network, situation(network)).work

    def saving(problem: Work) -> float:
        return 1 - problem.cost(scheduling.best_order(problem)) / problem.cost(
            scheduling.largest_first(problem)
        )

    medium = [saving(work(2_000, 30, 3, seed)) for seed in range(10)]
    excess = []
    for problem in (work(500, 8, 1 + seed % 2, seed) for seed in range(10)):
        best = min(map(problem.cost, permutations(range(8))))
        excess.append(problem.cost(scheduling.best_order(problem)) / best - 1)
    return {
        "Cost saved against largest-first, 500 faults": f"{saving(work(100_000, 500, 60, 0)):.0%}",
        "The same, ten storms of 30 faults": f"{mean(medium):.0%}, at least {min(medium):.0%}",
        "Cost above exhaustive search, ten storms of 8 faults": f"at most {max(excess):.1%}",
    }


def memory_over_runs() -> dict[str, str]:
    """A real server on 10,000 segments, while the state and a length keep changing. Linux only."""
    with TemporaryDirectory() as folder, SqliteStore(Path(folder, "db"), create=True) as store:
        store.replace(generate(10_000), "benchmark")
        command = [
            sys.executable,
            "-m",
            "tui.cli",
            "serve",
            "--db",
            str(store.path),
            "--every",
            "0.1s",
        ]
        states = cycle(["severe", "normal"])
        megabytes = {}
        scheduled = 0
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
            for km in count(1):
                time.sleep(1)
                store.set_state(next(states))
                store.commit(lambda _, km=km: [Change("segments", "s5", {"length_km": km / 100})])
                scheduled = sum("schedule" in run.cause for run in SqliteRunLog(store).runs())
                status = Path(f"/proc/{server.pid}/status").read_text()
                for mark in (100, 250, 500, 1000):
                    if scheduled >= mark:
                        megabytes.setdefault(mark, int(status.split("VmRSS:")[1].split()[0]) / 1000)
                if scheduled >= 1000 or km == 600:
                    break
            server.terminate()
    marks = ", ".join(f"{mark:,}" for mark in megabytes)
    return {
        f"Server memory after {marks} scheduled runs": ", ".join(
            f"{m:.0f}" for m in megabytes.values()
        )
        + " MB"
    }


if __name__ == "__main__":
    print_table({"Result": replanning() | against_others() | memory_over_runs()})
