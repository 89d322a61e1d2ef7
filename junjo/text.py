"""Rules about users' text that every surface shares."""

import re
import unicodedata

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def wire_length(text: str) -> int:
    """Length in UTF-16 units, which is how the protocol states its limits."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2


def flaw_in(text: str) -> str | None:
    """Why this text cannot be stored, if it cannot."""
    if text.isprintable() or (found := _UNSTORABLE.search(text)) is None:
        return None
    if found[0] == "\0":
        return "must not contain a NUL character"
    return "must be valid Unicode, with no lone surrogate or broken UTF-8"


def fold(text: str) -> str:
    """The form in which text is searched and sorted.

    Folding in Python keeps the databases in agreement: SQLite knows case only in ASCII, and
    PostgreSQL only as its locale does.
    """
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    # A Turkish dotted capital folds to "i" and a combining dot, which nobody types into a search.
    return folded.replace("i\u0307", "i")


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)


def storable(text: str) -> str:
    """For text that must be kept rather than refused."""
    return _UNSTORABLE.sub("\ufffd", text)


def cut(text: str, length: int) -> str:
    """The start of the text, of at most this `wire_length`."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
