import random
from contextlib import suppress

import numpy as np
import pytest

from planner.api import Change, InputError, apply_changes
from planner.backfeed.stages import stages
from planner.live import analyses
from planner.model.states import Arrangement
from storage.sqlite.store import SqliteStore
from tests.builders import afresh, build, contents, random_rows, segment, switch, two_feeders


def random_change(rng, network):
    """Any kind of edit. Some are invalid, and must be refused without a trace."""

    def one(table):
        return rng.choice(network.tables[table].records() or [{"id": "none", "node": "none"}])

    line = one("segments")
    new = f"new{rng.randrange(6)}"
    return rng.choice(
        [
            Change("segments", line["id"], {"length_km": rng.uniform(0.1, 5)}),
            Change("segments", line["id"], {"type": rng.choice(["cable", "lv_bare", "box"])}),
            Change("segments", line["id"], {"repair_h": rng.choice([None, 0.3, 30])}),
            Change("segments", line["id"], {"status": rng.choice(["in", "out"])}),
            Change("segments", line["id"], {"to_node": one("segments")["from_node"]}),
            Change("segments", line["id"], {"type": "lv_bare", "conductor": "Al 16"}),
            Change("segments", line["id"], {"disconnection_s": rng.choice([None, 4, 20, 40])}),
            Change("segments", line["id"], None),
            Change("segments", new, segment(new, line["to_node"], one("segments")["to_node"])),
            Change("switches", one("switches")["id"], {"open": rng.random() < 0.5}),
            Change("switches", one("switches")["id"], {"switching_h": rng.choice([0.03, 3])}),
            Change("switches", one("switches")["id"], {"kind": "fuse", "rating_a": 25}),
            Change("switches", one("switches")["id"], None),
            Change("switches", new, switch(new, line["id"], line["from_node"], "fuse")),
            Change("loads", one("loads")["id"], {"customers": rng.randrange(90)}),
            Change("loads", one("loads")["id"], {"node": line["to_node"], "bonded": True}),
            Change("loads", one("loads")["id"], {"category": "trade", "average_kw": 7}),
            Change("sources", line["from_node"], {}),
            Change("sources", one("sources")["node"], None),
            Change("types", "line", {"failure_rate": rng.random(), "repair_cv": rng.random()}),
            Change("types", "line", {"voltage": rng.choice(["lv", "mv"])}),
            Change("states", "severe", {"repair_factor": rng.uniform(1, 3)}),
            Change("states", "severe", {"out_of_service": line["id"]}),
            Change("current", "weather", {"state": rng.choice(["normal", "severe", "average"])}),
            Change("settings", "reliability", {"momentary_h": rng.choice([None, 0.2])}),
            Change("settings", "interruption_cost", {"per_kw": {"trade": rng.random()}}),
            Change("settings", "shock", {"conductor_temperature_c": rng.randrange(90)}),
        ]
    )


def results(network):
    outages = analyses.reliability(network)
    risk = analyses.shock(network)
    tables = [outages.feeders, outages.loads, outages.segments, risk.fuses]
    return {
        "tables": [{key: values.tolist() for key, values in table.items()} for table in tables],
        "system": outages.system,
        "states": analyses.indices_by_state(network),
        "notes": outages.notes + risk.notes,
    }


@pytest.mark.parametrize("seed", range(6))
def test_any_sequence_of_edits_equals_a_fresh_analysis(seed, tmp_path):
    rng = random.Random(seed)
    path = tmp_path / "edited.db"
    with SqliteStore(path, create=True) as writer, SqliteStore(path) as watcher:
        writer.replace(build(**random_rows(seed)), "random")
        standing = [contents(writer.latest().network)]
        for _ in range(25):
            if len(standing) > 1 and rng.random() < 0.2:
                writer.undo()
                standing.pop()
            else:
                with suppress(InputError):
                    if writer.commit(
                        lambda n: [random_change(rng, n) for _ in range(rng.randint(1, 2))]
                    ):
                        standing.append(contents(writer.latest().network))
            with SqliteStore(path) as newcomer:
                stored = newcomer.latest().network
            assert contents(stored) == standing[-1]
            fresh = results(afresh(stored))
            np.testing.assert_equal(results(writer.latest().network), fresh)
            np.testing.assert_equal(results(watcher.latest().network), fresh)


@pytest.mark.parametrize(
    ("change", "keeps_stages", "keeps_reliability", "keeps_shock"),
    [
        (Change("current", "weather", {"state": "severe"}), True, False, False),
        (Change("segments", "A1", {"length_km": 2}), True, False, False),
        (Change("segments", "A1", {"built_year": 1970}), True, True, False),
        (Change("segments", "A1", {"area": "north"}), True, True, True),
        (Change("loads", "a1", {"average_kw": 1}), True, False, True),
        (Change("switches", "NO", {"open": "no"}), False, False, False),
    ],
)
def test_only_what_a_change_touches_goes_stale(
    change, keeps_stages, keeps_reliability, keeps_shock
):
    before = build(**two_feeders())
    results(before)
    after = apply_changes(before, [change])
    assert after.knows(analyses.reliability) == keeps_reliability
    assert after.knows(analyses.shock) == keeps_shock
    assert (stages(after, Arrangement()) is stages(before, Arrangement())) == keeps_stages


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (Change("segment", "A1", {}), "Did you mean 'segments'"),
        (Change("segments", "a1", {"length_km": 2}), "no such row. Did you mean 'A1'"),
        (Change("segments", "A1", {"lenght_km": 2}), "Did you mean 'length_km'"),
        (Change("segments", "A1", {"length_km": "-1"}), "must be 0 or more"),
        (Change("segments", "A1", {"length_km": "nan"}), "not a finite number"),
        (Change("segments", "A1", {"length_km": "1,5"}), "Use a decimal point"),
        (Change("segments", "A1", {"length_km": ""}), "fails per km"),
        (Change("segments", "A1", {"id": "X"}), "cannot be changed"),
        (Change("segments", "A1", {"conductor": "Fe 10"}), "as 'Al 50'"),
        (Change("segments", "A1", None), "switches A, column segment: unknown segment 'A1'"),
        (Change("loads", "a1", {"customers": "1.5"}), "not a whole number"),
        (Change("switches", "A", {"open": "maybe"}), "neither yes nor no"),
        (Change("states", "normal", {"probability": 0.5}), "sum to 0.5489"),
        (Change("states", "severe", {"when": "__import__('os')"}), "is no comparison"),
        (Change("states", "severe", {"when": "gusts_ms>3"}), "Did you mean 'gust_ms'"),
        (Change("settings", "shock", {"accepted_year": 3}), "Did you mean 'accepted_years'"),
        (Change("settings", "shock", {"fuse_curves": {"63": [[9, 1], [5, 2]]}}), "rising current"),
    ],
)
def test_bad_change_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError) as refusal:
        apply_changes(build(**two_feeders()), [change])
    assert message in str(refusal.value)


def test_changes_leave_the_original_alone():
    network = build(**two_feeders())
    before = contents(network)
    changed = apply_changes(network, [Change("segments", "A1", {"length_km": " 2.5 "})])
    assert changed.segments.find("A1")["length_km"] == 2.5
    assert contents(network) == before
