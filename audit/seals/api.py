"""/v1/audit"""

from collections.abc import Sequence
from functools import partial

import orjson
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from audit.seals.checkpoints import CheckpointWire, make_checkpoint
from audit.seals.feed import AUDIT_FEED, MAX_PAGE, AuditFeedPageWire, FeedRow, feed_page, read_feed
from events.streams.api import FollowingQuery
from events.streams.feed import LongPoll
from games.views import GameViewSet
from junjo.db.snapshots import snapshot
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.server.pools import STREAMS


class AuditFeedQuery(FollowingQuery):
    limit = fields.QueryInteger(1, MAX_PAGE, default=100, blank_is_unset=True)


class AuditFeedViewSet(GameViewSet):
    pool = STREAMS

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[AuditFeedQuery], responses=AuditFeedPageWire)
    def list(self, request: Request) -> HttpResponseBase:
        """Read all the game's audit entries, oldest first, each exactly once. They appear once sealed."""
        query = AuditFeedQuery.read(request)
        with snapshot():
            place, rows = read_feed(self.game_id, query["after"], query["limit"])
        page = partial(feed_page, place, viewer=self.viewer, limit=query["limit"])
        if rows or not query["wait"]:
            return Response(page(rows))

        def body(found: Sequence[FeedRow], last: FeedRow | None) -> bytes:
            return orjson.dumps(page(found))

        return LongPoll(
            AUDIT_FEED,
            seconds=query["wait"],
            body=body,
            topic=self.game_id,
            head=place.position,
            credential=self.credential.key_id,
        )


class CheckpointViewSet(GameViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(responses=CheckpointWire)
    def retrieve(self, request: Request) -> Response:
        """Get a signed checkpoint of the game's audit log, as far as it is sealed."""
        return Response(make_checkpoint(self.game_id))
