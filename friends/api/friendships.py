from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from friends import shapes
from friends.api.base import FriendsViewSet, StrictQuery
from friends.api.paging import Cursor, page_of_own_friendships, page_of_pairs
from friends.queries import pairs
from friends.queries.suggestions import suggestions_for
from friends.queries.visibility import may_see_friends
from friends.services.friendships import unfriend
from friends.wire import (
    FriendshipWire,
    FriendStandingWire,
    FriendSuggestionWire,
    friend_wire,
    friendship_wire,
    suggestion_wire,
)
from junjo.clock import iso
from junjo.errors import Invalid, NotFound
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Items, Page
from players.access import filter_online
from players.api.including import include_field, includes_profiles, online_field


class FriendQuery(StrictQuery):
    include = include_field()
    limit = fields.Limit()
    cursor = Cursor()
    online = online_field()
    tag_id = fields.Text(default=None, help_text="Only the friends who carry this tag.")
    viewer = fields.Text(
        default=None, help_text="The player who looks. The owner's setting decides for them."
    )


class SuggestionQuery(StrictQuery):
    include = include_field()
    limit = fields.QueryInteger(1, 50, default=20, blank_is_unset=True)


class FriendViewSet(FriendsViewSet):
    fast_actions = ("list",)

    @open_to(Callers.PLAYERS, shows=shapes.FRIENDSHIP)
    @extend_schema(parameters=[FriendQuery], responses=Page[FriendshipWire])
    @includes_profiles(items="junjoUserId")
    def list(self, request: Request, user_id: str) -> Page[FriendshipWire]:
        """List a player's friends, newest first."""
        query, scope = FriendQuery.read(request), self.scope
        tag_id, viewer = query["tag_id"], self.viewer.looking_for(query["viewer"]).user_id
        scope.require_friends()
        if tag_id:
            scope.require_tags()
        paging = {"limit": query["limit"], "cursor": query["cursor"]}
        is_onlooker, is_whole = viewer not in (None, user_id), not tag_id and "online" not in query
        if is_whole and not is_onlooker and not scope.is_network:
            return self._own_friends(user_id, paging)
        if (owner := scope.find(user_id)) is None:
            return Page(items=[], nextCursor=None)
        # Tags are private, whatever the list is.
        if viewer and is_onlooker and (tag_id or not may_see_friends(scope, owner, scope.find_other(viewer))):
            raise NotFound("friends list not found")
        if is_whole and not owner.plays_several:
            return self._own_friends(user_id, paging)
        rows = (
            pairs.tagged_friendships_of(scope, owner, tag_id)
            if tag_id
            else pairs.friendships_of(scope, owner)
        )
        if "online" in query:
            rows = filter_online(self.viewer, rows, query["online"], player="other")
        found, cursor = page_of_pairs(rows.select_related("other"), **paging)
        shown = scope.shown_ids(side.other for side in found)
        return Page(items=[friendship_wire(side, shown) for side in found], nextCursor=cursor)

    def _own_friends(self, user_id: str, paging: dict[str, Any]) -> Page[FriendshipWire]:
        """Of someone who plays no sibling game, so that all their friends are this game's players."""
        game_id = self.game_id
        found, cursor = page_of_own_friendships(game_id, user_id, **paging)
        return {
            "items": [friend_wire(side, game_id, side.other_user_id) for side in found],
            "nextCursor": cursor,
        }

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, user_id: str, other_user_id: str) -> Response:
        """End a friendship, for both players."""
        unfriend(self.scope, user_id, other_user_id, actor=self.actor)
        return Response(status=204)

    @open_to(Callers.PLAYERS, shows=shapes.pair_state)
    @extend_schema(responses=FriendStandingWire)
    def relationship(self, request: Request, user_id: str, other_user_id: str) -> Response:
        """Say what another player is to this one: blocked, a friend, asked or asking."""
        self.viewer.check_is(user_id)
        if user_id == other_user_id:
            raise Invalid({"otherUserId": "must be another player"})
        self.scope.require_friends()
        state, since = pairs.pair_state(self.scope.find(user_id), self.scope.find_other(other_user_id))
        return Response(FriendStandingWire(state=state, since=iso(since)))

    @open_to(Callers.PLAYERS, shows=shapes.SUGGESTION)
    @extend_schema(parameters=[SuggestionQuery], responses=Items[FriendSuggestionWire])
    @includes_profiles(items="junjoUserId")
    def suggestions(self, request: Request, user_id: str) -> Response:
        """Suggest friends of the player's friends, those with the most in common first."""
        self.viewer.check_is(user_id)
        limit = SuggestionQuery.read(request)["limit"]
        self.scope.require_suggestions()
        person = self.scope.find(user_id)
        found = (
            suggestions_for(self.scope, person, limit=limit, from_open_lists=self.viewer.is_player)
            if person
            else []
        )
        shown = self.scope.shown_ids(player for each in found for player in (each.player, *each.sample))
        return Response(Items(items=[suggestion_wire(each, shown) for each in found]))
