from tests.builders import CASES
from tests.docs.worked_examples import assert_shown


def test_estimated_time_and_stretch(cli):
    line = ["--type", "lv_bare", "--length-km", 0.35, "--conductor", "Cu 16"]
    (fuse,) = cli("shock", *line, "--rating-a", 50, "--rating-kva", 100, "--json").json["fuses"]
    assert fuse["estimated"]
    assert_shown("disconnection.md", "204.5", fuse["fault_current_a"])
    assert_shown("disconnection.md", "15.9", fuse["longest_s"])
    assert_shown("disconnection.md", "29", 1000 * fuse["stretch_km"])


def test_least_fault_current(cli):
    (fuse,) = cli("shock", CASES / "earth-fault-current", "--fuse", "F1", "--json").json["fuses"]
    assert_shown("disconnection.md", "1,049", fuse["fault_current_a"])
