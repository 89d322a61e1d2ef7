"""What an entry's payload says changed, field by field."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import orjson

_ABSENT: Any = object()


class Difference(NamedTuple):
    """A side is None where the field was not there."""

    field: str
    before: str | None
    after: str | None


def differences_in(payload: dict[str, Any], single: str = "value") -> list[Difference]:
    """`single` names the field, where a payload holds just its two values."""
    if "before" not in payload:
        return []
    before = payload["before"]
    if not isinstance(before, dict):
        return list(_compare(single, before, payload.get("after")))
    # Some payloads have no `after`: they give the new values beside `before`.
    after = payload.get("after") or {name: payload.get(name) for name in before}
    return list(_compare("", before, after))


def facts_in(payload: dict[str, Any]) -> list[tuple[str, str]]:
    """The rest of the payload."""
    return [
        (name, value if isinstance(value, str) else _as_json(value))
        for name, value in payload.items()
        if name not in ("before", "after") and value is not None
    ]


def _compare(path: str, before: Any, after: Any) -> Iterator[Difference]:
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            inner = f"{path}.{name}" if path else name
            yield from _compare(inner, before.get(name, _ABSENT), after.get(name, _ABSENT))
        return
    # As JSON, in which 1, true and "1" all differ.
    old, new = (None if value is _ABSENT else _as_json(value) for value in (before, after))
    if old != new:
        yield Difference(path, old, new)


def _as_json(value: Any) -> str:
    return orjson.dumps(value).decode()
