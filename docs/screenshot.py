"""Takes a picture of the demo: python -m docs.screenshot FILE.png 132x30 [KEY ...]

Needs rsvg-convert and the font Fira Code.
"""

import asyncio
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from storage.networks.demo.network import demo_network
from storage.sqlite.store import SqliteStore
from tui.dashboard.app import Dashboard


async def drawing(store: SqliteStore, size: tuple[int, int], keys: list[str]) -> str:
    app = Dashboard(store)
    async with app.run_test(size=size) as pilot:
        for key in [*keys, "shift"]:
            await app.settled()
            await pilot.pause(0.2)
            await pilot.press(key)
        return app.export_screenshot()


if __name__ == "__main__":
    picture, size, *keys = sys.argv[1:]
    width, height = map(int, size.split("x"))
    with TemporaryDirectory() as folder, SqliteStore(Path(folder, "db"), create=True) as store:
        store.replace(demo_network(), "the demo")
        svg = asyncio.run(drawing(store, (width, height), keys))
    svg = svg.replace("<svg ", '<svg xml:space="preserve" ', 1)
    subprocess.run(["rsvg-convert", "--output", picture], input=svg.encode(), check=True)
