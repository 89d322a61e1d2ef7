from typing import Any

from django.utils.functional import cached_property
from rest_framework.request import Request

from friends.queries.scope import Scope
from games.views import GameViewSet
from groups.api.fields import UserBody
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.inputs import Body, Query, query_values
from junjo.http.spelling import name_key
from junjo.text import storable


class FriendsViewSet(GameViewSet):
    @cached_property
    def scope(self) -> Scope:
        return Scope(self.game_id, shows_internal_ids=not self.viewer.is_player)


class StrictQuery(Query):
    """A misspelt `viewer` must not show the list to everyone, so an unknown parameter is an error."""

    @classmethod
    def read(cls, request: Request) -> dict[str, Any]:
        known = list(cls.shared().fields)
        for name in query_values(request):
            if name_key(name) not in map(name_key, known):
                raise Invalid({storable(name[:100]): f"is not one of the parameters {', '.join(known)}"})
        return super().read(request)


class TargetBody(Body):
    strict = True
    target_junjo_user_id = fields.UserId(help_text="The game's own id for the other player.")


def storable_id(user_id: str) -> str:
    """A path's id, for a call that would make the player."""
    return UserBody.check({"userId": user_id})["user_id"]
