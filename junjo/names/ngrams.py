"""The short pieces under which a name is indexed, so that any part of it finds it."""

from unicodedata import east_asian_width
from zlib import crc32

NGRAM_LENGTH = 3
# A search compares this many of its n-grams to choose the rarest.
MAX_COMPARED = 10


def index_keys(scope: str, folded_name: str) -> set[int]:
    """Every name is also under the empty n-gram, which serves a text that is too short to have one."""
    return {_key(scope, ngram) for ngram in ["", *_ngrams(folded_name)]}


def search_keys(scope: str, folded_text: str) -> list[int]:
    """Each of these is among the `index_keys` of every name that holds the text."""
    ngrams = _ngrams(folded_text) or [""]
    if (last := len(ngrams) - 1) >= MAX_COMPARED:
        ngrams = [ngrams[step * last // (MAX_COMPARED - 1)] for step in range(MAX_COMPARED)]
    return [_key(scope, ngram) for ngram in ngrams]


def _ngrams(text: str) -> list[str]:
    """Each run of three characters, and each wide one alone: a Chinese character or an emoji is a word."""
    runs = [text[start : start + NGRAM_LENGTH] for start in range(len(text) - NGRAM_LENGTH + 1)]
    wide = [] if text.isascii() else [char for char in text if east_asian_width(char) == "W"]
    return list(dict.fromkeys(runs + wide))


def _key(scope: str, ngram: str) -> int:
    """A positive number. Two n-grams may share one, so whatever it finds must still be compared."""
    return crc32(f"{scope}:{ngram}".encode(errors="surrogatepass")) + 1
