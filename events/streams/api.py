"""/v1/events"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import orjson
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from events.positions import event_id_at, pruned_through
from events.streams.audiences import Audience
from events.streams.feed import READY, LongPoll, Subscription, opening_frame
from events.streams.games import (
    GAME_EVENTS,
    START,
    FeedPageWire,
    FeedRow,
    check_not_pruned,
    cursor_after,
    cursor_at,
    end_of_search,
    event_page,
    place_of,
    read_events,
)
from events.streams.groups import POSITION_HEADER
from events.streams.resuming import RESUMING, last_event_id, wants_ready_frame
from events.types import EVERY_TYPE, EventType
from games.views import GameViewSet
from junjo import clock
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query
from junjo.server.pools import STREAMS

MAX_WAIT_SECONDS = 30


class TypesQuery(Query):
    types = fields.Choices([*EventType.values, EVERY_TYPE], required=False)


class FollowingQuery(Query):
    after = fields.Text(
        default=None,
        blank_is_unset=True,
        help_text="A `nextCursor`, or `start`. Without it the feed starts now.",
    )
    wait = fields.QueryInteger(
        0,
        MAX_WAIT_SECONDS,
        default=0,
        blank_is_unset=True,
        help_text="Seconds to wait if there is nothing new.",
    )


class EventFeedQuery(TypesQuery, FollowingQuery):
    limit = fields.Limit()


def audience_of(view: GameViewSet) -> Audience:
    return Audience(view.viewer, frozenset(TypesQuery.read(view.request).get("types", ())))


class EventFeedViewSet(GameViewSet):
    pool = STREAMS
    fast_actions = ("list",)

    @open_to(Callers.SERVER)
    @extend_schema(
        parameters=[EventFeedQuery, *RESUMING],
        responses={(200, "application/json"): FeedPageWire, (200, "text/event-stream"): str},
    )
    def list(self, request: Request) -> HttpResponseBase:
        """Read all the game's events, oldest first, each exactly once.

        With `Accept: text/event-stream` it is a stream, whose frames' ids are cursors.
        """
        query, audience, ready = EventFeedQuery.read(request), audience_of(self), wants_ready_frame(request)
        after, head = place_of(self.game_id, last_event_id(request) or query["after"])
        where: Any = {"topic": self.game_id, "variant": audience, "credential": self.credential.key_id}
        if "text/event-stream" in request.META.get("HTTP_ACCEPT", "").lower():
            notice = {
                "id": cursor_at(self.game_id, after),
                "type": READY,
                "gameId": self.game_id,
                "occurredAt": clock.iso(clock.now()),
            }
            opening = opening_frame(notice, with_data=ready)
            head_id = event_id_at(self.game_id, head)
            stream = Subscription(
                GAME_EVENTS, head=head, head_id=head_id, after=after, opening=opening, **where
            )
            stream[POSITION_HEADER] = notice["id"]
            return stream

        page = partial(event_page, audience=audience, limit=query["limit"])
        end = end_of_search(self.game_id, after, head, audience.types)
        rows = read_events(self.game_id, after, query["limit"], audience.types, end) if after < head else []
        if after < head and query["after"] != START:
            check_not_pruned(after, pruned_through(self.game_id))  # It may have been, during the read.
        if rows and (rows[-1].has_successor or rows[-1].number == end):
            return Response(page(rows, cursor_after(self.game_id, rows[-1])))
        at_end = cursor_at(self.game_id, end)
        if rows or end < head or not query["wait"]:
            return Response(page(rows, at_end))

        def body(found: Sequence[FeedRow], last: FeedRow | None) -> bytes:
            return orjson.dumps(page(found, cursor_after(audience.game_id, last) if last else at_end))

        head_id = event_id_at(self.game_id, head)
        return LongPoll(GAME_EVENTS, seconds=query["wait"], body=body, head=head, head_id=head_id, **where)
