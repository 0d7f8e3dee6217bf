"""Plays a storm through the `fault` commands."""

from datetime import UTC, datetime, timedelta

from tests.builders import ROOT

FAULTS = ROOT / "tests" / "faults" / "storm"


class ControlRoom:
    """Runs `fault` commands an hour apart."""

    def __init__(self, cli):
        self.cli = cli
        self.time = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=13)

    def __call__(self, commands):
        for command in commands.split("; "):
            at = () if command.startswith("withdraw") else ("--at", self.time.isoformat())
            self.run = self.cli("fault", *command.split(), *at, "--json")
            self.result = self.run.json
            self.time += timedelta(hours=1)
        return self

    @property
    def steps(self):
        return [f"{step['action']} {step['switch']}" for step in self.result["steps"]]

    @property
    def out(self):
        return self.result["customers_out"]

    @property
    def positions(self):
        return {row["id"]: row["position"] for row in self.result["switches"]}

    @property
    def candidates(self):
        return {
            (each["device"], candidate["segment"]): candidate["chance"]
            for each in self.result["suspected"]
            for candidate in each["candidates"]
        }


def hours(row):
    start, end = (datetime.fromisoformat(row[field]) for field in ("start", "end"))
    return (end - start).total_seconds() / 3600
