"""Writes tables.md and settings.md from the field definitions. Run it with `make docs`."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from planner.model.catalogue import BUILT_IN_TYPES
from planner.model.descriptions import descriptions_of
from planner.model.fields import FieldSpec, as_text, fields_of
from planner.model.settings import Settings
from planner.model.states import default_states
from planner.model.tables import INPUT_TABLES, REQUIRED_TABLES

_KINDS = {str: "text", float: "number", int: "whole number", bool: "yes/no"}
_GENERATED = "<!-- Written by `make docs` from the field definitions in planner/model. -->"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *([as_text(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _field(spec: FieldSpec) -> list[object]:
    kind = ", ".join(f"`{choice}`" for choice in spec.choices) or _KINDS[spec.kind]
    return [f"`{spec.name}`", kind, "required" if spec.required else spec.default, spec.description]


def tables() -> str:
    parts = ["# The tables", _GENERATED, "[Network files](files.md) says how to save them."]
    for name, row in INPUT_TABLES.items():
        optional = "" if name in REQUIRED_TABLES else " (optional)"
        fields = map(_field, fields_of(name).values())
        parts += [f"## {name}{optional}", row.__doc__ or ""]
        parts.append(_table(["Column", "Holds", "Default", "Meaning"], fields))
    states = default_states()
    shown = ["id", "probability", "failure_factor", "repair_factor", "automation_effect"]
    shown += ["force_majeure", "when"]
    parts += [
        "## Built-in types",
        "The `lv_` rates are Swedish 0.4 kV statistics for 1995-97, and their repair times are "
        "assumptions. `mv_overhead` and `mv_cable` are from the Roy Billinton Test System. The "
        "rest are from Lunds Energi.",
        _table(list(BUILT_IN_TYPES[0]), (list(row.values()) for row in BUILT_IN_TYPES)),
        "## Default states",
        "The probabilities, and SAIDI at 0.66, 5.81 and 20.34 times the average, come from about "
        "65,000 Swedish fault reports over eight years. The split into a failure and a repair "
        "factor is inferred, and the thresholds follow SMHI's former warning classes. Replace them "
        "with your own where you can.",
        _table(shown, ([row[field] for field in shown] for row in states.records())),
    ]
    return "\n\n".join(parts) + "\n"


def settings() -> str:
    parts = [
        "# Settings",
        _GENERATED,
        "Put those that differ from the default in `settings.toml` beside the tables, or change "
        "the stored ones: `gridrisk set settings shock accepted_years=20`. A dotted name sets one "
        "entry of a table, as in `floor_ohm.tiles=4000`, and an empty value restores the default.",
    ]
    for name, settings in Settings():
        defaults = settings.model_dump(mode="json")
        rows = (
            [
                f"`{field}`",
                f"`{json.dumps(defaults[field])}`",
                descriptions_of(type(settings))[field],
            ]
            for field in type(settings).model_fields
        )
        parts += [f"## [{name}]", settings.__doc__, _table(["Setting", "Default", "Meaning"], rows)]
    return "\n\n".join(parts) + "\n"


PAGES = {"tables.md": tables, "settings.md": settings}

if __name__ == "__main__":
    for page, write in PAGES.items():
        Path(__file__).with_name(page).write_text(write(), encoding="utf-8")
