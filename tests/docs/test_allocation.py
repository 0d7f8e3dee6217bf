from functools import partial

import pytest

from tests.builders import CASES
from tests.docs.worked_examples import assert_shown

shown = partial(assert_shown, "allocation.md")


@pytest.fixture
def study(cli):
    return cli("study", CASES / "rural-study.toml", "--json").json


def row(study, name):
    return next(each for each in study["alternatives"] if each["id"] == name)


def test_cells_of_remote_control(study):
    cells = row(study, "remote")["cells"]
    for state, by_hand in {"normal": "8.3", "severe": "320.1", "extreme": "1,615"}.items():
        shown(by_hand, cells[state]["r24"])


def test_risk_values_and_the_choice(study):
    shown("42.47", row(study, "unchanged")["compiled"]["r24"])
    shown("4.745", study["c24"])
    for name, view, r12_to_24, r24, risk, band in [
        ("remote", "traditional", "51.5", "23.8", "9.49", "avoid"),
        ("remote", "compiled", "75.9", "32.2", "14.24", "never"),
        ("cabling", "compiled", "28.8", "13.2", "4.75", "acceptable"),
    ]:
        figures = row(study, name)[view]
        shown(r12_to_24, figures["r12"] - figures["r24"])
        shown(r24, figures["r24"])
        shown(risk, figures["risk"])
        assert figures["band"] == band
    assert study["recommended_traditional"] == "remote"
    assert study["recommended"] == "cabling"
