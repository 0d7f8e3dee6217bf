from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from pytest import approx

from planner.api import Change, actions
from planner.model.settings import parse_settings
from storage.forecast.feed import address, refresh
from tests.web import Answer, met, smhi

HOUR = timedelta(hours=1)
THEN = datetime(2026, 1, 10, tzinfo=UTC)
CALM = smhi(THEN, (1, 5, 0, -9))


def periods(cli, tmp_path, content, name="f.json"):
    (tmp_path / name).write_bytes(content)
    found = cli("forecast", "--file", name, "--json").json["periods"]
    return [
        (p["start"][11:13], p["end"][11:13], p["state"], p["gust_ms"], p["snow_mm_6h"])
        for p in found
    ]


def test_smhi_totals_are_for_the_interval_that_ends_at_their_time(cli, tmp_path):
    answer = smhi(
        THEN, (1, 21, 3, 100), (1, 10, 4, 50), (6, 9999, 0, -9), (12, 21, 12, 100), (1, 25, 9, 0)
    )
    assert periods(cli, tmp_path, answer) == [
        ("00", "01", "severe", 21, 3),
        ("01", "02", "severe", 10, 5),
        ("02", "08", "normal", 7.5, 0),
        ("08", "20", "extreme", 21, 6),
        ("20", "21", "extreme", 25, 5),
    ]


def test_met_spans_run_forward_and_are_not_counted_twice(cli, tmp_path):
    answer = met(
        THEN,
        (0, 14, "snow", 1, 9),
        (1, 2, "sleet", 2, 9),
        (2, 2, "heavysnow", None, 6),
        (8, 2, "rain", None, 30),
        (14, 2, "", None, None),
    )
    expected = [
        ("00", "01", "severe", 21, 1),
        ("01", "02", "normal", 3, 2),
        ("02", "08", "severe", 3, 6),
        ("08", "14", "normal", 3, 0),
    ]
    assert periods(cli, tmp_path, answer) == expected
    assert periods(cli, tmp_path, b'{"headers": {}, "data": ' + answer + b"}") == expected
    assert "1.5 × the mean wind" in cli("forecast", "--file", "f.json").err


def test_csv(cli, tmp_path):
    text = b"Start;gust_ms;snow_mm_6h\n2026-01-10T00:00Z;21,5;0\n2026-01-10T03:00Z;3;\n"
    assert periods(cli, tmp_path, text, "f.csv") == [
        ("00", "03", "severe", 21.5, 0),
        ("03", "06", "normal", 3, None),
    ]
    (tmp_path / "f.csv").write_bytes(text.replace(b"21,5", b"hard"))
    assert (
        "f.csv, row 2, column gust_ms: 'hard' is not a number"
        in cli("forecast", "--file", "f.csv").err
    )


def test_needs_and_when_to_call_for_help(cli, store, tmp_path):
    start = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) + HOUR
    store.commit(
        lambda _: [
            Change("segments", "B1", {"length_km": 1998}),
            Change("types", "line", {"part": "pole"}),
            Change("spares", "pole", {"stock": 2, "lead_time_days": 9}),
            Change("resources", "own", {"resource": "crew", "count": 1, "after_h": 0}),
            Change(
                "resources",
                "help",
                {"resource": "crew", "count": 5, "after_h": 2, "strained_after_h": 8},
            ),
        ]
    )
    (tmp_path / "f.json").write_bytes(smhi(start, (12, 5, 0, -9), (10, 30, 0, -9), (6, 5, 0, -9)))
    result = cli("forecast", "--file", "f.json", "--json").json
    storm = result["periods"][1]
    assert storm["faults"] == approx(200 * 5.44 * 10 / 8760)
    assert storm["customers_hit"] == approx((199.8 * 60 + 0.2 * 40) * 5.44 * 10 / 8760)
    assert (storm["crews_needed"], storm["crews_on_hand"], storm["pole_needed"]) == (2, 1, 4)
    crews, poles = result["gaps"]
    assert (crews["opens"], crews["closes"]) == (storm["start"], storm["end"])
    assert crews["calls"] == [{"step": "help", "by": (start + 4 * HOUR).isoformat()}]
    assert (poles["resource"], poles["uncovered"]) == ("pole", 2)
    assert "call:crew" in [action.key for action in actions(store.latest().network).actions[:2]]
    assert "crews needed" in cli("forecast").out


