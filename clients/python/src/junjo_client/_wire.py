"""Python values to the wire's JSON and query strings, and back."""

import dataclasses
import enum
import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import cache
from types import NoneType, UnionType
from typing import Any, Final, TypeVar, Union, get_args, get_origin, get_type_hints
from urllib.parse import quote

T = TypeVar("T")


class Unset(enum.Enum):
    """The default of a field that an update leaves alone, where None would clear it."""

    UNSET = "UNSET"

    def __repr__(self) -> str:
        return "UNSET"


UNSET: Final = Unset.UNSET


def path(template: str, *segments: str) -> str:
    """`path("groups/{}/members/{}", group_id, user_id)`: each id stays one segment, whatever it holds."""
    return template.format(*map(_segment, map(checked_id, segments)))


def checked_id(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"an id must be a str, not {type(text).__name__}")
    if not text:
        raise ValueError("an id must not be empty")
    return text


def _segment(text: str) -> str:
    # Bare dots would be resolved as in a file path, and so reach another route.
    return text.replace(".", "%2E") if text in (".", "..") else quote(text, safe="")


def changes(**values: Any) -> dict[str, Any]:
    """The fields of an update. None is sent, as null."""
    return {camel_case(name): _encoded(value) for name, value in values.items() if value is not UNSET}


def given(**values: Any) -> dict[str, Any]:
    """The fields of a query or a body in which None means "not given"."""
    return changes(**{name: value for name, value in values.items() if value is not None})


def several(values: str | Iterable[str] | None) -> list[str]:
    """A lone string is one value, not a list of letters."""
    return [values] if isinstance(values, str) else list(values or ())


def duration(length: timedelta | str | None) -> str | None:
    return f"{math.ceil(length.total_seconds())}s" if isinstance(length, timedelta) else length


def _encoded(value: Any) -> Any:
    if isinstance(value, datetime):
        # As everywhere in Python, a naive datetime is local time.
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
    return value


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)


def decode(shape: type[T], data: Any) -> T:
    """Build a model from JSON, passing over unknown fields. A misfit raises TypeError or ValueError."""
    decoded: T = _decode(shape, data)
    return decoded


def _decode(shape: Any, data: Any) -> Any:
    origin, arguments = get_origin(shape), get_args(shape)
    if origin in (Union, UnionType):
        return None if data is None else _decode(next(a for a in arguments if a is not NoneType), data)
    if origin is list:
        return [_decode(arguments[0], item) for item in _checked(list, data)]
    if origin is dict and (arguments[1] is datetime or dataclasses.is_dataclass(arguments[1])):
        return {key: _decode(arguments[1], value) for key, value in _checked(dict, data).items()}
    if shape is datetime:
        return datetime.fromisoformat(data)
    if shape is bool:
        return _checked(bool, data)
    if dataclasses.is_dataclass(shape):
        model: Any = shape
        present = {"raw": data, **_checked(dict, data)}  # For a model that keeps what it was made from.
        return model(
            **{name: _decode(hint, present[key]) for name, key, hint in _fields(model) if key in present}
        )
    return data


def _checked(kind: type[T], data: Any) -> T:
    if not isinstance(data, kind):
        raise TypeError(f"expected {kind.__name__}, got {type(data).__name__}")
    return data


@cache
def _fields(model: Any) -> list[tuple[str, str, Any]]:
    hints = get_type_hints(model)
    return [(field.name, camel_case(field.name), hints[field.name]) for field in dataclasses.fields(model)]
