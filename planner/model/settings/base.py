"""How the keys of a TOML file are defined and checked."""

from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from planner.model.fields import complaint
from planner.model.problems import InputError, Problem, suggestion


class TomlKeys(BaseModel):
    # The keys under one [heading]. An unknown key is refused, since it is likely a slip.
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


S = TypeVar("S", bound=TomlKeys)


def validated(model: type[S], document: Mapping[str, Any], place: str) -> S:
    """Raises InputError with the path of every key that is wrong, and the nearest valid one."""
    try:
        return model.model_validate(document)
    except ValidationError as failure:
        problems = []
        for error in failure.errors():
            path = [part for part in error["loc"] if part != "[key]"]
            # A value that fits no member of a union fails once for each. The first says most.
            member = str(path[-1]) if path else ""
            if member.startswith("literal["):
                continue
            path = path[:-1] if member.startswith("constrained-") else path
            if error["type"] == "extra_forbidden":
                hint = suggestion(str(path[-1]), _keys_at(model, path[:-1]).model_fields)
                message = f"there is no such setting.{hint}"
            elif error["type"] == "model_type":
                message = f"this is a heading. Write [{path[-1]}] above its settings."
            else:
                message = complaint(error["input"], error)
            # As `server.webhooks 2`, for the second item of that list.
            key = "".join(f" {p + 1}" if isinstance(p, int) else f".{p}" for p in path)[1:]
            problems.append(Problem(message, place=f"{place}, {key}" if key else place))
        raise InputError(problems) from None


def _keys_at(model: type[TomlKeys], path: list[int | str]) -> type[TomlKeys]:
    """The definition of the heading that the path leads to."""
    for part in path:
        if field := model.model_fields.get(str(part)):
            kinds = (field.annotation, *get_args(field.annotation))
            model = next(
                (k for k in kinds if isinstance(k, type) and issubclass(k, TomlKeys)), model
            )
    return model
