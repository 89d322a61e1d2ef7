from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from chat import shapes
from chat.api.base import ChatViewSet, HistoryQuery, MarkerBody, MessageBody
from chat.models import Thread
from chat.queries.conversations import conversation_page
from chat.queries.messages import message_page
from chat.services.markers import mark_read
from chat.services.posting import send_direct_message
from chat.wire import ConversationWire, MessageWire
from friends.api.base import storable_id
from friends.queries.scope import Scope
from games.bans import check_acts_for_self
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Page, PageQuery
from players.api.including import includes_profiles


class ConversationViewSet(ChatViewSet):
    fast_actions = ("history",)

    def thread_id(self, user_id: str, other_user_id: str) -> str:
        """With someone who is not a player, it names no thread."""
        scope = Scope(self.game_id)
        player, other = scope.player(user_id), scope.player(other_user_id)
        return Thread.id_of_pair(player, other) if player and other else ""

    @open_to(Callers.PLAYERS, shows=shapes.conversation)
    @includes_profiles(items="otherUserId")
    @extend_schema(parameters=[PageQuery], responses=Page[ConversationWire])
    def list(self, request: Request, user_id: str) -> Response:
        """List a player's conversations, the latest first."""
        self.viewer.check_is(user_id)
        query, player = PageQuery.read(request), Scope(self.game_id).player(user_id)
        return Response(conversation_page(player, **query) if player else Page(items=[], nextCursor=None))

    @open_to(Callers.PLAYERS, shows=shapes.MESSAGE)
    @includes_profiles(items="userId")
    @extend_schema(parameters=[HistoryQuery], responses=Page[MessageWire])
    def history(self, request: Request, user_id: str, other_user_id: str) -> Response:
        """List the direct messages between two players, newest first."""
        self.viewer.check_is(user_id)
        query = HistoryQuery.read(request)
        return Response(message_page(self.game_id, self.thread_id(user_id, other_user_id), user_id, **query))

    @open_to(Callers.PLAYERS, shows=shapes.MESSAGE, takes=["text", "data"])
    @extend_schema(request=MessageBody, responses={201: MessageWire})
    def post_message(self, request: Request, user_id: str, other_user_id: str) -> Response:
        """Send a direct message from one player to another."""
        body, ids = self.read(MessageBody), (storable_id(user_id), storable_id(other_user_id))
        return self.created(send_direct_message(self.game_id, *ids, **body, actor=self.actor))

    @open_to(Callers.PLAYERS, takes=["message_id"])
    @extend_schema(request=MarkerBody, responses={204: None})
    def mark_read(self, request: Request, user_id: str, other_user_id: str) -> Response:
        """Note that the player has read a conversation as far as a message."""
        body = self.read(MarkerBody)
        check_acts_for_self(self.game_id, self.actor, user_id)
        mark_read(self.game_id, self.thread_id(user_id, other_user_id), user_id, **body)
        return Response(status=204)
