"""Names that pass for each other by borrowing letters from another script, after Unicode TS 39."""

from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple
from unicodedata import normalize

from junjo.names.folding import appearance
from junjo.names.unicode import script_of, tables, without_invisible


class NameKeys(NamedTuple):
    """What is stored of a name to find those that clash with it.

    Two names clash if their `name_key` is equal, or if their `scripts` differ and either skeleton is equal.
    Within one script, skeletons would confuse ordinary words, such as "burn" and "bum".
    """

    name_key: str
    scripts: str
    skeleton: str
    folded_skeleton: str


@lru_cache(maxsize=16)
def name_keys(name: str) -> NameKeys:
    plain = " ".join(without_invisible("".join(map(_usual_form, name))).split())
    folded = plain.casefold().replace("i\u0307", "i")
    return NameKeys(
        name_key=appearance(name),
        scripts=_script_runs(folded),
        skeleton=_digest(skeleton(plain)),
        folded_skeleton=_digest(skeleton(folded)),
    )


def skeleton(text: str) -> str:
    """The text with each character replaced by the one that stands for all that look like it."""
    return normalize("NFD", normalize("NFD", text).translate(tables().confusables))


def _usual_form(char: str) -> str:
    """A wide or styled letter as the plain one. A lunate sigma stays, since it passes for a c."""
    usual = normalize("NFKC", char)
    return char if ord(char) in tables().confusables and not skeleton(usual).isascii() else usual


def _script_runs(text: str) -> str:
    """Each script, with the place in the skeleton where it takes over, as in `Latn 1 Cyrl 2 Latn`.

    The places tell apart two names that mix the same scripts in different letters. A name without letters
    counts as Latin, so that "11" and "ll" are as different as any two names in ASCII.
    """
    runs: list[str] = []
    place = 0
    for char in text:
        if (script := script_of(char)) and runs[-1:] != [script]:
            runs += [str(place), script]
        place += len(skeleton(char))
    return " ".join(runs[1:]) or "Latn"


def _digest(text: str) -> str:
    """A skeleton can be many times longer than its name, and is only ever compared whole."""
    return blake2b(text.encode(errors="surrogatepass"), digest_size=8).hexdigest()
