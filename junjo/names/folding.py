"""The forms in which text is searched, sorted and compared.

Folding in Python keeps the databases in agreement: SQLite knows case only in ASCII, and PostgreSQL only as
its locale does. Folded text is stored, so a change here needs a migration that folds it again.
"""

import re
from unicodedata import normalize

from junjo.names.unicode import tables, without_invisible

# The marks that people leave out when they type: accents, and Hebrew and Arabic vowel points. Indic and Thai
# vowel signs and Japanese voicing marks spell other words, so they stay.
_OPTIONAL_MARKS = re.compile(
    "[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\ufe20-\ufe2f"
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0640\u064b-\u065f\u0670]"
)


def fold_case(text: str) -> str:
    """Without differences of case or width. Accents are kept."""
    folded = normalize("NFKC", normalize("NFKC", text).casefold())
    # A Turkish dotted capital folds to "i" and a combining dot, which nobody types.
    return folded.replace("i\u0307", "i")


def fold(text: str) -> str:
    """The form for searching and sorting: without case, accents or invisible characters."""
    if text.isascii():
        return text.lower()
    caseless = fold_case(text)
    bare = _OPTIONAL_MARKS.sub("", normalize("NFD", without_invisible(caseless)))
    # Text that folded to nothing would be found in every name.
    return normalize("NFC", bare.translate(tables().plain_latin)) or caseless


def alphabetical(text: str) -> tuple[str, str]:
    """A key for `sorted`, under which texts that fold alike still have one order."""
    return fold(text), text


def appearance(name: str) -> str:
    """What the spellings of one name share: no case, nothing invisible, and single spaces."""
    # Folded again, since letters and accents that stood apart may now meet.
    return " ".join(fold_case(without_invisible(fold_case(name))).split())
