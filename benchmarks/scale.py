"""Times the dashboard and the commands on large networks: python -m benchmarks.scale [SIZE ...]"""

import asyncio
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, process_time

from benchmarks.dashboard import Session, opened
from benchmarks.networks import generate
from benchmarks.timing import command, print_table, shown
from planner.api import Change
from storage.files.network_writer import write_network
from storage.sqlite.store import SqliteStore

_IDLE_S = 10
_BROWSING = ["j", "j", "pagedown", "end", "home", "s", "j", "enter", "slash", "1", "2", "enter"]


async def until_changed(user: Session, before: str) -> None:
    while saidi(user) == before:
        await asyncio.sleep(0.005)


def saidi(user: Session) -> str:
    line = next((line for line in user.screen.splitlines() if "› SAIDI" in line), "")
    return " ".join(line.split()[3:4])


async def in_the_dashboard(path: Path) -> dict[str, str]:
    start, switches_s, edits_s, keys_s = perf_counter(), [], [], []
    async with opened(path) as user:
        await until_changed(user, "")
        timings = {"Dashboard: first figures, after the imports": shown(perf_counter() - start)}
        for _ in range(3):
            await user.app.settled()
            before, start = saidi(user), perf_counter()
            await user.press("w")
            await until_changed(user, before)
            switches_s.append(perf_counter() - start)
        with SqliteStore(path) as other:
            for rate in (3000, 6000, 9000):  # high enough to move the third digit
                await user.app.settled()
                before = saidi(user)
                other.commit(lambda _, r=rate: [Change("segments", "s5", {"failure_rate": r})])
                start = perf_counter()
                await until_changed(user, before)
                edits_s.append(perf_counter() - start)
        for view in "12345678":
            await user.press(view)
            await user.app.settled()
            keys_s += [await user.press(key) for key in _BROWSING]
            for _ in range(3):
                await user.press("escape")
        await user.app.settled()
        start = process_time()
        await asyncio.sleep(_IDLE_S)
        idle = (process_time() - start) / _IDLE_S
    return timings | {
        "Weather key to new figures": shown(median(switches_s)),
        "Edit elsewhere to new figures": shown(median(edits_s)),
        "Scrolling, sorting and filtering: a key": (
            f"{shown(median(keys_s))}, at worst {shown(max(keys_s))}"
        ),
        "Idle CPU": f"{idle:.1%}",
    }


def measure(size: int, folder: Path) -> dict[str, str]:
    write_network(generate(size), folder / "files")
    path, timings = folder / "grid.db", {}
    for name, arguments, repeats in (
        ("--help", [], 3),
        ("import", [folder / "files"], 1),
        ("analyze", [], 1),
        ("state set", ["normal"], 3),
    ):
        time_s, megabytes = command("--db", path, *name.split(), *arguments, repeats=repeats)
        timings[f"`{name}`"] = f"{shown(time_s)}, {megabytes:,.0f} MB"
    return timings | asyncio.run(in_the_dashboard(path))


if __name__ == "__main__":
    columns = {}
    for size in [int(size) for size in sys.argv[1:]] or [100_000, 1_000_000]:
        with TemporaryDirectory() as scratch:
            columns[f"{size:,} segments"] = measure(size, Path(scratch))
    print_table(columns)
