"""Rules about users' text that every surface shares."""

import codecs
import re
from functools import lru_cache

# Released migrations import these two from here.
from junjo.names.folding import appearance as appearance
from junjo.names.folding import fold as fold

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
# Python also has codecs that are not character sets, and would rewrite an id.
_NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")


def text_encoding(charset: str) -> str:
    """The codec for a charset that a caller names. Raises ValueError if there is none."""
    try:
        name = codecs.lookup(charset).name
        b"\0\0\0\0".decode(name, "ignore")
    except LookupError:
        raise ValueError(charset) from None
    if name in _NOT_CHARSETS:
        raise ValueError(charset)
    # Windows labels its own code page Latin-1, and the two differ only where Latin-1 has no letters.
    return "cp1252" if name == "iso8859-1" else name


def wire_length(text: str) -> int:
    """Length in UTF-16 units, which is how the protocol states its limits."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2


def validation_error_in(text: str) -> str | None:
    """Why this text cannot be stored, if it cannot."""
    if text.isprintable() or (found := _UNSTORABLE.search(text)) is None:
        return None
    if found[0] == "\0":
        return "must not contain a NUL character"
    return "must be valid Unicode, with no lone surrogate or broken UTF-8; send text as UTF-8"


@lru_cache(maxsize=1024)
def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)


def storable(text: str) -> str:
    """For text that must be kept rather than refused."""
    return _UNSTORABLE.sub("\ufffd", text)


def cut(text: str, length: int) -> str:
    """The start of the text, of at most this `wire_length`."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
