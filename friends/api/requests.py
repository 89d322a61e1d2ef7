from django.conf import settings
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from friends import shapes
from friends.api.base import FriendsViewSet, StrictQuery, TargetBody, storable_id
from friends.api.paging import Cursor, page_of_pairs
from friends.models import Friendship
from friends.queries.pairs import requests_of
from friends.services import requests
from friends.wire import (
    FriendRequestsWire,
    FriendshipWire,
    SentFriendRequestWire,
    friendship_wire,
    request_wire,
)
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from players.api.including import include_field, includes_profiles

# Anyone can send a player a request, so even the list that asks for no page must end.
UNPAGED_INBOUND = 1000


class FriendRequestQuery(StrictQuery):
    include = include_field()
    direction = fields.Choice(["in", "out", "both"], default="both", blank_is_unset=True)
    limit = fields.QueryInteger(1, settings.MAX_PAGE_SIZE, default=None, blank_is_unset=True)
    cursor = Cursor()


class FriendRequestViewSet(FriendsViewSet):
    @open_to(Callers.PLAYERS, shows=shapes.sent_request, takes=["target_junjo_user_id"])
    @extend_schema(request=TargetBody, responses={201: SentFriendRequestWire})
    def create(self, request: Request, user_id: str) -> Response:
        """Ask another player to be friends.

        In a game that requires no requests, they are friends at once.
        """
        target_id = self.read(TargetBody)["target_junjo_user_id"]
        made = requests.send_request(self.scope, storable_id(user_id), target_id, actor=self.actor)
        shown = self.scope.shown_ids([made.player, made.other])
        if isinstance(made, Friendship):
            sent = SentFriendRequestWire(status="auto-accepted", friendship=friendship_wire(made, shown))
        else:
            sent = SentFriendRequestWire(status="pending", request=request_wire(made, shown))
        return Response(sent, 201)

    @open_to(Callers.PLAYERS, shows=shapes.requests)
    @extend_schema(parameters=[FriendRequestQuery], responses=FriendRequestsWire)
    @includes_profiles(inbound="actorJunjoUserId", outbound="targetJunjoUserId")
    def list(self, request: Request, user_id: str) -> Response:
        """List a player's pending requests, newest first.

        `limit` counts both directions together. Without it or `cursor`, the page has room for as many as the
        player may send and 1,000 more.
        """
        self.viewer.check_is(user_id)
        query = FriendRequestQuery.read(request)
        self.scope.require_friends()
        if (person := self.scope.find(user_id)) is None:
            return Response(FriendRequestsWire(inbound=[], outbound=[], nextCursor=None))
        directions = ["in", "out"] if query["direction"] == "both" else [query["direction"]]
        parts = [requests_of(self.scope, person, one).select_related("player", "other") for one in directions]
        limit = query["limit"] or (settings.MAX_PAGE_SIZE if query["cursor"] else self._most_unpaged())
        found, next_cursor = page_of_pairs(*parts, limit=limit, cursor=query["cursor"])
        shown = self.scope.shown_ids(player for row in found for player in (row.player, row.other))
        return Response(
            FriendRequestsWire(
                inbound=[request_wire(row, shown) for row in found if row.other_id in person.ids],
                outbound=[request_wire(row, shown) for row in found if row.player_id in person.ids],
                nextCursor=next_cursor,
            )
        )

    def _most_unpaged(self) -> int:
        return self.scope.config.friends_max_pending_requests + UNPAGED_INBOUND

    @open_to(Callers.PLAYERS, shows=shapes.FRIENDSHIP)
    @extend_schema(responses=FriendshipWire)
    def accept(self, request: Request, friend_request_id: str) -> Response:
        """Accept a request. The friendship is returned as its sender sees it."""
        side = requests.accept_request(self.scope, friend_request_id, actor=self.actor)
        shown = self.scope.shown_ids([side.other])
        if shown[side.other_id] == side.other.junjo_user_id:
            # They play only a sibling game. For this one response, the protocol wants their id there.
            shown[side.other_id] = side.other.user_id
        return Response(friendship_wire(side, shown))

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def decline(self, request: Request, friend_request_id: str) -> Response:
        """Decline a request."""
        requests.decline_request(self.scope, friend_request_id, actor=self.actor)
        return Response(status=204)

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def cancel(self, request: Request, friend_request_id: str) -> Response:
        """Take back a request."""
        requests.cancel_request(self.scope, friend_request_id, actor=self.actor)
        return Response(status=204)
