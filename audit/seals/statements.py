"""What a seal says. A stored one may be anyone's work, so reading it checks its shape."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, NamedTuple

import orjson
from django.utils.functional import cached_property

from audit.models import Seal, SealKind
from audit.seals.keys import is_signed
from junjo.times import read_time

FORMAT = 1
MAX_ENTRIES_IN_A_SEAL = 1000

_COMMON = {"log": str, "number": int, "previous": str, "sealedAt": str, "key": str, "size": int}
_FIELDS: dict[str, dict[str, type]] = {
    SealKind.ENTRIES: {"count": int, "digest": str},
    SealKind.ERASURE: {"rewritten": list},
    SealKind.PRUNING: {"before": str, "positions": list, "checked": list},
    SealKind.TRIM: {"cause": str, "through": int, "throughHash": str, "throughSize": int, "until": str},
}


class Rewriting(NamedTuple):
    """One entry's part in an erasure."""

    position: int
    # The hash of the content as the erasure found it, so that an earlier edit still shows.
    was: str
    now: str
    # The seal of the entry's previous erasure.
    after: int | None


@dataclass(frozen=True)
class Statement:
    """A seal's fields, by their names in the JSON."""

    seal: Seal
    fields: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    @property
    def number(self) -> int:
        return self.seal.number

    @property
    def kind(self) -> str:
        return self.seal.kind

    @property
    def positions(self) -> range:
        """Of the entries that it seals."""
        count = self["count"] if self.kind == SealKind.ENTRIES else 0
        return range(self["size"] - count + 1, self["size"] + 1)

    @cached_property
    def hash(self) -> str:
        return hash_of(self.seal)

    @cached_property
    def is_signed(self) -> bool:
        """By the key that it names, whoever's that is."""
        return is_signed(self.seal.statement, self.seal.signature, self["key"])

    @cached_property
    def rewritten(self) -> dict[int, Rewriting]:
        return {item[0]: Rewriting(*item) for item in self.fields.get("rewritten", ())}

    @cached_property
    def pruned(self) -> frozenset[int]:
        spans = self.fields.get("positions", ())
        return frozenset(position for first, last in spans for position in range(first, last + 1))

    @cached_property
    def checked(self) -> frozenset[str]:
        return frozenset(self.fields.get("checked", ()))


def read_statement(seal: Seal | None) -> Statement | None:
    """None if it is malformed, or disagrees with its row."""
    try:
        fields = orjson.loads(seal.statement if seal else "")
        return Statement(seal, fields) if seal and _is_well_formed(seal, fields) else None
    except (LookupError, TypeError, ValueError):
        return None


def _is_well_formed(seal: Seal, fields: dict[str, Any]) -> bool:
    types = _COMMON | _FIELDS[seal.kind]
    repeated = [fields[name] for name in ("format", "number", "kind", "size")]
    spans, rewritten = fields.get("positions", []), fields.get("rewritten", [])
    return (
        repeated == [FORMAT, seal.number, seal.kind, seal.size]
        and all(type(fields[name]) is expected for name, expected in types.items())
        and read_time(fields["sealedAt"]) is not None
        and 0 <= fields.get("count", 0) <= MAX_ENTRIES_IN_A_SEAL
        and 0 <= fields.get("through", 0) < seal.number
        and all(0 < first <= last <= seal.size and type(first) is type(last) is int for first, last in spans)
        and sum(last - first + 1 for first, last in spans) <= MAX_ENTRIES_IN_A_SEAL
        and all(type(text) is str for text in fields.get("checked", []))
        and all(type(at) is int and (after or 0) < seal.number for at, _, _, after in rewritten)
    )


def hash_of(seal: Seal) -> str:
    return sha256(str(seal.statement).encode()).hexdigest()


def digest_of(hashes: Iterable[tuple[str, str]]) -> str:
    """Of each leaf's fixed hash and content hash, in order."""
    return sha256("".join(f"{fixed} {content}\n" for fixed, content in hashes).encode()).hexdigest()


def spans_of(positions: Collection[int]) -> list[list[int]]:
    spans: list[list[int]] = []
    for position in sorted(positions):
        if spans and spans[-1][1] == position - 1:
            spans[-1][1] = position
        else:
            spans.append([position, position])
    return spans
