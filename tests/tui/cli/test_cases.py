"""Every folder in cases/ is run through the commands and compared with its expected.json."""

import json

import pytest

from tests.builders import CASES


def by_id(rows):
    return {row["id"]: row for row in rows}


def by_state(cli, folder, expected):
    return {s: cli("analyze", folder, "--json", "--state", s).json["system"] for s in expected}


# How each key of expected.json is computed.
RESULTS = {
    "system": lambda cli, folder, _: cli("analyze", folder, "--json").json["system"],
    "loads": lambda cli, folder, _: by_id(cli("analyze", folder, "--json").json["loads"]),
    "voltages": lambda cli, folder, _: by_id(cli("flow", folder, "--json").json["nodes"]),
    "currents": lambda cli, folder, _: by_id(cli("flow", folder, "--json").json["segments"]),
    "states": by_state,
    "matrix": lambda cli, folder, _: by_id(cli("matrix", folder, "--json").json["alternatives"]),
    "fuses": lambda cli, folder, _: by_id(cli("shock", folder, "--json").json["fuses"]),
}
NOT_RESULTS = ("origin", "relative_tolerance")


def assert_matches(actual, expected, tolerance, path=""):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_matches(actual[key], value, tolerance, f"{path}/{key}")
    elif isinstance(expected, str):
        assert actual == expected, path
    else:
        assert actual == pytest.approx(expected, rel=tolerance, abs=0), path


def cases():
    for file in sorted(CASES.glob("*/expected.json")):
        case = json.loads(file.read_text())
        for key in case.keys() - NOT_RESULTS:
            yield pytest.param(file.parent, case, key, id=f"{file.parent.name}-{key}")


@pytest.mark.parametrize(("folder", "case", "key"), sorted(cases(), key=lambda case: case.id))
def test_case(cli, folder, case, key):
    actual = RESULTS[key](cli, folder, case[key])
    assert_matches(actual, case[key], case["relative_tolerance"])
    if key in ("loads", "fuses", "matrix"):
        assert actual.keys() == case[key].keys()


@pytest.mark.parametrize(
    ("case", "saifi", "saidi_h", "ens_kwh"), [("a", 0.248, 3.61, 37_746), ("e", 0.248, 0.77, 8_844)]
)
def test_published_rbts_figures(cli, case, saifi, saidi_h, ens_kwh):
    system = cli("analyze", CASES / f"rbts-bus2-{case}", "--json").json["system"]
    rounded = round(system["saifi"], 3), round(system["saidi_h"], 2), round(system["ens_kwh"])
    assert rounded == (saifi, saidi_h, ens_kwh)
