from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from chat import shapes
from chat.api.base import ChatViewSet, HistoryQuery, MarkerBody, MessageBody
from chat.queries.channels import ChannelAccess
from chat.queries.messages import message_page
from chat.services.markers import mark_read
from chat.services.posting import post_to_channel
from chat.wire import ChannelWire, MessageWire
from games.bans import check_acts_for_self
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.acting import ACT_AS
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query
from junjo.http.paging import Items, Page
from players.api.including import includes_profiles


class ReaderQuery(Query):
    viewer = fields.Text(default=None, help_text="The player who reads. `X-Junjo-Act-As` says the same.")


class ChannelViewSet(ChatViewSet):
    fast_actions: tuple[str, ...] = ("list", "history")

    def reader_id(self) -> str | None:
        """None if the server reads in its own name."""
        named = ReaderQuery.read(self.request)["viewer"]
        if named and self.acting_user_id not in (None, named):
            raise Invalid({"viewer": f"names another player than {ACT_AS} does"})
        return self.acting_user_id or named

    def access(self, group_id: str, user_id: str | None) -> ChannelAccess:
        return ChannelAccess(self.game_id, group_id, user_id, is_client=self.viewer.is_player)

    @open_to(Callers.PLAYERS, shows=shapes.CHANNEL)
    @extend_schema(parameters=[ReaderQuery], responses=Items[ChannelWire])
    def list(self, request: Request, group_id: str) -> Response:
        """List the channels of a group that the player may read, with their unread counts."""
        return Response(Items(items=self.access(group_id, self.reader_id()).channels()))

    @open_to(Callers.PLAYERS, shows=shapes.MESSAGE)
    @includes_profiles(items="userId")
    @extend_schema(parameters=[HistoryQuery, ReaderQuery], responses=Page[MessageWire])
    def history(self, request: Request, group_id: str, channel: str) -> Response:
        """List a channel's messages, newest first."""
        query, reader_id = HistoryQuery.read(request), self.reader_id()
        thread_id = self.access(group_id, reader_id).thread_id(channel)
        return Response(message_page(self.game_id, thread_id, reader_id, **query))

    @open_to(Callers.PLAYERS, shows=shapes.MESSAGE, takes=["text", "data"])
    @extend_schema(request=MessageBody, responses={201: MessageWire})
    def post_message(self, request: Request, group_id: str, channel: str) -> Response:
        """Post a message, as a player or in the server's own name."""
        body = self.read(MessageBody)
        return self.created(post_to_channel(self.game_id, group_id, channel, **body, actor=self.actor))

    @open_to(Callers.PLAYERS, takes=["message_id"])
    @extend_schema(request=MarkerBody, responses={204: None})
    def mark_read(self, request: Request, group_id: str, channel: str) -> Response:
        """Note that the player has read a channel as far as a message."""
        body, user_id = self.read(MarkerBody), self.acting_user_id
        check_acts_for_self(self.game_id, self.actor, user_id)
        mark_read(self.game_id, self.access(group_id, user_id).thread_id(channel), user_id, **body)
        return Response(status=204)
