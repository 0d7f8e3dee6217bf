import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2

from planner.history.observed import major_event_threshold
from planner.history.rates import rate_interval
from planner.model.change import Change
from planner.model.problems import OperationError
from planner.storm.outlook import classify
from storage.sqlite.run_log import SqliteRunLog
from storage.sqlite.store import SqliteStore
from tests.builders import contents
from tests.tui.dashboard.driver import dashboard

YEAR = ("--from", "2022-01-01", "--to", "2023-01-01")
LOG = """Nr;Starttid;Återställd;Drabbade kunder;Orsak;Område
1;2022-01-10 00:00;2022-01-10 02:00;100;Träd;Norr
2;2022-02-10 00:00;2022-02-10 13:00;10;Träd;Syd
3;2022-03-10 00:00;2022-03-11 01:00;20;Åska;Norr
4;2022-04-10 00:00;2022-04-10 00:03;500;Åska;Norr
5;2022-05-10 00:00;;7;Åska;Norr
6;2022-06-10 02:00;2022-06-10 01:00;7;Åska;Norr
1;2022-01-10 00:00;2022-01-10 02:00;100;Träd;Norr
7;2022-07-01 00:00;2022-07-21 00:00;1;Kabel;Syd
8;2023-01-01 00:00;2023-01-01 01:00;9;Träd;Syd
Summa;;;754;;
"""


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    return tmp_path / "log.csv"


def test_observed_indices_by_hand(cli, log):
    run = cli("history", log, "--customers", 1000, *YEAR, "--json")
    result = run.json
    assert result["outages"] == 5
    expected = {
        "saifi": 0.131,
        "saidi_h": (200 + 130 + 500 + 480) / 1000,
        "maifi": 0.5,
        "r12": 31,
        "r24": 21,
    }
    assert {key: result["system"][key] for key in expected} == approx(expected)
    assert result["system"]["compensation"] == 10 * 1000 + 20 * (1000 + 1500) + 18_000
    assert [(row["id"], row["saidi_h"]) for row in result["areas"]] == [
        ("Norr", approx(0.7)),
        ("Syd", approx(0.61)),
    ]
    assert result["findings"] == {
        "incomplete": [11],
        "open": [6],
        "reversed": [7],
        "repeated": [8],
        "long": [9],
    }
    for told in ("customers=Drabbade kunder", "Outside the period: 1 row", "36% of all"):
        assert told in run.err


def test_options(cli, log):
    def saidi_h(*options):
        return cli("history", log, "--customers", 1000, "--json", *options).json["system"][
            "saidi_h"
        ]

    assert saidi_h(*YEAR, "--drop-long", "--keep-repeated") == approx(1.03)
    assert saidi_h("--from", "2022-01-01", "--to", "2024-01-01") == approx(1.319 / 2)
    assert saidi_h(
        "--from", "2022-01-01", "--to", "2023-01-01T00:00Z", "--timezone", "UTC+1"
    ) == approx(1.319, rel=2e-4)
    assert (
        "Did you mean 'Orsak'" in cli("history", log, "--customers", 1, "--map", "cause=Orsk").err
    )
    assert "--customers" in cli("history", log).err


