"""Every setting has a test that gives it another value than its default, and checks the effect.

For a new setting, write that test in this folder and mark it with `@shows("heading.setting")`.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import get_args

from planner.model.settings import Settings
from planner.model.settings.base import TomlKeys
from tests.builders import ROOT

# The tests in other folders that show a setting, each with those that it shows.
SHOWN_ELSEWHERE = {
    "test_compensation_in_force_majeure_counts_unless_turned_off": [
        "compensation.in_force_majeure"
    ],
    "test_the_drive_from_one_repair_to_the_next_counts": ["storm.drive_kmh"],
    "test_a_crew_rests_before_a_repair_that_would_outlast_its_shift": [
        "storm.shift_h",
        "storm.rest_h",
    ],
    "test_switching_by_hand_waits_for_a_crew": ["storm.hand_switching_h"],
    "test_waits_for_expiry_and_asks_only_for_news": [
        "forecast.source",
        "forecast.latitude",
        "forecast.longitude",
        "forecast.contact",
        "forecast.url",
    ],
    "test_last_good_forecast_outlasts_a_bad_answer": ["forecast.timeout_s"],
    "test_runs_on_the_interval_and_on_changes_within_the_retention": [
        "server.every_s",
        "server.keep_runs",
    ],
    "test_alert_fires_once_clears_once_and_is_retried_across_a_restart": [
        "server.webhooks",
        "server.prometheus_file",
    ],
}


def settings_in(keys, prefix):
    """The full names. For a table of named entries, such as rules, their fields count too."""
    for name, field in keys.model_fields.items():
        if is_heading(field.annotation):
            yield from settings_in(field.annotation, f"{prefix}{name}.")
        else:
            yield prefix + name
            for entry in filter(is_heading, get_args(field.annotation)):
                yield from settings_in(entry, f"{prefix}{name}.*.")


def is_heading(annotation):
    return isinstance(annotation, type) and issubclass(annotation, TomlKeys)


def shown_settings():
    shown = {setting for settings in SHOWN_ELSEWHERE.values() for setting in settings}
    for file in Path(__file__).parent.glob("test_*.py"):
        for name, test in vars(import_module(f"{__package__}.{file.stem}")).items():
            if name.startswith("test_"):
                shown.update(getattr(test, "shown_settings", ()))
    return shown


def test_every_setting_is_shown_by_a_test():
    assert sorted(set(settings_in(Settings, "")) - shown_settings()) == []


def test_every_setting_that_is_said_to_be_shown_exists():
    assert sorted(shown_settings() - set(settings_in(Settings, ""))) == []


def test_the_tests_in_other_folders_exist():
    code = "\n".join(file.read_text("utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    defined = re.findall(r"^(?:async )?def (test_\w+)", code, re.MULTILINE)
    assert [name for name in SHOWN_ELSEWHERE if defined.count(name) != 1] == []
