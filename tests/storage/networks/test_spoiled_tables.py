"""A table with random damage is read or refused, and never crashes."""

import random

import pytest


@pytest.mark.parametrize("table", ["segments", "switches", "loads"])
def test_spoiled_tables_are_read_or_refused(cli, folder, table):
    path = folder / f"{table}.csv"
    rng = random.Random(table)
    whole = path.read_bytes()
    for _ in range(15):
        spoiled = bytearray(whole)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(spoiled))
            spoiled[at : at + rng.randint(0, 9)] = rng.choices(b'\0\xff\xc3",;\n\r\t-e9 ', k=2)
        path.write_bytes(spoiled)
        run = cli("analyze", folder)
        assert run.code == 0 or (run.code == 2 and ".csv" in run.err), run.err
