"""The advice on two 11 kV feeders, where the voltage limits what a tie can take.

    SA ─LA1─ A1 ─LA2─ A2 ─LA3─ A3 ─LA4─ A4 ··NO··TIE── B2 ─LB2─ B1 ─LB1─ SB

Each load draws 500 kW at peak. Fed from SB, A4 and A3 hold, and A2 would be at 0.880 pu.
"""

import pytest

from planner.storm.outcome import notes_on
from planner.storm.switching.advice import switching_advice
from planner.storm.switching.dangers import warnings_of
from planner.storm.switching.off_normal import switch_statuses
from planner.storm.switching.wording import step_wording
from tests.builders import TYPES, build, load, segment, switch
from tests.docs.storm_pages import steps
from tests.planner.storm.control_room import ControlRoom
from tests.planner.storm.field import Field
from tests.planner.storm.field_flow import flow, out_of_limits
from tests.planner.storm.storms import hours_of, play, report

LINE = {"r_ohm_per_km": 0.54, "x_ohm_per_km": 0.38, "c_nf_per_km": 0, "max_a": 270}


def two_feeders():
    rows = {"sources": [{"node": name, "voltage_kv": 11} for name in ("SA", "SB")], "types": TYPES}
    rows |= {"segments": [segment("TIE", "A4", "B2", km=2, **LINE)], "loads": []}
    rows |= {"switches": [switch("NO", "TIE", "A4", open=True)]}
    for above, node in [["SA", "A1"], ["A1", "A2"], ["A2", "A3"], ["A3", "A4"]]:
        add_line(rows, above, node, km=2)
    add_line(rows, "SB", "B1", km=3)
    add_line(rows, "B1", "B2", km=3)
    return rows


def add_line(rows, above, node, *, km, kind="disconnector", peak_kw=500, customers=100):
    """The line to the node X is LX. Its switches are LX-1 at its start, and LX-2 at X."""
    line = f"L{node}"
    rows["segments"].append(segment(line, above, node, km=km, **LINE))
    rows["switches"].append(
        switch(f"{line}-1", line, above, "breaker" if above[0] == "S" else kind)
    )
    rows["switches"].append(switch(f"{line}-2", line, node))
    rows["loads"].append(load(node, node, customers, average_kw=min(200, peak_kw), peak_kw=peak_kw))


def add_tie(rows, name, one, other, *, km=1, hours=1):
    rows["segments"].append(segment(f"X{name}", one, other, km=km, **LINE))
    rows["switches"].append(switch(name, f"X{name}", one, hours=hours, open=True))


def row_of(rows, table, name):
    return next(row for row in rows[table] if name == row.get("id", row.get("node")))


class Operator:
    """Follows the advice one step at a time, and checks each state with the field's load flow."""

    def __init__(self, rows, settings=None):
        self.rows = rows
        self.network = build(settings, **rows)
        self.hour = 0

    def record(self, *events):
        for event in events:
            self.hour += 0.1
            self.network = play(self.network, (self.hour, *event.split()))
        return self

    @property
    def storm(self):
        return report(self.network, self.hour)

    @property
    def field(self):
        field = Field(self.rows)
        for each in switch_statuses(self.network).values():
            field.move(each.id, to_open=each.position != "closed")
        return field

    @property
    def out(self):
        return sorted(self.storm.loads["id"])

    def follow(self):
        done = []
        while advised := switching_advice(self.network).steps:
            done.append(f"{advised[0].action} {advised[0].switch}")
            self.record(done[-1])
            assert not out_of_limits(self.rows, self.field), done
            assert len(done) < 30, done
        return done


