from dataclasses import astuple

import pytest
from pytest import approx

from planner.allocation.comparison import cell_drivers
from planner.allocation.risk import Cell, RiskScale, choose
from planner.api import Change, analyze, apply_changes, matrix
from planner.live import analyses
from planner.model.packing import pack
from planner.model.settings.planning import RiskSettings
from storage.networks.demo.network import demo_network
from tests.builders import CASES, build, segment, switch, two_feeders

# Traditional, its risk, the severe cell, compiled, its risk. A cell is SAIDI, R12 − R24, R24.
STUDY = {
    "unchanged": [10.49, 93, 43, 14.24, 60.95, 877, 412, 10.58, 93.05, 42.47, 14.24],
    "cabling": [6.21, 28.83, 13.33, 4.75, 36.08, 271.87, 127.72, 6.27, 28.85, 13.17, 4.75],
    "remote": [5.81, 51.51, 23.82, 9.49, 47.35, 681.37, 320.10, 7.07, 75.88, 32.23, 14.24],
    "breaker": [9.36, 82.98, 38.37, 14.24, 57.67, 829.76, 389.81, 9.74, 88.90, 40.00, 14.24],
    "second-feed": [9.87, 87.50, 40.46, 14.24, 59.15, 851.08, 399.82, 10.12, 90.77, 41.12, 14.24],
}
SCALE = RiskScale(RiskSettings(), 5)


def test_rural_study(cli):
    def figures(cell):
        risk = [cell["risk"]] if "risk" in cell else []
        return [cell["saidi_h"], cell["r12"] - cell["r24"], cell["r24"], *risk]

    result = cli("study", CASES / "rural-study.toml", "--json").json
    table = {
        row["id"]: [
            round(value, 2)
            for cell in (row["traditional"], row["cells"]["severe"], row["compiled"])
            for value in figures(cell)
        ]
        for row in result["alternatives"]
    }
    assert table == STUDY
    assert round(result["c24"], 3) == 4.745
    assert (result["recommended_traditional"], result["recommended"]) == ("remote", "cabling")
    assert "Averages would have chosen remote" in cli("study", CASES / "rural-study.toml").out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.9511", "0.9", "sum to 0.9489"),
        (
            "structural",
            "structual",
            "alternative 1.structual: there is no such setting. Did you mean 'structural'",
        ),
        ("r24 = 15", "r24 = 150", "state 1: r24 is above r12"),
        ('id = "remote"', 'id = "cabling"', "'cabling' is taken"),
        ("life_cycle_cost = 50_000", "", "alternative 3.life_cycle_cost: is missing"),
    ],
)
def test_bad_study(cli, tmp_path, old, new, message):
    (tmp_path / "s.toml").write_text((CASES / "rural-study.toml").read_text().replace(old, new))
    run = cli("study", "s.toml")
    assert (run.code, message in run.err) == (2, True), run.err


@pytest.mark.parametrize(
    ("r24", "p"), [(4.99, 0), (5, 1), (15, 2), (29.9, 2), (30, 3), (50, 4), (100, 4), (100.01, 5)]
)
def test_probability_classes(r24, p):
    assert SCALE.classes(Cell(0, r24, r24)) == (0, p)


@pytest.mark.parametrize(
    ("options", "chosen"),
    [
        ({"a": (5, 900_000), "b": (8, 0), "c": (7.9, 500_000)}, "c"),
        ({"a": (5, 2_000_000), "b": (12, 0)}, "b"),
        ({"a": (5, 9e9), "b": (12.1, 0)}, "a"),
        ({"a": (10, 5), "b": (8, 9), "c": (15, 0)}, "a"),
        ({"a": (15, 0)}, None),
    ],
)
def test_choice(options, chosen):
    risks, costs = ({name: pair[n] for name, pair in options.items()} for n in (0, 1))
    assert choose(SCALE, risks, costs).id == chosen


def test_averages_and_states_disagree_on_the_demo():
    result = matrix(demo_network())
    assert [row.id for row in result.rows] == list(STUDY)
    assert (result.recommended_traditional.id, result.recommended.id) == ("remote", "cabling")
    assert [note.split(" cannot")[0] for note in result.notes] == ["The tie Tie-S6-V6"]


def with_alternative(*changes, rows=None):
    stored = [{"id": "it", "investment": 0, "changes": pack(changes)}]
    return build(**(rows or two_feeders()), alternatives=stored)


def saidi_h(state, *changes):
    network = apply_changes(build(**two_feeders()), [Change(*change) for change in changes])
    return analyze(network, state).system["saidi_h"]


