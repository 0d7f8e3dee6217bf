from tests.docs.worked_examples import assert_shown


def test_estimated_time_and_stretch(cli):
    line = ["--type", "lv_bare", "--length-km", 0.35, "--conductor", "Cu 16"]
    (fuse,) = cli("shock", *line, "--rating-a", 50, "--rating-kva", 100, "--json").json["fuses"]
    assert fuse["estimated"]
    assert_shown("disconnection.md", "13.4", fuse["longest_s"])
    assert_shown("disconnection.md", "18", 1000 * fuse["stretch_km"])