def test_the_tie_takes_two_loads_and_says_why_not_the_third(cli, store):
    store.replace(build(**two_feeders()), "test")
    room = ControlRoom(cli)("report LA1")
    assert room.steps[:2] == ["open LA3-1", "close NO"]
    first, second, *_ = room.result["steps"]
    assert first["limit"] == {
        "kind": "low_voltage",
        "target": "A2",
        "value": pytest.approx(0.880, abs=5e-4),
        "allowed": 0.9,
        "text": "the voltage at A2 would fall to 0.880 pu (limit 0.90)",
    }
    assert (second["limit"], second["restores"], second["is_unchecked"]) == (None, 200, False)
    waits_for = {row["id"]: row["waits_for"] for row in room.result["loads"]}
    assert waits_for == {"A1": "repair", "A2": "repair", "A3": "switching", "A4": "switching"}

    room("switch open LA1-2 LA2-2")
    asked = cli("fault", "switch", "close", "NO", "--dry-run")
    warning = "With NO closed, the voltage at A2 would fall to 0.880 pu (limit 0.90) at peak load."
    assert (asked.code, f"warning: {warning}" in asked.err) == (3, True)
    assert room("switch close NO").result["warnings"] == [f"{warning} Shed load."]
    assert room("list").result["warnings"] == [f"{warning} Shed load."]
    assert room("switch open LA3-1; list").result["warnings"] == []
    assert any("No step closes LA3-1, since the voltage at A2" in n for n in room.result["notes"])


def test_a_lower_limit_lets_the_tie_take_more():
    operator = Operator(two_feeders(), {"flow": {"lowest_voltage_pu": 0.87}}).record("report LA1")
    assert sum(step.restores for step in operator.storm.steps) == 300


def test_a_current_or_a_capacity_is_named_where_it_binds():
    rows = two_feeders()
    row_of(rows, "segments", "LB1")["max_a"] = 100  # three loads draw 87 A, and four 119 A
    first = Operator(rows).record("report LA1").storm.steps[0]
    assert (first.switch, first.limit.kind, first.limit.target) == ("LA4-1", "current", "LB1")
    assert "since LB1 would carry 1" in step_wording(first)[1]

    rows = two_feeders()
    row_of(rows, "switches", "NO")["capacity_kw"] = 250
    limit = Operator(rows).record("report LA1").storm.steps[0].limit
    assert (limit.kind, limit.target, limit.value, limit.allowed) == ("capacity", "NO", 400, 250)
    before = Operator(rows).record("report LA1", "open LA3-1").network
    warnings = warnings_of(before, play(before, (1, "close", "NO")))
    assert warnings == ["NO carries 400 kW, above its 250. Shed load."]


@pytest.mark.parametrize("lacking", ["voltages", "impedance"])
def test_a_tie_that_cannot_be_checked_takes_all_and_says_so(lacking):
    rows = two_feeders()
    if lacking == "voltages":
        rows["sources"] = [{"node": "SA"}, {"node": "SB"}]
    else:
        del row_of(rows, "segments", "LB1")["r_ohm_per_km"]
    storm = Operator(rows).record("report LA1").storm
    assert steps(storm)[:2] == ["open LA1-2", "close NO"]
    said = ["Voltage and current are unchecked" in step_wording(step)[1] for step in storm.steps]
    assert said == [False, True, False]


def test_a_tie_between_two_levels_is_neither_advised_nor_counted_on():
    rows = two_feeders()
    row_of(rows, "sources", "SB")["voltage_kv"] = 22
    operator = Operator(rows).record("report LA1")
    assert "close NO" not in operator.follow()
    assert set(operator.storm.waits_for) == {"repair"}
    closed = play(operator.network, (1, "close", "NO"))
    assert warnings_of(operator.network, closed) == [
        "With NO closed, TIE joins two voltage levels. Open it."
    ]


def test_a_second_tie_from_the_same_feeder_gets_only_the_room_that_is_left():
    rows = two_feeders()
    add_line(rows, "SA", "C1", km=2, peak_kw=900)
    add_tie(rows, "NC", "C1", "B2")
    assert "close NC" in Operator(rows).record("report LC1").follow()
    operator = Operator(rows).record("report LA1")
    operator.follow()
    assert "close NC" not in operator.record("report LC1").follow()
    assert operator.out == ["A1", "A2", "C1"]


