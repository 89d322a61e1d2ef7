"""The parts of Unicode's data that Python lacks. `scripts/unicode-tables` writes them to `unicode.json`."""

import re
import unicodedata
from bisect import bisect_right
from functools import cache
from pathlib import Path
from typing import NamedTuple

import orjson

# Unicode's default-ignorable characters that are not format characters, and the empty Braille pattern.
_BLANK_LOOKING = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2065\u2800\u3164\ufe00-\ufe0f\uffa0\ufff0-\ufff8"
    "\U000e0000-\U000e0fff]"
)


class UnicodeTables(NamedTuple):
    # Both are for `str.translate`.
    confusables: dict[int, str]
    plain_latin: dict[int, str]
    script_starts: list[int]
    scripts: list[str]


@cache
def tables() -> UnicodeTables:
    stored = orjson.loads(Path(__file__).with_suffix(".json").read_bytes())
    return UnicodeTables(
        confusables=str.maketrans(stored["confusables"]),
        plain_latin=str.maketrans(stored["plainLatin"]),
        script_starts=[start for start, _ in stored["scripts"]],
        scripts=[script for _, script in stored["scripts"]],
    )


def script_of(char: str) -> str:
    """A code such as `Latn`. It is empty for what scripts share, such as digits, accents and emoji."""
    data = tables()
    return data.scripts[bisect_right(data.script_starts, ord(char)) - 1]


def is_invisible(char: str) -> bool:
    return unicodedata.category(char) in ("Cc", "Cf") or _BLANK_LOOKING.match(char) is not None


def without_invisible(text: str) -> str:
    """White space is kept."""
    return "".join(char for char in text if char.isspace() or not is_invisible(char))
