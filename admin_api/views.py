"""The base of the admin API. Put it before a game viewset to mirror that viewset's routes."""

from functools import cached_property
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.actors import ADMIN_API
from games.authentication import AdminTokenAuthentication
from games.games import get_game
from games.models import Game
from junjo.errors import NotFound
from junjo.http.views import ApiViewSet, Handler


class AdminViewSet(ApiViewSet):
    authentication_classes: Any = [AdminTokenAuthentication]
    actor = ADMIN_API
    may_see_codes = True

    @cached_property
    def game(self) -> Game:
        return get_game(self.kwargs["game_id"])

    @property
    def game_id(self) -> str:
        return self.game.id

    def handler_arguments(self) -> dict[str, str]:
        """The path names the game where a game's key would, so handlers are not given it."""
        return {name: value for name, value in self.kwargs.items() if name != "game_id"}

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        return handler()


@extend_schema(exclude=True)
class UnknownAdminRoute(AdminViewSet):
    def refuse(self, request: Request) -> Response:
        raise NotFound("there is no such route")