def test_nothing_is_fetched_unless_configured(cli, store):
    assert refresh(parse_settings({}), {}, THEN) is None
    assert "Set a source" in cli("forecast").err
    assert (
        "needs contact"
        in cli("set", "settings", "forecast", "source=met", "latitude=1", "longitude=1").err
    )


def test_positions_are_rounded_as_each_service_demands():
    def url(source):
        given = {"source": source, "latitude": 58.12345678, "longitude": 16, "contact": "x"}
        return address(parse_settings({"forecast": given}).forecast)

    assert url("smhi").endswith("/snow1g/version/1/geotype/point/lon/16/lat/58.123457/data.json")
    assert url("met").endswith("/complete?lat=58.1235&lon=16")


class Client:
    def __init__(self, web):
        given = {
            "source": "met",
            "latitude": 1,
            "longitude": 2,
            "contact": "ops@example.org",
            "timeout_s": 0.3,
        }
        self.settings = parse_settings({"forecast": given | {"url": web.url + "/{lat}/{lon}"}})
        self.status = {}
        self.forecast = None

    def refresh(self, minutes):
        if seen := refresh(self.settings, self.status, THEN + timedelta(minutes=minutes)):
            merged = self.status | {
                key.removeprefix("forecast."): v for key, v in seen.status.items()
            }
            self.status = {key: value for key, value in merged.items() if value}
            self.forecast = seen.forecast or self.forecast


def test_waits_for_expiry_and_asks_only_for_news(web):
    modified = format_datetime(THEN, True)
    client = Client(web)
    web.answer = Answer(
        CALM, headers={"Expires": format_datetime(THEN + HOUR, True), "Last-Modified": modified}
    )
    client.refresh(0)
    client.refresh(59)
    ((path, headers),) = web.requests
    assert (path, "ops@example.org" in headers["User-Agent"]) == ("/1/2", True)
    web.answer = Answer(code=304)
    client.refresh(60)
    assert web.requests[1][1]["If-Modified-Since"] == modified
    assert (len(client.forecast), client.status.get("error")) == (1, None)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Answer(b"<html>", 404), "outside its area"),
        (Answer(b"<html>"), "is not a forecast"),
        (Answer(b'{"timeSeries": [1]}'), "is not a forecast"),
        (Answer(b'{"timeSeries": [], "createdTime": "2026-01-01"}'), "no period"),
        (Answer(smhi(THEN, (1, 900, 0, 0))), "cannot be"),
        (Answer(drip_s=0.05), "did not answer within 0.3 s"),
    ],
)
def test_last_good_forecast_outlasts_a_bad_answer(web, answer, message):
    client = Client(web)
    web.answer = Answer(CALM)
    client.refresh(0)
    web.answer = answer
    client.refresh(30)
    assert message in client.status["error"]
    assert (len(client.forecast), client.status["issued_at"]) == (1, THEN.isoformat())


def test_backs_off_and_obeys_retry_after(web):
    client = Client(web)
    web.answer = Answer(code=500)
    asked = []
    for minute in range(16):
        client.refresh(minute)
        asked += [minute] * (len(web.requests) - len(asked))
    assert asked == [0, 1, 3, 7, 15]
    web.answer = Answer(code=429, headers={"Retry-After": "7200"})
    client.refresh(31)
    assert client.status["next_at"] == (THEN + timedelta(minutes=151)).isoformat()
