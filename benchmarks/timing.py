"""How the benchmarks measure and report."""

import os
import platform
import subprocess
import sys
from collections.abc import Callable, Iterable
from statistics import median
from time import perf_counter

# A child's peak memory starts at its parent's, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median of several runs."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def command(*arguments: object, repeats: int = 3) -> tuple[float, float]:
    """Median seconds and peak megabytes of a gridrisk command, from start to exit."""
    line = [sys.executable, "-c", _MEASURE, sys.executable, "-m", "tui.cli", *map(str, arguments)]
    runs = [subprocess.check_output(line, text=True).split() for _ in range(repeats)]
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return median(float(s) for s, _ in runs), max(int(m) for _, m in runs) * bytes_per_unit / 1e6


def print_table(columns: dict[str, dict[str, str]]) -> None:
    """As Markdown, ready for docs/performance.md."""
    print(f"\n{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"\n| | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")
    for name in dict.fromkeys(name for column in columns.values() for name in column):
        print(f"| {name} | {' | '.join(column.get(name, '') for column in columns.values())} |")


def shown(time_s: float) -> str:
    return f"{1000 * time_s:.3g} ms" if time_s < 0.9995 else f"{time_s:.3g} s"


def spread(times_s: Iterable[float | None]) -> str:
    """The median and the worst of those that were measured."""
    measured = [time_s for time_s in times_s if time_s is not None]
    return f"{shown(median(measured))}, at worst {shown(max(measured))}"
