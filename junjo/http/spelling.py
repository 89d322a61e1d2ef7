"""Names as other languages spell them: `expiresAt`, `ExpiresAt`, `expires_at`. Values are never touched."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import unquote_to_bytes

from junjo.errors import Invalid

_LONGEST_NAME = 64
_SEPARATORS = str.maketrans("", "", "_-")
# Unity's JsonUtility writes a C# property under the name of the field behind it: <ExpiresAt>k__BackingField.
_BACKING_FIELD = ">k__BackingField"


def name_key(name: str) -> str:
    """What all spellings of one name share. PHP and axios put brackets after a repeated parameter."""
    return _name_key(name) if len(name) <= _LONGEST_NAME and name.isascii() else name


@lru_cache(maxsize=1024)
def _name_key(name: str) -> str:
    if name.endswith(_BACKING_FIELD):
        name = name.removeprefix("<").removesuffix(_BACKING_FIELD)
    return name.removesuffix("[]").translate(_SEPARATORS).lower()


def disagreement(first: str, second: str) -> str:
    return f"is given as both {first} and {second}, with different values; send only one"


class QueryString(Mapping[str, list[str]]):
    """A query's parameters, found under any spelling.

    Django would put U+FFFD for broken UTF-8, and so alter an id in silence.
    """

    def __init__(self, text: str) -> None:
        self._spellings: dict[str, dict[str, list[str]]] = {}
        is_encoded = "%" in text or not text.isascii()
        for pair in filter(None, text.replace("+", " ").split("&")):
            name, _, value = pair.partition("=")
            if is_encoded:
                name, value = percent_decode(name), percent_decode(value)
            self._spellings.setdefault(name_key(name), {}).setdefault(name, []).append(value)

    def __getitem__(self, name: str) -> list[str]:
        if (values := self.find(name, name_key(name))) is None:
            raise KeyError(name)
        return values

    def find(self, name: str, key: str) -> list[str] | None:
        """Like `get`, for a caller that knows the name's `name_key`."""
        if (spellings := self._spellings.get(key)) is None:
            return None
        (first, values), *others = spellings.items()
        for other, other_values in others:
            if other_values != values:
                raise Invalid({name: disagreement(first, other)})
        return values

    def get(self, name: str, default: Any = None) -> Any:
        return self.find(name, name_key(name)) or default

    def __contains__(self, name: object) -> bool:
        return name_key(str(name)) in self._spellings

    def __iter__(self) -> Iterator[str]:
        return (next(iter(spellings)) for spellings in self._spellings.values())

    def __len__(self) -> int:
        return len(self._spellings)


def percent_decode(text: str) -> str:
    """Decode a piece of a WSGI string. Broken UTF-8 becomes surrogates, which the fields refuse."""
    if text.isascii() and "%" not in text:
        return text
    return unquote_to_bytes(text.encode("latin-1")).decode(errors="surrogateescape")