def test_the_place_where_a_stronger_tie_comes_in_is_left_to_it():
    rows = two_feeders()
    add_line(rows, "SB", "C1", km=1)
    add_tie(rows, "NC", "A3", "C1", hours=2)
    operator = Operator(rows).record("report LA1")
    operator.follow()
    assert operator.out == []


def test_a_weak_station_is_judged_with_the_back_feeds_on_its_other_feeders():
    rows = two_feeders()
    row_of(rows, "sources", "SB")["short_circuit_mva"] = 100
    add_line(rows, "SB", "C1", km=0.1, peak_kw=10)
    add_line(rows, "SA", "D1", km=0.1, peak_kw=3000)
    add_tie(rows, "ND", "D1", "C1", km=0.1)
    assert "close ND" in Operator(rows).record("report LD1").follow()
    operator = Operator(rows).record("report LA1")
    operator.follow()
    assert "close ND" not in operator.record("report LD1").follow()


@pytest.mark.parametrize(("peak_kw", "is_fed"), [(50, True), (3000, False)])
def test_so_is_a_station_with_many_feeders(peak_kw, is_fed):
    rows = two_feeders()
    row_of(rows, "sources", "SB")["short_circuit_mva"] = 100
    for number in range(7):
        add_line(rows, "SB", f"C{number}", km=0.1, peak_kw=10)
    add_line(rows, "SA", "D1", km=0.1, peak_kw=peak_kw)
    add_tie(rows, "ND", "D1", "C1", km=0.1)
    operator = Operator(rows).record("report LA1", "open LA3-1", "close NO", "report LD1")
    assert ("close ND" in steps(operator.storm)) == is_fed
    assert bool(out_of_limits(rows, operator.record("open LD1-2", "close ND").field)) != is_fed


def with_a_fused_branch():
    rows = two_feeders()
    add_line(rows, "A3", "E1", km=1, kind="fuse")
    add_line(rows, "E1", "E2", km=1, peak_kw=10)
    return rows


def test_a_blown_fuse_behind_the_tie_is_opened_before_it_could_count_as_closed():
    rows = with_a_fused_branch()
    rows["switches"].remove(row_of(rows, "switches", "LE1-2"))
    operator = Operator(rows).record("report LE2", "report LA1", "open LA3-1", "close NO")
    done = operator.record("begin LE2").follow()
    assert done.index("open LE1-1") < done.index("open LE2-1")
    assert operator.out == ["A1", "A2", "E1", "E2"]


def test_a_repaired_branch_behind_the_tie_is_not_to_be_reclosed():
    operator = Operator(with_a_fused_branch())
    before = operator.record("report LE1", "report LA1", "open LA3-1", "close NO").network
    (note,) = notes_on(before, operator.record("clear LE1").network)
    assert note.startswith("Do not reclose LE1-1 yet, since the voltage at E2 would fall")
    assert (operator.storm.to_reclose, steps(operator.storm)[0]) == ([], "open LE1-1")
    operator.follow()
    operator.record("clear LA1").follow()
    assert (operator.out, operator.storm.switches) == ([], [])


def test_a_feeder_sheds_its_back_feed_to_take_its_own_customers_back():
    rows = two_feeders()
    add_line(rows, "B2", "B3", km=1, kind="fuse", peak_kw=1000)
    operator = Operator(rows).record("report LB3", "report LA1")
    operator.follow()
    assert operator.out == ["A1", "A2", "B3"]
    first = next(step for step in operator.record("clear LB3").storm.steps if step.limit)
    assert (first.switch, first.interrupts) == ("LA4-1", 100)
    assert step_wording(first)[1].startswith("Cuts off 100 customers. Limits the back-feed, since")
    operator.follow()
    assert operator.out == ["A1", "A2", "A3"]


