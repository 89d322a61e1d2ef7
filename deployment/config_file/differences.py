"""What differs between two setups, a line for each value. No line holds a secret."""

from collections.abc import Iterator
from typing import Any

import orjson

from events.webhooks.addresses import without_secrets
from games.config import Secret

_ABSENT: Any = object()


def differences(before: Any, after: Any, path: str = "") -> Iterator[str]:
    """Lines begin with + for what is added, - for what is removed and ~ for what is changed."""
    if before == after and _shown(before) == _shown(after):  # In Python, 1 equals true.
        return
    if after is _ABSENT:
        yield f"- {path}"
    elif before is _ABSENT:
        yield f"+ {path}: {_shown(after)}"
    elif isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            inner = f"{path}.{name if name.isprintable() else _shown(name)}".removeprefix(".")
            yield from differences(before.get(name, _ABSENT), after.get(name, _ABSENT), inner)
    elif isinstance(before, list) and isinstance(after, list):
        yield from list(_in_lists(before, after, path)) or [f"~ {path}: in another order"]
    elif isinstance(before, Secret) and isinstance(after, Secret):
        yield f"~ {path}: replaced"
    else:
        yield f"~ {path}: {_shown(before)} -> {_shown(after)}"


def _in_lists(before: list[Any], after: list[Any], path: str) -> Iterator[str]:
    old, new = _by_identity(before), _by_identity(after)
    for identity, item in (old | new).items():
        if isinstance(item, dict):
            inner = f"{path}[{_label(identity[0])}]"
            yield from differences(old.get(identity, _ABSENT), new.get(identity, _ABSENT), inner)
        elif (identity in old) != (identity in new):
            yield f"{'+' if identity in new else '-'} {path}: {_shown(item)}"


def _by_identity(items: list[Any]) -> dict[tuple[Any, int], Any]:
    """A role is known by its key and a webhook by its URL. The number tells twins apart."""
    found: dict[tuple[Any, int], Any] = {}
    for position, item in enumerate(items):
        name, twin = item.get("key") or item.get("url") or position if isinstance(item, dict) else item, 0
        while (name, twin) in found:
            twin += 1
        found[name, twin] = item
    return found


def _label(name: Any) -> str:
    return f"{without_secrets(name.value)}/..." if isinstance(name, Secret) else _shown(name).strip('"')


def _shown(value: Any) -> str:
    return orjson.dumps(
        value, lambda _: "(secret)", orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_SORT_KEYS
    ).decode()
