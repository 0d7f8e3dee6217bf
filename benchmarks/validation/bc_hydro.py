"""Observed indices and fitted states, from BC Hydro's outages and the wind at Vancouver airport."""

import json
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

CUSTOMERS = "--customers=1000000"  # a round assumption: the log does not say
YEAR_2022 = ("--from=2022-01-01", "--to=2023-01-01")
THREE_YEARS = ("--from=2021-01-01", "--to=2024-01-01")
RULES = ("--rule=severe=wind_ms>=8", "--rule=extreme=wind_ms>=12")


def gridrisk(*arguments: str | Path) -> Any:
    """A command's JSON. It gets no database, so stored settings neither count nor change."""
    with TemporaryDirectory() as empty:
        command = [sys.executable, "-m", "tui.cli", "--db", str(Path(empty, "none.db"))]
        return json.loads(subprocess.check_output([*command, *arguments, "--json"]))


def print_row(name: str, hours: float, figures: dict[str, float]) -> None:
    print(
        f"| {name} | {hours:,.0f} | {figures['outages']:,.0f} | {figures['saifi']:.2f} "
        f"| {figures['saidi_h']:.1f} | {figures['r24']:,.1f} |"
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="the outages, as docs/validation.md describes them")
    parser.add_argument("weather", type=Path, help="a folder of Environment Canada's hourly files")
    given = parser.parse_args()

    every_row = gridrisk("history", given.log, CUSTOMERS, *YEAR_2022)
    without_long = gridrisk("history", given.log, CUSTOMERS, *YEAR_2022, "--drop-long")
    weather = ("--weather", given.weather, "--weather-timezone=UTC-8")
    fit = gridrisk("calibrate", given.log, CUSTOMERS, *THREE_YEARS, *weather, *RULES)

    print("| | Hours | Outages | SAIFI | SAIDI h | R24 |\n|---|---:|---:|---:|---:|---:|")
    print_row("2022", 8760, every_row["system"])
    print_row("2022, with `--drop-long`", 8760, without_long["system"])
    for state in fit["states"]:
        print_row(f"2021 to 2023, {state['id']}", state["hours"], state)


if __name__ == "__main__":
    main()
