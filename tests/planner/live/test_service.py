import threading

from pytest import approx

from planner.api import Change
from planner.live import analyses
from planner.live.service import LivePlanner
from planner.model.network import derived
from planner.model.problems import OperationError
from storage.sqlite.store import SqliteStore
from tests.tui.dashboard.driver import until


def length(km):
    return lambda _: [Change("segments", "A1", {"length_km": km})]


def gated_analysis():
    """An analysis of A1's length that waits to be let through, and the lengths it began on."""
    gate = threading.Semaphore(0)
    begun = []

    @derived
    def slow(network):
        begun.append(network.segments["length_km"][0])
        assert gate.acquire(timeout=20)
        return network.segments["length_km"][0]

    return slow, gate, begun


async def test_notices_another_process(store):
    async with LivePlanner(store, [analyses.reliability]) as planner:
        await planner.settled()
        with SqliteStore(store.path) as other:
            other.set_state("severe")
        await until(lambda: planner.snapshot.revision.number == 2 and not planner.snapshot.stale)
        outcome = planner.snapshot.outcome(analyses.reliability)
        assert outcome.revision.number == 2
        assert outcome.value.system["saifi"] == approx(0.14 * 3.11)
        assert outcome.previous.system["saifi"] == approx(0.14 * 0.875)


async def test_burst_is_merged_and_no_old_result_passes_for_new(store):
    slow, gate, begun = gated_analysis()
    async with LivePlanner(store, [slow]) as planner:
        seen = []
        planner.subscribe(seen.append)
        await until(lambda: begun)
        for km in range(2, 12):
            await planner.commit(length(km))
        gate.release(2)
        assert (await planner.settled()).value(slow) == 11
    assert begun == [1, 11]
    outcomes = [(s, s.outcome(slow)) for s in seen if s.outcome(slow)]
    assert [o.revision.number for _, o in outcomes] == [1, 11]
    assert [slow in snapshot.stale for snapshot, _ in outcomes] == [True, False]


async def test_slow_analysis_holds_up_nothing_else(store):
    slow, gate, _ = gated_analysis()
    async with LivePlanner(store, [slow, analyses.reliability]) as planner:
        await planner.commit(length(2))
        await until(lambda: planner.snapshot.stale == {slow})
        assert planner.snapshot.outcome(analyses.reliability).revision.number == 2
    gate.release(2)


async def test_result_that_still_holds_is_not_recomputed(store):
    slow, gate, begun = gated_analysis()
    async with LivePlanner(store, [slow]) as planner:
        await until(lambda: begun)
        await planner.commit(lambda _: [Change("loads", "a1", {"customers": 5})])
        gate.release()
        await planner.settled()
        await planner.commit(lambda _: [Change("loads", "a1", {"customers": 6})])
        assert not planner.snapshot.stale
        assert planner.snapshot.outcome(slow).revision.number == 3
    assert begun == [1]


async def test_failing_analysis_shows_its_error_and_recovers(store):
    @derived
    def fragile(network):
        return 1 / (int(network.segments["length_km"][0]) - 2)

    async with LivePlanner(store, [fragile, analyses.reliability]) as planner:
        await planner.settled()
        await planner.commit(length(2))
        snapshot = await planner.settled()
        assert snapshot.outcome(fragile).error == "ZeroDivisionError: division by zero"
        assert snapshot.value(fragile) is None
        assert snapshot.value(analyses.reliability).system["saifi"] == approx(0.18 * 0.875)
        await planner.commit(length(4))
        assert (await planner.settled()).value(fragile) == 0.5


async def test_unreadable_store_is_shown_until_it_is_back(store, monkeypatch):
    def broken():
        raise OperationError("disk I/O error")

    async with LivePlanner(store, [analyses.reliability]) as planner:
        with monkeypatch.context() as patch:
            patch.setattr(store, "latest", broken)
            await until(lambda: planner.snapshot.store_error == "disk I/O error")
        await until(lambda: planner.snapshot.store_error is None)
