"""How a result is handed to a Python caller: safe from changes, and short when printed."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel

from planner.model.numbers import significant

T = TypeVar("T")


def read_only(result: T) -> T:
    """The same result, with nothing in it through which a later one could be changed.

    Results share their parts with what the network remembers. So each array becomes a view that
    refuses writes, and each list and dictionary becomes the caller's own copy. They stay plain
    lists and dictionaries, which is what pandas and json expect.
    """
    return cast(T, _protected(result))


def _protected(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        view = value.view()
        view.flags.writeable = False
        return view
    if isinstance(value, dict):
        return {key: _protected(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_protected, value))
    if isinstance(value, BaseModel):
        return value.model_copy(deep=True)
    if is_dataclass(value) and not isinstance(value, type):
        parts = {field.name: _protected(getattr(value, field.name)) for field in fields(value)}
        return replace(value, **parts)
    return value


def short_repr(result: object, **shown: object) -> str:
    """As in `<Reliability: state='average', saidi_h=3.61>`."""
    parts = [
        f"{name}={significant(value)}" if isinstance(value, float) else f"{name}={value!r}"
        for name, value in shown.items()
    ]
    return f"<{type(result).__name__}: {', '.join(parts)}>"
