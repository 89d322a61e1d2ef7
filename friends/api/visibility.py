from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from friends import shapes
from friends.api.base import FriendsViewSet, storable_id
from friends.models import ListVisibility
from friends.queries.visibility import EnforcedVisibility, visibility_of
from friends.services.visibility import choose_visibility
from friends.wire import FriendsVisibilityWire
from junjo.clock import iso
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body


class FriendsVisibilityBody(Body):
    strict = True
    friends_list_visibility = fields.Choice(ListVisibility.values)


class FriendsListViewSet(FriendsViewSet):
    quiet_actions = ("set_visibility",)

    @open_to(Callers.PLAYERS, shows=shapes.VISIBILITY)
    @extend_schema(responses=FriendsVisibilityWire)
    def visibility(self, request: Request, user_id: str) -> Response:
        """Say who may see a player's list of friends."""
        self.viewer.check_is(user_id)
        self.scope.require_friends()
        return self._respond(user_id, visibility_of(self.scope, self.scope.find(user_id)))

    @open_to(Callers.PLAYERS, shows=shapes.VISIBILITY, takes=["friends_list_visibility"])
    @extend_schema(request=FriendsVisibilityBody, responses=FriendsVisibilityWire)
    def set_visibility(self, request: Request, user_id: str) -> Response:
        """Choose who may see a player's list of friends."""
        wanted = self.read(FriendsVisibilityBody)["friends_list_visibility"]
        choice = choose_visibility(self.scope, storable_id(user_id), wanted, actor=self.actor)
        return self._respond(user_id, EnforcedVisibility(choice.visibility, choice.updated_at))

    def _respond(self, user_id: str, visibility: EnforcedVisibility) -> Response:
        return Response(
            FriendsVisibilityWire(
                gameId=self.game_id,
                junjoUserId=user_id,
                friendsListVisibility=visibility.value,
                allowed=self.scope.config.friends_visibility_allowed,
                updatedAt=iso(visibility.updated_at),
            )
        )
