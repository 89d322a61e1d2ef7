"""The base of the admin API. Put it before a game viewset to mirror that viewset's routes."""

from functools import cache
from typing import Any

from django.http import HttpResponseBase
from django.utils.functional import cached_property
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import Logged
from audit.models import Operation
from games.actors import ADMIN_API, Actor
from games.authentication import AdminTokenAuthentication
from games.games import get_game
from games.models import Game
from games.viewer import Viewer
from junjo.errors import Invalid, NotFound
from junjo.http.callers import Callers
from junjo.http.inputs import Body
from junjo.http.views import ApiViewSet, Handler, decode_segments
from junjo.server.pools import OPERATORS, Pool


class AdminViewSet(ApiViewSet):
    authentication_classes: Any = [AdminTokenAuthentication]
    pool: Pool | None = OPERATORS
    brief_actions: tuple[str, ...] = ()
    fast_actions: tuple[str, ...] = ()
    takes_blanks = takes_actor = False
    widest_callers = Callers.SERVER
    named_actor: Any = None
    # For each action that writes, its entry in the operations log. One that is missing here cannot run.
    logged: dict[str, Logged] = {}
    # That entry, while the action runs, for what the request itself does not say.
    operation: Operation

    @property
    def actor(self) -> Actor:
        return ADMIN_API.for_player(self.named_actor)

    def body_class(self, declared: type[Body]) -> type[Body]:
        return declared if self.takes_actor else _without_actor(declared)

    def handle_exception(self, exc: Exception) -> Response:
        """One body for whatever is missing, so that it does not show which of the ids exist."""
        if isinstance(exc, NotFound) and "game_id" in self.kwargs and self.action in self.action_map.values():
            exc = NotFound("not found: one of the ids in the request names nothing in this game")
        return super().handle_exception(exc)

    @cached_property
    def game(self) -> Game:
        return get_game(self.kwargs["game_id"])

    @cached_property
    def viewer(self) -> Viewer:
        return Viewer.operator(self.game.id)

    @property
    def game_id(self) -> str:
        return self.game.id

    def handler_arguments(self) -> dict[str, str]:
        """The path names the game where a game's key would, so handlers are not given it."""
        return {name: value for name, value in self.kwargs.items() if name != "game_id"}

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """A path that cannot be decoded is refused before `perform_write`, and must be logged too."""
        super().initial(request, *args, **kwargs)
        if self.action in self.logged:
            try:
                decode_segments(self.kwargs)
            except Invalid:
                with self.logged[self.action].recording(self.kwargs, request):
                    raise

    def shape_response(self, response: Any) -> None:
        """The admin token sees everything."""

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        with self.logged[self.action].recording(self.kwargs, self.request) as self.operation:
            return handler()


@cache
def _without_actor(body: type[Body]) -> type[Body]:
    if "actor_user_id" not in body._declared_fields:
        return body
    return type(f"Admin{body.__name__.removeprefix('Admin')}", (body,), {"actor_user_id": None})


@extend_schema(exclude=True)
class UnknownAdminRoute(AdminViewSet):
    def refuse(self, request: Request) -> Response:
        raise self.no_such_route()