CABLE = [("segments", "A1", {"type": "cable"})]
SECOND_FEED = [
    ("sources", "far", {}),
    ("segments", "F1", segment("F1", "far", "mid")),
    ("segments", "F2", segment("F2", "mid", "b1")),
    ("switches", "FB", switch("FB", "F1", "far", "breaker")),
    ("switches", "FO", switch("FO", "F2", "b1", hours=0.1, open=True)),
    ("switches", "ISO", switch("ISO", "B1", "b1", hours=0.1)),
]
REBUILT = [
    ("segments", "A2", None),
    ("segments", "A3", segment("A3", "a1", "a2", "cable")),
    ("switches", "D", {"segment": "A3"}),
]


@pytest.mark.parametrize(
    ("structural", "automation"),
    [
        (CABLE, SECOND_FEED),
        (REBUILT, [("switches", "NO", {"switching_h": 0.1})]),
        (
            [("segments", "A2", {"status": "out"}), ("switches", "NO", {"open": False})],
            [("switches", "D", {"switching_h": 0.1})],
        ),
    ],
)
def test_only_automation_loses_its_effect_in_a_storm(structural, automation):
    network = with_alternative(*structural, *automation)
    row = matrix(network).row("it")
    for state, effect in (("normal", 1), ("severe", 0.5), ("extreme", 0)):
        part = saidi_h(state, *structural)
        whole = saidi_h(state, *structural, *automation)
        assert row.cells[state].saidi_h == approx(part + effect * (whole - part))
        drivers = cell_drivers(network, "it", "weather", state)
        assert [drivers[key].sum() for key in ("saidi_h", "r12", "r24")] == approx(
            astuple(row.cells[state])
        )
    assert row.traditional.saidi_h == approx(saidi_h("average", *structural, *automation))


def test_bad_alternatives_are_refused_and_the_others_still_show(cli, folder):
    with (folder / "alternatives.toml").open("a") as file:
        file.write(
            '[[alternative]]\nid = "typo"\ninvestment = 1\n'
            'segments = [{id = "S111", type = "cable"}]\n'
            '[[alternative]]\nid = "dark"\ninvestment = 1\nswitches = [{id = "F2", open = true}]\n'
        )
    assert "alternative dark is stored, but cannot be compared" in cli("import", folder).err
    run = cli("matrix", "--json")
    assert [row["id"] for row in run.json["alternatives"]] == [
        "unchanged",
        "cabling",
        "remote",
        "both",
    ]
    assert "typo is refused: segments S111: there is no such row. Did you mean 'S11'?" in run.err
    assert "dark is refused: it cuts 2 customers off (LP8, LP9)." in run.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[alternative]]\nid = "a"', "alternative a: investment is empty"),
        ('[[alternative]]\nid = "a"\ninvestment = 1\nsegment = []', "Did you mean 'segments'?"),
        ('[[alternative]]\nid = "a"\ninvestment = 1\nloads = [{customers = 1}]', "list of rows"),
        ('[[alternative]]\nid = "unchanged"\ninvestment = 1', "always exists"),
        ('[alternative]\nid = "a"', "[[alternative]]"),
    ],
)
def test_malformed_alternatives_stop_the_import(cli, folder, text, message):
    (folder / "alternatives.toml").write_text(text)
    run = cli("import", folder)
    assert (run.code, message in run.err) == (2, True), run.err


def test_another_group_of_states(cli, folder):
    (folder / "states.csv").write_text(
        "id,group,probability,failure_factor\ncalm,weather,1,1\nwinter,season,0.25,3\nrest,season,0.75,1\n"
    )
    unchanged = cli("matrix", folder, "--group", "season", "--json").json["alternatives"][0]
    cells = {state: cell["saidi_h"] for state, cell in unchanged["cells"].items()}
    assert cells["winter"] > cells["rest"] == approx(unchanged["traditional"]["saidi_h"])
    assert unchanged["compiled"]["saidi_h"] == approx(0.25 * cells["winter"] + 0.75 * cells["rest"])


def test_matrix_goes_stale_with_the_grid_but_not_with_weather_or_stock():
    network = demo_network()
    before = analyses.matrix(network)
    for change in (
        Change("current", "weather", {"state": "severe"}),
        Change("spares", "transformer", {"stock": 9}),
    ):
        assert analyses.matrix(apply_changes(network, [change])) is before
    longer = apply_changes(network, [Change("segments", "N-L1", {"length_km": 9})])
    for old, new in zip(before.rows, analyses.matrix(longer).rows, strict=True):
        assert new.compiled.saidi_h > old.compiled.saidi_h


def test_likely_slips_get_a_warning():
    network = with_alternative(
        ("segments", "T", {"type": "cable"}),
        ("segments", "F", segment("F", "b1", "typo")),
        ("loads", "a1", None),
    )
    warnings = " ".join(matrix(network).warnings)
    for slip in ("T changes type but keeps", "F ends in a node with nothing", "10 customers fewer"):
        assert slip in warnings
    free = apply_changes(demo_network(), [Change("alternatives", "cabling", {"investment": 0})])
    assert "cabling: its investment is less than" in matrix(free).warnings[0]
    assert matrix(demo_network()).warnings == []
