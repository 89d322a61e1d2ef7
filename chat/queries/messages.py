"""Pages of a thread, and the texts of messages that are told of elsewhere."""

from collections.abc import Collection, Sequence
from typing import Any

from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, Q, QuerySet, Subquery

from chat.models import Message, ReadMarker, Thread
from chat.wire import MessageWire, message_wire
from friends.queries.pairs import players_blocked_by
from groups.models import Group
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared, prepared
from junjo.errors import Invalid
from junjo.http.paging import NOT_IN_LIST, Page

# How many messages one request looks through for those that it may show.
MAX_SEARCHED = 1000
_BEYOND_THE_LAST = 2**62
_ON_THE_WIRE = ("group_id", "channel", "user_id", "to_user_id", "text", "data", "created_at")

_NUMBER = Prepared(Message.objects.filter(id=Param("id"), thread_id=Param("thread")).only("number"))
_HAS_ITS_GROUP = Q(group_id=None) | Exists(Group.objects.filter(id=OuterRef("group_id")))
_TEXTS = Prepared(
    Message.objects.shown().filter(_HAS_ITS_GROUP, id__in=JsonTexts(Param("ids"))).only("text", "data")
)


def shown_to(game_id: Any, user_id: Any) -> QuerySet[Message]:
    """Messages that are not deleted, less those whose author this player has blocked."""
    return Message.objects.shown().exclude(_is_blocked_by(game_id, user_id))


def _is_blocked_by(game_id: Any, user_id: Any) -> Q:
    return Q(author__in=players_blocked_by(game_id, user_id))


def number_of(thread_id: str, message_id: str) -> int | None:
    """A deleted message has one too."""
    message = _NUMBER.first(id=message_id, thread=thread_id)
    return message.number if message else None


def message_page(
    game_id: str, thread_id: str, reader_id: str | None, *, limit: int, cursor: str | None, after: str | None
) -> Page[MessageWire]:
    """Newest first, or with `after` oldest first. A cursor goes on in the same direction.

    Among very many messages of blocked authors a page ends early, and may be empty but for its cursor.
    """
    start: int | None = _BEYOND_THE_LAST
    if (position := cursor or after) and (start := number_of(thread_id, position)) is None:
        raise Invalid({"cursor" if cursor else "after": NOT_IN_LIST})
    query = _page_query(limit, is_forward=after is not None, has_reader=reader_id is not None)
    found = query.all(game=game_id, thread=thread_id, user=reader_id, start=start)
    hidden = {message.id for message in found[:limit] if vars(message).get("is_unchecked")}
    if hidden:
        shown = _shown_among().rows(game=game_id, user=reader_id, ids=as_json_list(hidden))
        hidden -= {message_id for (message_id,) in shown}
    return {
        "items": [message_wire(message) for message in found[:limit] if message.id not in hidden],
        "nextCursor": found[limit - 1].id if len(found) > limit else None,
    }


@prepared
def _page_query(limit: int, *, is_forward: bool, has_reader: bool) -> QuerySet[Message]:
    rows = Message.objects.shown().filter(thread_id=Param("thread")).only(*_ON_THE_WIRE)
    if is_forward:
        rows = rows.filter(number__gt=Param("start")).order_by("number")
    else:
        rows = rows.filter(number__lt=Param("start")).order_by("-number")
    if not has_reader:
        return rows[: limit + 1]
    # Beyond `MAX_SEARCHED` every message fills the page, whoever wrote it, and so the search ends.
    first = Subquery(rows.values("number")[:1])
    is_far = Q(number__gt=first + MAX_SEARCHED) if is_forward else Q(number__lt=first - MAX_SEARCHED)
    rows = rows.filter(~_is_blocked_by(Param("game"), Param("user")) | is_far)
    return rows.annotate(is_unchecked=ExpressionWrapper(is_far, BooleanField()))[: limit + 1]


@prepared
def _shown_among() -> QuerySet[Any]:
    return shown_to(Param("game"), Param("user")).filter(id__in=JsonTexts(Param("ids"))).values_list("id")


def add_texts(wires: Collection[Any]) -> None:
    """Fill in messages that were stored `without_text`, unless they or their group have gone since."""
    found = {message.id: message for message in _TEXTS.all(ids=as_json_list(wire["id"] for wire in wires))}
    for wire in wires:
        if message := found.get(wire["id"]):
            wire.update(text=message.text, data=message.data)


def add_texts_to_events(events: Sequence[dict[str, Any]]) -> None:
    add_texts([event["message"] for event in events])


def rows_of_group(group_id: str) -> list[QuerySet[Any]]:
    threads = Thread.objects.filter(group_id=group_id)
    return [
        Message.objects.filter(thread__in=threads),
        ReadMarker.objects.filter(thread__in=threads),
        threads,
    ]
