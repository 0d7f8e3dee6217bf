"""Times `history` on a log of a million rows: python -m benchmarks.history"""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.timing import command, print_table, shown

STYLES = {
    "ISO 8601": (",", "%Y-%m-%dT%H:%M:%SZ"),
    "Semicolons and 31.12.2022 23:59": (";", "%d.%m.%Y %H:%M"),
}


def write_log(path: Path, separator: str, pattern: str) -> None:
    rng = Random(1)
    first = datetime(2015, 1, 1, tzinfo=UTC)
    with path.open("w") as file:
        print("id", "start", "end", "customers", "cause", "area", sep=separator, file=file)
        for number in range(1_000_000):
            start = first + timedelta(seconds=rng.randrange(3650 * 86_400))
            end = start + timedelta(hours=rng.lognormvariate(0.5, 1))
            labels = f"cause {rng.randrange(20)}", f"area {rng.randrange(200)}"
            print(
                number,
                f"{start:{pattern}}",
                f"{end:{pattern}}",
                rng.randint(1, 300),
                *labels,
                sep=separator,
                file=file,
            )


if __name__ == "__main__":
    results = {}
    with TemporaryDirectory() as folder:
        for name, style in STYLES.items():
            write_log(log := Path(folder, "log.csv"), *style)
            time_s, megabytes = command(
                "history", log, "--customers", 10**6, "--json", "--db", Path(folder, "none")
            )
            results[name] = f"{shown(time_s)}, {megabytes:.0f} MB"
    print_table({"1,000,000 rows": results})
