from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from events.positions import event_id_at, pruned_through
from events.streams.api import EventFeedQuery
from events.streams.feed import READY, opening_frame
from events.streams.games import START, FeedPageWire, check_not_pruned, cursor_at, place_of
from events.streams.groups import POSITION_HEADER
from events.streams.resuming import RESUMING, last_event_id, wants_ready_frame
from events.types import EVERY_TYPE, EventType
from games.viewer import Viewer
from games.views import GameViewSet
from groups.api.base import GroupsViewSet
from junjo import clock
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body
from junjo.http.views import bearer_token, route
from junjo.server.pools import STREAMS
from player_stream.delivery import Wanted
from player_stream.event_wire import NoticeEvent
from player_stream.listener import page_of
from player_stream.notices import notify_group, notify_player
from player_stream.profile_feed import last_profile_change
from player_stream.replay import replay
from player_stream.subscription import PlayerSubscription
from players.api.tokens import TokenOwnerPath
from players.models import ProfileChangeType
from players.token_format import decode_token
from players.tracker import TRACKER

MAX_NOTICE_LENGTH = 8192


class PlayerEventsQuery(EventFeedQuery):
    types = fields.Choices([*EventType.values, *ProfileChangeType.values, EVERY_TYPE], required=False)
    addressed = fields.QueryFlag(default=False, help_text="Only the events that are addressed to the player.")


class NoticeBody(Body):
    code = fields.Text(128, help_text="The game's own name for this kind of notice.")
    data_ = fields.JsonObject(MAX_NOTICE_LENGTH, default=None, allow_null=True)


def judged_already(viewer: Viewer, page: Any) -> Any:
    """Each event has been through its `PlayerRule`, for a key just as for a token."""
    return page


class PlayerEventsViewSet(GameViewSet):
    pool = STREAMS
    fast_actions = ("list",)

    @open_to(Callers.PLAYERS, shows=judged_already)
    @extend_schema(
        parameters=[PlayerEventsQuery, *RESUMING],
        responses={(200, "application/json"): FeedPageWire, (200, "text/event-stream"): str},
    )
    def list(self, request: Request, user_id: str) -> HttpResponseBase:
        """Read what a player may see of their groups' events, and all that is addressed to them.

        With `Accept: text/event-stream` it is a stream, which also tells of profiles and presence.
        """
        self.viewer.check_is(user_id)
        query, ready, game_id = PlayerEventsQuery.read(request), wants_ready_frame(request), self.game_id
        wanted = Wanted(frozenset(query.get("types", ())), query["addressed"])
        after, head = place_of(game_id, last_event_id(request) or query["after"])
        token = decode_token(str(bearer_token(request.META))) if self.viewer.is_player else None

        def subscription(**options: Any) -> PlayerSubscription:
            return PlayerSubscription(
                topic=game_id,
                user_id=user_id,
                wanted=wanted,
                credential=token or self.credential.key_id,
                head=head,
                head_id=event_id_at(game_id, head),
                last_profile_change=last_profile_change(game_id),
                **options,
            )

        if "text/event-stream" in request.META.get("HTTP_ACCEPT", "").lower():
            cursor = cursor_at(game_id, after)
            notice = {"id": cursor, "type": READY, "gameId": game_id, "occurredAt": clock.iso(clock.now())}
            stream = subscription(after=after, cursor=cursor, opening=opening_frame(notice, with_data=ready))
            stream[POSITION_HEADER] = cursor
            return stream

        if token:
            TRACKER.note_poll((game_id, token.player_id))
        found = replay(game_id, user_id, wanted, after=after, head=head, limit=query["limit"])
        if after < head and query["after"] != START:
            check_not_pruned(after, pruned_through(game_id))  # It may have been, during the read.
        if found.shown or found.through < head or not query["wait"]:
            return Response(page_of(found.shown, found.cursor))
        return subscription(cursor=found.cursor, wait_seconds=query["wait"], limit=query["limit"])


class NoticeViewSet(GroupsViewSet):
    brief_actions: tuple[str, ...] = ("to_player", "to_group")

    @open_to(Callers.SERVER)
    @extend_schema(request=NoticeBody, responses={201: NoticeEvent})
    def to_player(self, request: Request, user_id: str) -> Response:
        """Put a notice in a player's inbox."""
        notice, player = self._notice(), TokenOwnerPath.check({"userId": user_id})
        return Response(notify_player(self.game_id, **player, **notice, actor=self.actor), 201)

    @open_to(Callers.SERVER)
    @extend_schema(request=NoticeBody, responses={201: NoticeEvent})
    def to_group(self, request: Request, group_id: str) -> Response:
        """Put a notice in the inbox of each of a group's active members."""
        notice = self._notice()
        return Response(notify_group(self.group(group_id), **notice, actor=self.actor), 201)

    def _notice(self) -> dict[str, Any]:
        body = self.read(NoticeBody)
        return {"code": body["code"], "data": body["data_"]}


urlpatterns = [
    route("users/<user_id>/events", PlayerEventsViewSet, get="list"),
    route("users/<user_id>/notices", NoticeViewSet, post="to_player"),
    route("groups/<group_id>/notices", NoticeViewSet, post="to_group"),
]
