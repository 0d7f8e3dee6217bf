"""Values and rules that make no sense are refused, and never crash."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.api import InputError
from planner.model.settings import parse_settings
from planner.model.when import check_rule, holds


@pytest.mark.parametrize("value", ["nan", "inf", "-inf", "1e999"])
def test_numbers_that_are_none_are_refused(cli, store, value):
    assert cli("set", "segments", "A1", f"length_km={value}").code == 2
    assert cli("set", "settings", "money", f"interest={value}").code == 2
    assert store.latest().number == 1


def near_misses(words):
    return st.lists(st.sampled_from(words) | st.text(max_size=2), max_size=11).map("".join)


@given(
    near_misses(["gust_ms", "month", ">=", "<", "=", " and ", " or ", "21", "-", ".", "e9", "("])
)
def test_any_rule_is_refused_or_can_be_judged(rule):
    try:
        check_rule(rule)
    except ValueError as refusal:
        assert str(refusal)  # noqa: PT017
    else:
        assert holds(rule, {"gust_ms": 3, "month": 2}) in (True, False)


@given(st.lists(near_misses([*"*/,-L#0", "5", "31", "99", "mon"]), min_size=4, max_size=6))
def test_any_cron_line_is_refused_or_kept(fields):
    line = " ".join(fields)
    with suppress(InputError):
        assert parse_settings({"server": {"cron": line}}).server.cron.split() == line.split()
