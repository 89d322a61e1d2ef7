"""Finding blocked words in a text, in time that grows with the text and not with the list.

Texts and words are both reduced to tokens with a space on either side. A whole word is then a substring that
begins and ends with a space, and a `*` only leaves that space off.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import groupby

from junjo.names.folding import fold
from junjo.names.unicode import script_of, tables, without_invisible
from junjo.text import wire_length

WILDCARD = "*"
MAX_WORDS = 5000
MAX_WORD_LENGTH = 64

# Each character of these is a token, so a word in them matches anywhere.
_UNSPACED_SCRIPTS = frozenset(
    ["Hani", "Hira", "Kana", "Bopo", "Jpan", "Thai", "Laoo", "Khmr", "Mymr", "Tibt", "Yiii", "Java", "Bali"]
)
# Their letters pass for each other. In Arabic or Hebrew, Unicode's table would merge ordinary letters.
_ALPHABETS = frozenset(["Latn", "Cyrl", "Grek", "Armn", "Cher", "Copt", "Lisu"])
_ASCII_TOKEN = re.compile(r"[a-z]+|[0-9]+|\S")
# A capital I inside a word passes for an l, and so do digits for letters beside them.
_ASCII_DISGUISE = re.compile(r"(?<=[a-z])I+|(?<=[A-Za-z])[01]+|(?<![0-9])[01]+(?=[A-Za-z])")
_UNDISGUISED = str.maketrans("I01", "lol")


class WordFilter:
    def __init__(self, words: Iterable[str]) -> None:
        self._words = {pattern: word for word in words for pattern in _patterns_of(word)}
        self._prefixes = {pattern[:end] for pattern in self._words for end in range(1, len(pattern) + 1)}
        self._starts_inside_words = any(not pattern.startswith(" ") for pattern in self._words)

    def matches(self, text: str) -> Iterator[str]:
        """The list's words that the text holds, perhaps more than once each."""
        for reading in _readings_of(text):
            for start, char in enumerate(reading):
                if char == " " or self._starts_inside_words:
                    end = start + 1
                    while end <= len(reading) and (part := reading[start:end]) in self._prefixes:
                        if part in self._words:
                            yield self._words[part]
                        end += 1

    def refuses(self, text: str) -> bool:
        return next(self.matches(text), None) is not None


def problem_with_word(word: str) -> str | None:
    bare = _without_wildcards(word)
    if wire_length(word) > MAX_WORD_LENGTH:
        return f"must be at most {MAX_WORD_LENGTH} characters long"
    if WILDCARD in bare:
        return f"can have a {WILDCARD} only at its start and at its end"
    return None if all(map(str.strip, _readings_of(bare))) else "must hold a visible character"


def _without_wildcards(word: str) -> str:
    return word.strip().removeprefix(WILDCARD).removesuffix(WILDCARD)


def _patterns_of(word: str) -> Iterator[str]:
    bare = _without_wildcards(word)
    start, end = int(word.strip().startswith(WILDCARD)), int(word.strip().endswith(WILDCARD))
    for reading in {_tokens(fold(bare)), _tokens(fold(_by_shape(bare.upper())))}:
        yield reading[start : len(reading) - end]


def _readings_of(text: str) -> set[str]:
    """By its letters, and by their shapes: a Cyrillic ve passes for a B only as a capital."""
    if not text.isascii():
        text = without_invisible(text)
    shapes = _ASCII_DISGUISE.sub(lambda found: found[0].translate(_UNDISGUISED), _by_shape(text))
    return {_tokens(fold(spelling)) for spelling in {text, shapes}}


def _by_shape(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFD", text).translate(_lookalikes())


def _tokens(folded: str) -> str:
    if folded.isascii():
        return f" {' '.join(_ASCII_TOKEN.findall(folded))} "
    tokens: list[str] = []
    shown = (char for char in folded.translate(_lookalikes()).lower() if _kind_of(char) != "ignored")
    for kind, run in groupby(shown, _kind_of):
        token = "".join(run)
        if kind != "space":
            tokens += token if kind == "single" else [token]
    return f" {' '.join(tokens)} "


@lru_cache(maxsize=8192)
def _kind_of(char: str) -> str:
    category, script = unicodedata.category(char), script_of(char)
    if char.isspace():
        return "space"
    if not without_invisible(char) or (category in ("Mn", "Me") and script in ("", *_ALPHABETS)):
        return "ignored"
    if category[0] in "LM" and script not in _UNSPACED_SCRIPTS:
        return "letter"
    return "digit" if category == "Nd" else "single"


@cache
def _lookalikes() -> dict[int, str]:
    """Unicode's table, less what it says of ASCII, by which "burn" would be "bum"."""
    found = {}
    for code, prototype in tables().confusables.items():
        char, prototype = chr(code), prototype.replace("rn", "m")
        if code > 127 and script_of(char) in _ALPHABETS and len(prototype) == 1 and prototype.isalpha():
            found[code] = "I" if prototype == "l" and char.isupper() else prototype
    return found