def test_separate_date_and_time_columns_and_durations(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Datum,Klockan,Varaktighet (min),n\n2022-01-10,23:30,90,10\n")
    (tmp_path / "b.csv").write_text("start,duration,n\n2022-01-10 23:30,1.5,10\n")
    common = ("--customers", 10, *YEAR, "--map", "customers=n", "--json")
    result = cli("history", "a.csv", *common).json
    assert (result["system"]["saidi_h"], result["columns"]["start"]) == (1.5, "Datum+Klockan")
    assert "--duration-unit" in cli("history", "b.csv", *common).err
    assert (
        cli("history", "b.csv", *common, "--duration-unit", "h").json["system"] == result["system"]
    )


def test_major_event_days(cli, tmp_path):
    assert round(major_event_threshold(np.array([1.0] * 20 + [50.0, 0])), 2) == 10.18
    rows = [
        f"2022-01-{day:02} 01:00,2022-01-{day:02} 02:00,{50 if day == 21 else 1}"
        for day in range(1, 22)
    ]
    (tmp_path / "log.csv").write_text("\n".join(["start,end,customers", *rows]))
    result = cli("history", "log.csv", "--customers", 100, *YEAR, "--json").json
    assert [day["id"] for day in result["major_event_days"]] == ["2022-01-21"]
    assert (result["system"]["saidi_h"], result["without_major_events"]["saidi_h"]) == (
        approx(0.7),
        approx(0.2),
    )


def test_rate_interval():
    faults = np.array([16.0, 12.0])
    exposure = np.array([1183 * 3.75, 477 * 2.75])
    low, high = rate_interval(faults, exposure)
    assert (faults / exposure).round(4).tolist() == [0.0036, 0.0091]
    assert low == approx(chi2.ppf(0.025, 2 * faults) / (2 * exposure))
    assert high == approx(chi2.ppf(0.975, 2 * faults + 2) / (2 * exposure))


def test_fault_rates_from_the_recorded_faults_beside_the_prediction(cli, store):
    cli("fault", "report", "A2", "--at", "2022-05-01T00:00Z")
    cli("fault", "switch", "open", "D", "--at", "2022-05-01T01:00Z")
    cli("fault", "clear", "A2", "--at", "2022-05-01T04:00Z")
    cli("fault", "switch", "close", "D", "--at", "2022-05-01T04:00Z")
    result = cli("history", *YEAR, "--json").json
    (line,) = result["rates"]
    assert (result["outages"], line["faults"], line["rate"], line["predicted_faults"]) == (
        2,
        1,
        0.25,
        approx(0.3),
    )
    assert (result["system"]["saidi_h"], result["predicted"]["saidi_h"]) == (
        approx(1.3),
        approx(0.465),
    )
    assert "Fault rates" in cli("history").out


@pytest.fixture
def planted(tmp_path):
    """Two years with every tenth day windy: ten times the outages, twice as long."""
    rng = random.Random(1)
    first = datetime(2021, 1, 1, tzinfo=UTC)
    log = ["start,end,customers"]
    years = {2021: [], 2022: []}
    counts = {False: 0, True: 0}
    for hour in range(2 * 8760):
        at = first + timedelta(hours=hour)
        windy = hour // 24 % 10 == 0
        years[at.year].append((at, 15 if windy else 3))
        if rng.random() < (0.5 if windy else 0.05):
            counts[windy] += 1
            start = at + timedelta(minutes=59)
            log.append(f"{start.isoformat()},{(start + timedelta(hours=1 + windy)).isoformat()},10")
    (tmp_path / "log.csv").write_text("\n".join(log))
    local = [f"{at - timedelta(hours=8):%Y-%m-%d %H:%M},{3.6 * wind}," for at, wind in years[2021]]
    (tmp_path / "2021.csv").write_text(
        "\n".join(["Date/Time (LST),Wind Spd (km/h),Wind Spd Flag", *local])
    )
    smhi = (
        "Stationsnamn;Nummer\nÖn;1\n\nParameternamn;Beskrivning;Enhet\nVindhastighet;medel;metre "
        "per second\n\n"
    )
    rows = [f"{at:%Y-%m-%d;%H:%M:%S};{wind};G;;" for at, wind in years[2022]]
    header = "Datum;Tid (UTC);Vindhastighet;Kvalitet;;Tidsutsnitt:"
    (tmp_path / "2022.csv").write_text(
        smhi + "\n".join([header, *rows, ";;;;;Bara en anteckning"]), "utf-8-sig"
    )
    arguments = [
        "calibrate",
        "log.csv",
        "--weather",
        "2021.csv",
        "2022.csv",
        "--customers",
        100,
        "--from",
        "2021-01-01",
        "--to",
        "2023-01-02",
    ]
    return [*arguments, "--weather-timezone", "UTC-8", "--rule", "gale=wind_ms>=10"], counts


def test_calibration_finds_what_was_planted(cli, planted):
    arguments, counts = planted
    result = cli(*arguments, "--json").json
    normal, gale = result["states"]
    assert (gale["hours"], gale["outages"], normal["outages"]) == (
        1752,
        counts[True],
        counts[False],
    )
    assert (gale["probability"], result["hours_left_out"]) == (approx(0.1), 24)
    assert gale["saidi_h"] == approx(counts[True] * 0.1 * 2 / 0.2)
    assert gale["failure_factor_low"] < 0.5 / 0.095 < gale["failure_factor_high"]
    assert gale["repair_factor"] / normal["repair_factor"] == approx(2)
    assert sum(
        s["probability"] * s["failure_factor"] * s["repair_factor"] for s in result["states"]
    ) == approx(1)
    assert [(row["id"], row["daily_skill"] > 0.7) for row in result["held_out"]] == [
        ("2021", True),
        ("2022", True),
    ]
    assert [row["id"] for row in result["by_wind"]] == ["2-4", "14-16"]
    assert "Give --weather-timezone" in cli(*arguments[:-4]).err
    assert "never has little data" in cli(*arguments, "--rule", "never=wind_ms>99").err


async def test_fitted_states_are_plotted_and_applied_as_one_change(cli, store, planted):
    before = contents(store.latest().network)
    assert cli(*planted[0], "--apply").code == 0
    applied = contents(store.latest().network)
    assert (list(applied["states"]), applied["states"]["gale"]["when"]) == (
        ["normal", "gale"],
        "wind_ms>=10",
    )
    cli("undo")
    assert contents(store.latest().network) == before
    async with dashboard(store.path, (100, 30)) as user:
        await user.press("8", "c")
        await user.sees("SAIFI /yr by wind m/s")
        await user.press("f", "f")
        await user.sees("SAIFI /yr by month")
        await user.press("A", "j", "enter")
    assert contents(store.latest().network) == applied


def test_one_day_is_not_passed_off_as_a_year(cli, store):
    cli("fault", "report", "A2", "--at", "2022-05-01T00:00Z")
    cli("fault", "clear", "A2", "--at", "2022-05-01T04:00Z")
    run = cli("history")
    assert run.err.startswith("warning: The period is only 1 day. Figures per year are its ")
    assert "× 365" in run.err
    assert not {"▲", "∞"} & {*run.out}


def test_network_without_customers_predicts_nothing(cli, store, tmp_path):
    store.commit(lambda network: [Change("loads", i, {"customers": 0}) for i in network.loads.ids])
    (tmp_path / "a.csv").write_text("start,hours,customers,segment\n2022-01-10 10:00,2,5,A1")
    run = cli("history", "a.csv", "--customers", 500, *YEAR)
    assert "nan" not in run.out
    assert "has no customers" in run.err


@pytest.fixture
def fit(cli, store, tmp_path):
    """Three hours: one calm, one at 22 m/s and one at 26."""
    hours = [f"2022-01-10 0{hour}:30" for hour in range(3)]
    gusts = [f"{at},{gust}" for at, gust in zip(hours, (5, 22, 26), strict=True)]
    (tmp_path / "w.csv").write_text("\n".join(["time,gust_ms", *gusts]))
    (tmp_path / "l.csv").write_text("start,hours,customers\n" + ",1,1\n".join([*hours, ""]))
    return lambda *more: cli("calibrate", "l.csv", "--weather", "w.csv", *more)


@pytest.mark.parametrize(
    ("more", "middle"), [([], "normal"), (["--rule", "storm=gust_ms>=21"], "storm")]
)
def test_applied_rules_classify_as_the_fit_did_until_the_undo(fit, store, more, middle):
    def classes():
        with SqliteStore(store.path) as afresh:
            replayed, loaded = (
                [classify(each.latest().network, {"gust_ms": g})["weather"] for g in (5, 22, 26)]
                for each in (store, afresh)
            )
        assert replayed == loaded
        return loaded

    assert fit(*more, "--rule", "extreme=gust_ms>=25", "--apply").code == 0
    assert classes() == ["normal", middle, "extreme"]
    store.undo()
    assert classes() == ["normal", "severe", "extreme"]


def test_output_never_takes_the_place_of_what_was_read(fit, cli, tmp_path):
    before = {file: file.read_bytes() for file in tmp_path.glob("*.csv")}
    for run in (
        fit("-o", "w.csv"),
        cli("history", "l.csv", "-o", tmp_path / "l.csv"),
        cli("forecast", "--file", "w.csv", "-o", "w.csv"),
    ):
        assert (run.code, "is what was read" in run.err) == (2, True), run.err
    assert {file: file.read_bytes() for file in before} == before


def test_rules_that_cannot_work_are_explained(fit):
    run = fit("--rule", "extreme=gust_ms>=25", "--rule", "severe=gust_ms>=21")
    assert "extreme is hidden by severe: its rule matches 1 hour" in run.err
    assert "normal takes the hours that no rule matches" in fit("--rule", "normal=gust_ms<21").err


def test_fit_is_shown_though_it_cannot_be_saved(fit, monkeypatch):
    def refuse(*_):
        raise OperationError("attempt to write a readonly database.")

    monkeypatch.setattr(SqliteRunLog, "observe", refuse)
    run = fit("--json")
    assert [state["hours"] for state in run.json["states"]] == [1, 1, 1]
    assert "warning: The fit is not saved" in run.err
