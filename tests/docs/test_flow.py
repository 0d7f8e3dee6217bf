import re

from planner.api import Change, apply_changes, flow
from planner.electrical.lines import TYPICAL_CONDUCTORS
from planner.model.conductors import parse_conductor
from tests.builders import ROOT
from tests.docs.worked_examples import assert_shown
from tests.planner.flow.networks import one_line


def example(kw):
    return flow(apply_changes(one_line(kw=kw), [Change("loads", "a", {"power_factor": 0.95})]))


def test_one_line():
    result = example(1000)
    assert_shown("flow.md", "9.319", 10 * result.nodes["voltage_pu"][1])
    assert_shown("flow.md", "65.2", result.segments["current_a"][0])
    assert_shown("flow.md", "33", 100 * result.segments["loading"][0])
    assert_shown("flow.md", "63.8", result.system["loss_kw"])
    assert [example(kw).feeders["solved"][0] for kw in (3820, 3840)] == [True, False]


def test_the_typical_data_is_the_products():
    page = (ROOT / "docs/flow.md").read_text("utf-8")
    sizes = re.findall(r"\d+", re.search(r"\| mm² (.*)", page)[1])
    rows = {", Ω/km": "r_ohm_per_km", " in cable, A": "cable_max_a"}
    for metal in ("Al", "Cu"):
        for title, field in (rows | {" as open wire, A": "open_wire_max_a"}).items():
            cells = [f"{getattr(parse_conductor(f'{metal} {mm2}'), field):g}" for mm2 in sizes]
            assert f"| {metal}{title} | {' | '.join(cells)} |" in page
    for kind, conductor in TYPICAL_CONDUCTORS.items():
        assert re.search(rf"\| {conductor} \| .*`{kind}`", page)
