"""Times the dashboard and the commands on large networks: python -m benchmarks.scale [SIZE ...]"""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.dashboard import Terminal
from benchmarks.networks import generate
from benchmarks.timing import command, print_table, shown, spread
from planner.api import Change
from storage.networks.writer import write_network
from storage.sqlite.store import SqliteStore

_IDLE_S = 60
_BROWSING = {
    "Switching views": [],
    "Scrolling": ["j", "j", "pagedown", "end", "home"],
    "Sorting": ["s", "enter", "s", "j", "enter"],
    "Filtering": ["/", "1", "2", "enter", "escape"],
    "Opening a row, and going back": ["enter", "escape"],
}


def saidi(text: str) -> list[str]:
    return next((line for line in text.splitlines() if "› SAIDI" in line), "").split()[3:4]


def until_saidi_moves(user: Terminal) -> float:
    before = saidi(user.text)
    time_s = user.until(lambda text: saidi(text) not in (before, []))
    assert time_s is not None, user.text
    user.settle()
    return time_s


def in_the_dashboard(path: Path) -> dict[str, str]:
    switches_s = []
    edits_s = []
    keys_s = {name: [] for name in _BROWSING}
    with Terminal(path) as user:
        timings = {"Dashboard: start to first figures": shown(until_saidi_moves(user))}
        for _ in range(6):
            user.send("w")
            switches_s.append(until_saidi_moves(user))
        with SqliteStore(path) as other:
            other.latest()
            for rate in (3000, 6000, 9000):  # high enough to move the third digit
                user.start_clock()
                other.commit(lambda _, r=rate: [Change("segments", "s5", {"failure_rate": r})])
                edits_s.append(until_saidi_moves(user))
        for view in "23456781":
            for name, keys in _BROWSING.items():
                for key in keys or [view]:
                    keys_s[name].append(user.press(key))
                    user.settle()
        timings |= {"Weather key to new figures": shown(median(switches_s))}
        timings |= {"Edit by another process to new figures": shown(median(edits_s))}
        timings |= {name: spread(times_s) for name, times_s in keys_s.items()}
        timings["Idle CPU"] = f"{user.idle_share(_IDLE_S):.1%}"
        return timings | {"Memory": f"{user.megabytes():,.0f} MB"}


def measure(size: int, folder: Path) -> dict[str, str]:
    write_network(generate(size), folder / "files")
    path = folder / "grid.db"
    timings = {}
    for name, arguments, repeats in (
        ("--help", [], 3),
        ("import", [folder / "files"], 1),
        ("analyze", [], 1),
        ("state set", ["normal"], 3),
    ):
        time_s, megabytes = command("--db", path, *name.split(), *arguments, repeats=repeats)
        timings[f"`{name}`"] = f"{shown(time_s)}, {megabytes:,.0f} MB"
    return timings | in_the_dashboard(path)


if __name__ == "__main__":
    columns = {}
    for size in [int(size) for size in sys.argv[1:]] or [100_000, 1_000_000]:
        with TemporaryDirectory() as scratch:
            columns[f"{size:,} segments"] = measure(size, Path(scratch))
    print_table(columns)
