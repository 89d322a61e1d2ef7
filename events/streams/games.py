"""The feed of all a game's events: a topic is a game's id, and a credential is an API key's id."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

import orjson
from django.conf import settings
from django.db.models import Case, F, QuerySet, TextField, When
from django.db.models.functions import Cast

from events.contents import EVENT_CONTENTS, with_contents
from events.models import Event
from events.positions import event_id_at, feed_bounds, number_events, placed_events
from events.streams.audiences import Audience, refused_keys
from events.streams.feed import Feed, sse_frame
from events.streams.stamps import is_current, lost_events, stamp, was_issued
from events.types import BY_NAME_ONLY, EVERY_TYPE
from events.wire import AnyEvent
from junjo.db.batches import ByteLength
from junjo.db.event_loop import require_thread
from junjo.db.prepared import Param, prepared
from junjo.errors import CursorExpired, Invalid
from junjo.http.bulk import EVENT_LOOP_BYTES, PAGE_BYTES

START = "start"
# How many events one request looks through for its types, as others wait for the thread meanwhile.
MAX_SEARCHED = 50_000
_LAST_PLACE = 2**63 - 1
_CURSOR = re.compile(r"([0-9]{1,18})-([0-9a-f]+)")


class FeedRow(NamedTuple):
    number: int
    type: str
    json: str
    has_successor: bool
    event_id: str


class FeedPageWire(TypedDict):
    items: list[AnyEvent]
    nextCursor: str


class GameEvents(Feed):
    name = "game"

    def read(self, topic: str, after: int, limit: int) -> Sequence[FeedRow]:
        number_events(topic)
        return read_events(topic, after, limit, [EVERY_TYPE, *BY_NAME_ONLY])

    def refusals(self, credentials: Collection[str]) -> Mapping[str, bytes]:
        return refused_keys(credentials)

    def lost(self, row_ids: Collection[str]) -> Collection[str]:
        return lost_events(row_ids)

    def id_of(self, row: FeedRow) -> str:
        return row.event_id

    def has_more(self, rows: Sequence[FeedRow], limit: int) -> bool:
        return rows[-1].has_successor

    def is_seen(self, row: FeedRow, variant: Audience) -> bool:
        return row.type in variant.types or (_wants_all(variant.types) and row.type not in BY_NAME_ONLY)

    def frame(self, row: FeedRow, variant: Audience) -> bytes:
        if not self.is_seen(row, variant):
            return b""
        return sse_frame(row.type, variant.view_of(row.type, row.json), cursor_after(variant.game_id, row))


GAME_EVENTS = GameEvents()


def end_of_search(game_id: str, after: int, head: int, types: Collection[str]) -> int:
    """The last place that a request for these types looks at."""
    if head - after <= MAX_SEARCHED:
        return head
    if _wants_all(types):
        coming = _next_types(2 * settings.MAX_PAGE_SIZE + 2).rows(game=game_id, after=after)
        if sum(row[0] in BY_NAME_ONLY for row in coming) <= settings.MAX_PAGE_SIZE:
            return head  # The page is full before they end.
    places = placed_events(game_id).filter(place__gt=after, place__lte=head).order_by("place")
    return next(iter(places.values_list("place", flat=True)[MAX_SEARCHED - 1 : MAX_SEARCHED]), head)


def read_events(
    game_id: str, after: int, limit: int, types: Collection[str] = (), through: int | None = None
) -> list[FeedRow]:
    """The next events, oldest first. Large ones make it stop early."""
    statement = _next_events(limit, tuple(sorted(set(types))))
    found = statement.rows(game=game_id, after=after, through=_LAST_PLACE if through is None else through)
    size = 0
    taken: list[Any] = []
    for row in found[:limit]:
        if (size := size + row[3]) > PAGE_BYTES and taken:
            break
        taken.append(row)
    if size > EVENT_LOOP_BYTES:
        require_thread()
    texts = {}
    if large := [row[0] for row in taken if row[-1] is None]:
        texts = dict(Event.objects.filter(id__in=large).values_list("id", Cast("body", TextField())))
    rows = [
        FeedRow(place, event_type, text or texts[id_], place < found[-1][1], event_id)
        for id_, place, event_type, _, event_id, text in taken
        if text or id_ in texts
    ]
    return rows_with_contents(rows)


def rows_with_contents(rows: list[FeedRow]) -> list[FeedRow]:
    partial = [orjson.loads(row.json) for row in rows if row.type in EVENT_CONTENTS]
    whole = {event["id"]: orjson.dumps(event).decode() for event in with_contents(partial)}
    return [row._replace(json=whole[row.event_id]) if row.event_id in whole else row for row in rows]


@prepared
def _next_types(count: int) -> QuerySet[Any]:
    events = placed_events(Param("game")).filter(place__gt=Param("after"))
    return events.order_by("place").values_list("type")[:count]


@prepared
def _next_events(limit: int, types: tuple[str, ...]) -> QuerySet[Any]:
    events: Any = placed_events(Param("game")).filter(place__gt=Param("after"), place__lte=Param("through"))
    if_small = Case(When(size__lte=PAGE_BYTES // limit, then=F("body")), output_field=TextField())
    if _wants_all(types):
        events = events.exclude(type__in=sorted(BY_NAME_ONLY.difference(types)))
    else:
        events = events.filter(type__in=types)
    sized = events.annotate(size=ByteLength("body"), text=if_small)
    return sized.order_by("place").values_list("id", "place", "type", "size", "event_id", "text")[: limit + 1]


def cursor_at(game_id: str, place: int) -> str:
    return f"{place}-{stamp(game_id, place, event_id_at(game_id, place))}"


def cursor_after(game_id: str, row: FeedRow) -> str:
    """The same for a row's place, without a query."""
    return f"{row.number}-{stamp(game_id, row.number, row.event_id)}"


def place_of(game_id: str, cursor: str | None) -> tuple[int, int]:
    """The place after which to read, and the feed's last."""
    pruned, head = feed_bounds(game_id)
    if cursor is None or cursor == START:
        return (head if cursor is None else pruned), head
    parts = _CURSOR.fullmatch(cursor)
    if parts is None or not was_issued(parts[2], game_id, place := int(parts[1])):
        raise Invalid({"after": f"must be a cursor of this game's feed, or `{START}`"})
    check_not_pruned(place, pruned)
    event_id = event_id_at(game_id, place)
    if not (event_id or place == pruned) or not is_current(parts[2], game_id, place, event_id):
        raise CursorExpired(
            "this cursor's event is gone, as after a restore; read the state afresh, and start now"
        )
    return place, head


def check_not_pruned(place: int, pruned_through: int) -> None:
    if place < pruned_through:
        raise CursorExpired(
            "events after this cursor are no longer kept; read the state afresh, and start now"
        )


def event_page(rows: Sequence[FeedRow], through: str, *, audience: Audience, limit: int) -> FeedPageWire:
    """`through` is the cursor as far as which the feed was searched for these rows."""
    return {
        "items": [audience.view_of(row.type, row.json) for row in rows[:limit]],
        "nextCursor": cursor_after(audience.game_id, rows[limit - 1]) if len(rows) > limit else through,
    }


def _wants_all(types: Collection[str]) -> bool:
    return not types or EVERY_TYPE in types
