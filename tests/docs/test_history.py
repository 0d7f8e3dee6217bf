"""The worked examples of docs/history.md."""

from pathlib import Path

from pytest import approx

from tests.builders import ROOT, TYPES, build, load, segment

PAGE = " ".join((ROOT / "docs/history.md").read_text("utf-8").split())


def run(cli, command, outages, until, *more):
    """Each outage is a day of January 2022, minutes and customers, and is on the segment L."""
    rows = [f"2022-01-{day:02} 12:00,{minutes},{hit},L" for day, minutes, hit in outages]
    Path("log.csv").write_text("\n".join(["start,duration (min),customers,segment", *rows]))
    period = ("--from", "2022-01-01", "--to", until)
    return cli(command, "log.csv", "--customers", 1000, *period, *more, "--json").json


def test_observed_indices(cli):
    outages = [(1, 2 * 60, 200), (5, 14 * 60, 50), (10, 30 * 60, 10), (15, 2, 500)]
    system = run(cli, "history", outages, "2023-01-01")["system"]
    figures = [system[key] for key in ("saifi", "saidi_h", "maifi", "r12", "r24")]
    assert figures == approx([0.26, 1.4, 0.5, 60, 10])
    assert "| **Sum** | 0.26 | 1.4 | 0.5 | 60 | 10 |" in PAGE


def test_major_event_days(cli):
    outages = [(day, 100, 500 if day == 14 else 10) for day in range(1, 22)]
    result = run(cli, "history", outages, "2022-01-22")
    assert 60 * result["major_event_threshold_h"] == approx(10.18, abs=0.005)
    assert [day["id"] for day in result["major_event_days"]] == ["2022-01-14"]
    assert "The threshold is 10.18 minutes" in PAGE


def test_fault_rates(cli, store):
    line = [segment("L", "S", "a", km=20)]
    network = build(sources=[{"node": "S"}], types=TYPES, segments=line, loads=[load("a", "a")])
    store.replace(network, "one line")
    outages = [(day, 60, 10) for day in range(1, 5)]
    (rate,) = run(cli, "history", outages, "2024-01-01")["rates"]
    assert rate["rate"] == approx(0.1)
    assert [80 * rate["low"], 80 * rate["high"]] == approx([2.18, 20.48], abs=0.005)
    assert f"from {rate['low']:.3f} to {rate['high']:.3f}." in PAGE


def test_fitting_the_states(cli):
    daily_wind_ms = [3, 4, 4, 3, 5, 6, 10, 5, 3, 4]
    hours = [
        f"2022-01-{day:02} {hour:02}:00,{wind_ms}"
        for day, wind_ms in enumerate(daily_wind_ms, 1)
        for hour in range(24)
    ]
    Path("wind.csv").write_text("\n".join(["time,wind (m/s)", *hours]))
    outages = [(3, 2 * 60, 90), (7, 7 * 60, 60)]
    weather = ("--weather", "wind.csv", "--rule", "severe=wind_ms>=8")
    states = run(cli, "calibrate", outages, "2022-01-11", *weather)["states"]
    by_hand = [[0.9, 3.65, 2 / 3, 0.5], [0.1, 21.9, 4, 1.75]]
    for state, figures in zip(states, by_hand, strict=True):
        keys = ("probability", "saifi", "failure_factor", "repair_factor")
        assert [state[key] for key in keys] == approx(figures)
        assert " | ".join(f"{figure:.3g}" for figure in figures) in PAGE
