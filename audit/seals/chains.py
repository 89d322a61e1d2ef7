"""Adding to a chain, and finding its seals and leaves."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import orjson
from django.db import transaction

from audit.models import Chain, Leaf, Seal, SealKind
from audit.seals.keys import public_key, sign
from audit.seals.logs import Log
from audit.seals.statements import FORMAT, hash_of, read_statement
from games.models import Game
from junjo import clock
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared
from junjo.db.saving import insert


class StoredLeaf(NamedTuple):
    id: int
    chain_id: int
    position: int
    seal: int
    fixed: str
    content: str
    entry_id: str | None
    salt: str | None
    erased_by: int | None
    pruned_by: int | None


_LEAVES = Leaf.objects.values_list(*StoredLeaf._fields)
_OF_ENTRIES = Prepared(_LEAVES.filter(entry_id__in=JsonTexts(Param("ids"))))
_BETWEEN = Prepared(
    _LEAVES.filter(chain=Param("chain"), position__gte=Param("first"), position__lte=Param("last"))
)
_LOCKED = Prepared(Chain.objects.filter(log=Param("log")), lock="NO KEY UPDATE")


@contextmanager
def locked_chain(log: Log) -> Iterator[Chain]:
    """A transaction in which nobody else seals, erases or prunes this log. Take it before any entry's row."""
    with transaction.atomic():
        while (chain := _LOCKED.first(log=log.name)) is None:
            insert(Chain(log=log.name), ignore_conflicts=True)
        yield chain


def head_of(chain: Chain) -> Seal | None:
    return chain.seals.order_by("-number").first()


def last_trim(chain: Chain) -> Seal | None:
    return chain.seals.filter(kind=SealKind.TRIM).order_by("-number").first()


def ends_in_deletion(head: Seal | None) -> bool:
    statement = read_statement(head) if head and head.kind == SealKind.TRIM else None
    return statement is not None and statement["cause"] == "deletion"


def is_closed(chain: Chain) -> bool:
    """Whether its game has been deleted. If the game is imported again, the chain carries on."""
    game_id = Log(chain.log).game_id
    if (head := head_of(chain)) is None:
        # Its purge may be under way, and would leave a first seal without its entries.
        return Game.with_deleted.deleted().filter(id=game_id).exists()
    return ends_in_deletion(head) and not Game.objects.filter(id=game_id).exists()


def add_seal(chain: Chain, kind: SealKind, *, size: int | None = None, **fields: Any) -> Seal:
    """It takes nothing on trust from the seal before it: that one stays in the chain, to be verified."""
    head = head_of(chain)
    number = head.number + 1 if head else 1
    if size is None:
        size = head.size if head else 0
    common = {
        "format": FORMAT,
        "log": chain.log,
        "number": number,
        "previous": hash_of(head) if head else "",
        "sealedAt": clock.iso(clock.now()),
        "key": public_key(),
        "kind": kind.value,
        "size": size,
    }
    text = orjson.dumps(common | fields).decode()
    seal = Seal(chain=chain, number=number, kind=kind.value, size=size, statement=text, signature=sign(text))
    insert(seal)
    return seal


def leaves_of(chain: Chain, entry_ids: Sequence[str]) -> list[StoredLeaf]:
    # The chain is no part of the query, or SQLite might choose to walk its index.
    leaves = map(StoredLeaf._make, _OF_ENTRIES.rows(ids=as_json_list(entry_ids)))
    return [leaf for leaf in leaves if leaf.chain_id == chain.id]


def leaves_between(chain: Chain, first: int, last: int) -> dict[int, StoredLeaf]:
    return {row[2]: StoredLeaf._make(row) for row in _BETWEEN.rows(chain=chain.id, first=first, last=last)}


def leaves_at(chain: Chain, positions: Collection[int]) -> dict[int, StoredLeaf]:
    return {row[2]: StoredLeaf._make(row) for row in _LEAVES.filter(chain=chain, position__in=positions)}
