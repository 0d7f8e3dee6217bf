from tests.builders import CASES, ROOT

REACTANCE = ROOT / "tests" / "faults" / "shock" / "reactance"


def test_a_fuse_is_plotted_with_its_fault_current(cli):
    lines = cli("shock", REACTANCE, "--fuse", "F").out.splitlines()
    (title,) = (n for n, line in enumerate(lines) if "50 A fuse" in line)
    assert "| fault 179 A" in lines[title]
    mark = lines[title + 2].index("|")
    axis = [line for line in lines if line.strip()][-1]
    at_100 = axis.index("100") + 1
    at_200 = axis.index("200") + 1
    # 179 A lies 84 % of the way from 100 A to 200 A on a logarithmic axis.
    assert abs(mark - (at_100 + 0.84 * (at_200 - at_100))) <= 1


def test_a_fuse_with_no_rating_has_no_plot(cli):
    assert "A fuse" not in cli("shock", CASES / "shock-village", "--fuse", "F1").out


def test_warnings_are_in_the_json_and_the_text(cli):
    line = ["--type", "lv_bare", "--length-km", 1, "--conductor", "Al 25", "--rating-a", 63]
    result = cli("shock", *line, "--time-s", 4, "--json").json
    (fuse,) = result["fuses"]
    assert fuse["time_in_doubt"]
    assert "Have it checked" in fuse["warnings"][0]
    assert "A given time is used" in result["notes"][0]
    assert "▲ The time given" in cli("shock", *line, "--time-s", 4).out
