"""Finding the place in a JSON text that cannot be stored, without building what the text describes."""

import json
import math
import re

from junjo.errors import Invalid
from junjo.text import validation_error_in

# As far as orjson goes.
_MAX_DEPTH = 1024
# Only what opens or closes a level, or can be at fault. No branch reads a character twice.
_TOKEN = re.compile(
    r"""(?P<string>"(?:[^"\\]++|\\.)*+"?) (?P<colon>\s*+:)?
    | (?P<number>NaN | Infinity | (?<![0-9.])[0-9.]++[eE][-+]?[0-9]++)
    | [][{}]""",
    re.VERBOSE | re.DOTALL,
)


def check_storable(text: str) -> None:
    """Raise for the first NaN, infinity, NUL or broken character, naming its field."""
    # For each open level: an array's index, or an object's key (None before the first).
    path: list[int | str | None] = []
    end = 0
    for token in _TOKEN.finditer(text):
        if path and isinstance(path[-1], int):
            path[-1] += text.count(",", end, token.start())
        end = token.end()
        if token["string"]:
            value = _unquoted(token["string"])
            is_key = token["colon"] and path
            if error := validation_error_in(value):
                raise Invalid({_spell(path[:-1] if is_key else path): error})
            if is_key:
                path[-1] = value
        elif token["number"]:
            if not _is_finite(token["number"]):
                raise Invalid({_spell(path): "must be a finite number"})
        elif token[0] in "]}":
            del path[-1:]
        elif len(path) == _MAX_DEPTH:
            raise Invalid({"body": "is nested too deeply"})
        else:
            path.append(0 if token[0] == "[" else None)


def _unquoted(string: str) -> str:
    try:
        return json.loads(string) if "\\" in string else string[1:-1]
    except ValueError:
        return ""  # The parser's own message tells of this better.


def _is_finite(number: str) -> bool:
    try:
        return math.isfinite(float(number))
    except ValueError:
        return True  # Likewise.


def _spell(path: list[int | str | None]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:200]}" for step in path if step is not None)
    return "".join(steps).removeprefix(".")[:200] or "body"