def test_a_fuse_that_is_opened_unadvised_is_still_taken_to_have_blown():
    operator = Operator(with_a_fused_branch())
    operator.record("report LA1", "open LA3-1", "open LE1-2", "close NO", "open LE1-1")
    assert [each.device for each in operator.storm.suspected] == ["LE1-1"]


def test_a_normal_supply_is_restored_though_it_is_out_of_limits():
    rows = two_feeders()
    row_of(rows, "loads", "A4")["peak_kw"] = 2000
    assert flow(rows, Field(rows))["A4"] < 0.9
    operator = Operator(rows).record("report LA2")
    operator.follow()
    operator.record("clear LA2").follow()
    assert (operator.out, operator.storm.switches) == ([], [])


def test_the_tie_is_opened_first_if_a_parallel_feed_would_overload_it():
    rows = two_feeders()
    row_of(rows, "sources", "SB")["voltage_pu"] = 1.1
    row_of(rows, "segments", "TIE")["max_a"] = 32
    row_of(rows, "switches", "NO")["switching_h"] = 0.1
    operator = Operator(rows).record("report LA4")
    operator.follow()
    opening = next(s for s in operator.record("clear LA4").storm.steps if s.switch == "NO")
    assert (opening.interrupts, opening.limit.kind, opening.limit.target) == (100, "current", "TIE")
    assert operator.follow() == ["close LA4-1", "open NO", "close LA4-2"]


def test_two_feeders_that_carry_a_part_of_each_other_get_back_to_normal():
    rows = two_feeders()
    add_line(rows, "B1", "B3", km=1)
    add_tie(rows, "NB", "B3", "A1")
    row_of(rows, "segments", "LA1")["max_a"] = 120  # each has room for just its normal load
    row_of(rows, "segments", "LB1")["max_a"] = 90
    operator = Operator(rows).record("report LA4", "report LB3")
    operator.record("open LA4-1", "open LA4-2", "open LB3-1", "open LB3-2", "close NO", "close NB")
    assert (operator.out, operator.storm.broken_limits) == ([], [])
    operator.record("clear LA4", "clear LB3").follow()
    assert (operator.out, operator.storm.switches) == ([], [])


@pytest.mark.parametrize(("lowest_pu", "waits_for"), [(0.9, "LA1"), (0.8, "LA4")])
def test_expected_times_count_on_the_tie_only_for_what_it_can_feed(lowest_pu, waits_for):
    rows = two_feeders()
    row_of(rows, "segments", "LA1")["repair_h"] = 30
    operator = Operator(rows, {"flow": {"lowest_voltage_pu": lowest_pu}})
    storm = operator.record("report LA1", "report LA4", "begin LA4").storm
    end_s = {repair.segment: repair.end_s for repair in storm.plan.repairs}
    expected_s = dict(zip(storm.loads["id"], storm.expected_s, strict=True))
    assert end_s["LA4"] < end_s["LA1"]
    assert hours_of(expected_s["A2"]) == hours_of(end_s[waits_for])


def test_no_trial_is_advised_that_would_sink_the_voltage_if_it_held():
    def search(peak_kw):
        rows = two_feeders()
        add_line(rows, "A3", "E1", km=20, kind="breaker", peak_kw=peak_kw)
        rows["switches"].remove(row_of(rows, "switches", "LE1-2"))
        add_line(rows, "E1", "E2", km=20, peak_kw=1)
        add_line(rows, "E2", "E3", km=20, peak_kw=1)
        operator = Operator(rows, {"storm": {"trials": "any"}})
        return operator.record("trip LE1-1", "report LA1", "open LA3-1", "close NO").storm.searches[
            0
        ]

    assert search(1).move.kind == "trial"
    assert search(500).why_no_trial.startswith("the voltage at E")
