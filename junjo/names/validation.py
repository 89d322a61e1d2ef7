"""The rule for a name that a player chooses and other players see."""

import re
import unicodedata
from datetime import timedelta

from junjo.errors import Invalid
from junjo.names.unicode import is_invisible

# How long a name that an operator has changed cannot be changed by a player.
NAME_LOCK = timedelta(days=30)

_CONTROLS = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ufff9-\ufffb]")
# Embeddings, overrides and isolates reorder the text around the name too. The marks U+200E, U+200F and
# U+061C do not, and right-to-left names need them.
_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")
# Symbols that fonts draw as nothing: the object replacement character and the null notehead.
_EMPTY_SYMBOLS = "\ufffc\U0001d159"


def problem_with_name(name: str) -> str | None:
    """Joiners, variation selectors and tags may stand beside visible text, as emoji and Persian need them."""
    if found := _CONTROLS.search(name):
        return f"must be one line, with no control character (it holds U+{ord(found[0]):04X})"
    if found := _DIRECTION_CONTROLS.search(name):
        return f"must not override the direction of text (it holds U+{ord(found[0]):04X})"
    if not has_visible_character(name):
        return "must hold a visible character"
    return None


def check_chosen_name(name: str, *, by_player: bool, field: str = "name") -> None:
    """For a new or changed name only, so that one which is already stored never blocks an edit.

    A game's server may give any name.
    """
    if by_player and (problem := problem_with_name(name)):
        raise Invalid({field: problem})


def has_visible_character(text: str) -> bool:
    return any(map(_is_visible, text))


def _is_visible(char: str) -> bool:
    """A combining mark is not, since it needs a letter to sit on."""
    is_mark = unicodedata.category(char) in ("Mn", "Me")
    return not (char.isspace() or is_mark or is_invisible(char) or char in _EMPTY_SYMBOLS)
