"""Runs the dashboard in a terminal of its own, and times what appears on the screen."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
from collections.abc import Callable
from pathlib import Path
from time import perf_counter, sleep
from typing import Self

import psutil
import pyte

_COLUMNS = 120
_LINES = 36
_QUIET_S = 0.25
_LONGEST_WAIT_S = 120
_KEYS = {
    "enter": "\r",
    "escape": "\x1b[27u",  # a bare ESC is held back, in case more follows
    "pagedown": "\x1b[6~",
    "home": "\x1b[H",
    "end": "\x1b[F",
}


class Terminal:
    """Output is timed as it arrives and interpreted later, so the emulator's time is left out."""

    def __init__(self, database: Path) -> None:
        self._own_end, other_end = pty.openpty()
        fcntl.ioctl(other_end, termios.TIOCSWINSZ, struct.pack("4H", _LINES, _COLUMNS, 0, 0))
        self._screen = pyte.Screen(_COLUMNS, _LINES)
        self._stream = pyte.ByteStream(self._screen)
        self._began = perf_counter()
        self._process = subprocess.Popen(
            [sys.executable, "-m", "tui.cli", "--db", database],
            stdin=other_end,
            stdout=other_end,
            stderr=other_end,
            env={"TERM": "xterm-256color", "LANG": "C.UTF-8", "PATH": os.environ["PATH"]},
        )
        os.close(other_end)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        os.close(self._own_end)

    @property
    def text(self) -> str:
        return "\n".join(self._screen.display)

    def start_clock(self) -> None:
        self._began = perf_counter()

    def send(self, key: str) -> None:
        self.start_clock()
        os.write(self._own_end, _KEYS.get(key, key).encode())

    def until(self, holds: Callable[[str], bool], most_s: float = _LONGEST_WAIT_S) -> float | None:
        """Seconds on the clock when the screen first met the condition."""
        found = None
        while found is None and perf_counter() - self._began < most_s:
            for arrived, output in self._burst():
                self._stream.feed(output)
                if found is None and holds(self.text):
                    found = arrived - self._began
        return found

    def press(self, key: str) -> float | None:
        """Seconds until the screen answers, below its first line. None if the key does nothing."""
        before = self.text.partition("\n")[2]
        self.send(key)
        return self.until(lambda text: text.partition("\n")[2] != before, most_s=1)

    def settle(self) -> None:
        while (burst := self._burst()) or "◌" in self._screen.display[0]:
            self._stream.feed(b"".join(output for _, output in burst))

    def idle_share(self, seconds: float) -> float:
        process = psutil.Process(self._process.pid)
        before = sum(process.cpu_times()[:2])
        sleep(seconds)
        return (sum(process.cpu_times()[:2]) - before) / seconds

    def megabytes(self) -> float:
        return psutil.Process(self._process.pid).memory_info().rss / 1e6

    def _burst(self) -> list[tuple[float, bytes]]:
        """What arrives until there is a pause, or for a second."""
        burst = []
        began = perf_counter()
        while perf_counter() - began < 1 and select.select([self._own_end], [], [], _QUIET_S)[0]:
            burst.append((perf_counter(), os.read(self._own_end, 1 << 16)))
        return burst
