"""All of a game's entries in the order of its chain, which gives each its place once it has committed."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

from django.db.models import QuerySet

from audit.entries.wire import AuditEntryWire, audit_entry_wire, shown_entry
from audit.models import AuditEntry, Chain, Leaf
from audit.seals.chains import head_of
from audit.seals.logs import ENTRIES, Log, StoredEntry, read_entries
from audit.seals.sealing import FEED_NAME
from events.streams.audiences import refused_keys
from events.streams.feed import Feed
from events.streams.games import START
from events.streams.stamps import is_current, stamp, was_issued
from games.viewer import Viewer
from junjo.db.prepared import Param, Prepared, prepared
from junjo.errors import CursorExpired, Invalid
from junjo.http.bulk import PAGE_BYTES

MAX_PAGE = 1000
_CURSOR = re.compile(r"([0-9]{1,18})-([0-9]{1,18})-([0-9a-f]+)")
_CHAIN = Prepared(Chain.objects.filter(log=Param("log")).defer("verification"))
_HASH_AT = Prepared(
    Leaf.objects.filter(chain=Param("chain"), position=Param("position")).values_list("fixed")
)


class AuditFeedPageWire(TypedDict):
    items: list[AuditEntryWire]
    nextCursor: str


class Place(NamedTuple):
    """Where a reader stands in a game's chain."""

    game_id: str
    position: int
    # Of the entry there, which tells this history from one that a restore has replaced.
    fixed_hash: str
    # The last pruning before the reader began. A later one must take nothing that they have yet to read.
    pruning: int

    @property
    def cursor(self) -> str:
        topic = Log.of_game(self.game_id).name
        return f"{self.position}-{self.pruning}-{stamp(topic, self.position, self.fixed_hash)}"


class FeedRow(NamedTuple):
    number: int
    fixed_hash: str
    # None if someone has deleted it from the database, which is for verification to report.
    entry: AuditEntryWire | None
    has_successor: bool


class AuditFeed(Feed):
    """For long polls. A topic is a game's id, and a credential is an API key's id."""

    name = FEED_NAME

    def read(self, topic: str, after: int, limit: int) -> Sequence[FeedRow]:
        return _read(chain_of(topic), after, limit)

    def refusals(self, credentials: Collection[str]) -> Mapping[str, bytes]:
        return refused_keys(credentials)

    def has_more(self, rows: Sequence[FeedRow], limit: int) -> bool:
        return rows[-1].has_successor

    def is_seen(self, row: FeedRow, variant: Any) -> bool:
        return row.entry is not None

    def frame(self, row: FeedRow, variant: Any) -> bytes:
        return b""  # It is never streamed.


AUDIT_FEED = AuditFeed()


def chain_of(game_id: str) -> Chain:
    name = Log.of_game(game_id).name
    return _CHAIN.first(log=name) or Chain(id=0, log=name)


def read_feed(game_id: str, cursor: str | None, limit: int) -> tuple[Place, list[FeedRow]]:
    """Where the cursor stands, and what follows. Call it in a snapshot, as pruning may be going on."""
    chain = chain_of(game_id)
    place = _place_of(game_id, chain, cursor)
    rows = _read(chain, place.position, limit)
    if chain.last_pruning > place.pruning:
        passed = chain.leaves.filter(position__gt=place.position, pruned_by__gt=place.pruning)
        if (passed.filter(position__lt=rows[-1].number) if rows else passed).exists():
            raise _pruned()
    return place, rows


def feed_page(place: Place, rows: Sequence[FeedRow], *, viewer: Viewer, limit: int) -> AuditFeedPageWire:
    if rows := rows[:limit]:
        place = place._replace(position=rows[-1].number, fixed_hash=rows[-1].fixed_hash)
    return {
        "items": [shown_entry(viewer, row.entry) for row in rows if row.entry],
        "nextCursor": place.cursor,
    }


def _place_of(game_id: str, chain: Chain, cursor: str | None) -> Place:
    def at(position: int, pruning: int) -> Place:
        return Place(game_id, position, _HASH_AT.value(chain=chain.id, position=position) or "", pruning)

    if cursor is None:
        head = head_of(chain)
        return at(head.size if head else 0, chain.last_pruning)
    if cursor == START:
        return at(chain.pruned_through, chain.last_pruning)
    parts = _CURSOR.fullmatch(cursor)
    if parts is None or not was_issued(parts[3], chain.log, int(parts[1])):
        raise Invalid({"after": f"must be a cursor of this game's audit feed, or `{START}`"})
    place = at(int(parts[1]), int(parts[2]))
    if place.position < chain.pruned_through:
        raise _pruned()
    was_trimmed = place.position == chain.pruned_through and not place.fixed_hash
    if not (was_trimmed or is_current(parts[3], chain.log, place.position, place.fixed_hash)):
        raise CursorExpired(f"this cursor's entry is gone, as after a restore; read again from `{START}`")
    return place


def _pruned() -> CursorExpired:
    return CursorExpired(f"entries after this cursor have been pruned; go on from `{START}`")


@prepared
def _next_leaves(limit: int) -> QuerySet[Any]:
    leaves = Leaf.objects.filter(chain=Param("chain"), position__gt=Param("after"), pruned_by=None)
    return leaves.order_by("position").values_list("position", "fixed", "entry_id")[: limit + 1]


def _read(chain: Chain, after: int, limit: int) -> list[FeedRow]:
    """Large entries make it stop early."""
    log, rows, room = Log(chain.log), [], PAGE_BYTES
    leaves = _next_leaves(limit).rows(chain=chain.id, after=after)
    entries = read_entries(ENTRIES, [entry_id or "" for _, _, entry_id in leaves[:limit]])
    for (position, fixed_hash, _), entry in zip(leaves, entries, strict=False):
        wire = _wire(entry) if entry and log.holds(entry) else None
        rows.append(FeedRow(position, fixed_hash, wire, position < leaves[-1][0]))
        if entry and (room := room - len(entry.content[-1])) < 0:
            break
    return rows


def _wire(stored: StoredEntry) -> AuditEntryWire:
    entry = object.__new__(AuditEntry)  # As in junjo.db.prepared: `__init__` would double a page's cost.
    vars(entry).update(zip((*ENTRIES.fixed, *ENTRIES.content), (*stored.fixed, *stored.content), strict=True))
    entry.created_at, entry.payload = stored.time, stored.document
    return audit_entry_wire(entry)
