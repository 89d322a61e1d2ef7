"""The base of the game API. The admin API reuses its viewsets with another credential."""

from contextlib import suppress
from functools import partial
from typing import Any, TypedDict

from django.core.exceptions import ImproperlyConfigured
from django.http import HttpResponseBase
from django.utils.functional import cached_property
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.actors import Actor
from games.authentication import GAME_AUTHENTICATORS
from games.idempotency import perform_once
from games.keys import Credential
from games.viewer import Allowed, Viewer
from junjo.errors import DenialReason, Invalid, PlayerDenied
from junjo.http import fields
from junjo.http.acting import ACT_AS, acting_user_id
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body, Query
from junjo.http.views import ApiViewSet, Handler
from junjo.server.pools import Pool
from junjo.text import camel_case


class GameIdQuery(Query):
    game_id = fields.Text(default=None, blank_is_unset=True)


class ActorQuery(Query):
    actor_user_id = fields.ActorId()


class UndeclaredBody(Body):
    optional = True
    actor_user_id = fields.ActorId()


class GameViewSet(ApiViewSet):
    authentication_classes: Any = GAME_AUTHENTICATORS
    pool: Pool | None = None
    takes_blanks = True
    # What the token of a player who is banned from the game may still call.
    actions_open_to_banned: tuple[str, ...] = ()
    # Writes that are not audited and notify nobody, and so do not count against a player's daily limit.
    quiet_actions: tuple[str, ...] = ()
    # Writes that have a limit of their own. They do not count even when they are remembered, unless refused.
    self_limited_actions: tuple[str, ...] = ()

    @property
    def credential(self) -> Credential:
        return self.request.auth  # type: ignore[return-value]

    @cached_property
    def viewer(self) -> Viewer:
        return self.credential.viewer

    @property
    def game_id(self) -> str:
        return self.viewer.game_id

    @cached_property
    def acting_user_id(self) -> str | None:
        """The player who makes this write, by their token or by `X-Junjo-Act-As`."""
        return self.viewer.user_id or acting_user_id(self.request.META)

    @cached_property
    def named_actor(self) -> str | None:
        """The body's `actorUserId`. `read` sets it; a route that needs no body ignores all else in one."""
        with suppress(Invalid):
            return UndeclaredBody.read(self.request).get("actor_user_id") if self.takes_actor else None
        return None

    @property
    def actor(self) -> Actor:
        """Read the body first."""
        actor = self.credential.actor
        in_query = ActorQuery.read(self.request)["actor_user_id"] if self.takes_actor else None
        named = {self.acting_user_id, self.named_actor, in_query} - {None}
        if len(named) > 1:
            acting_by = "the token" if self.viewer.is_player else ACT_AS
            elsewhere = acting_by if self.acting_user_id else "the query"
            raise Invalid({"actorUserId": f"names another player than {elsewhere} does"})
        if self.acting_user_id is not None:
            return actor.acting_as(self.acting_user_id)
        return actor.for_player(named.pop()) if named else actor

    def read(self, declared: type[Body]) -> dict[str, Any]:
        """The body as a service's arguments. Its `actorUserId` becomes part of `actor`."""
        body = self.body_class(declared).read(self.request)
        self.named_actor = body.pop("actor_user_id", None)
        if self.viewer.is_player and (
            closed := [name for name in body if name not in self.declaration.takes]
        ):
            raise PlayerDenied(
                DenialReason.SERVER_ONLY, f"only the game's server may send {camel_case(closed[0])}"
            )
        return body

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        key, quota = self.request.META.get("HTTP_IDEMPOTENCY_KEY"), self.credential.quota
        is_remembered = key is not None and self.action not in self.unremembered_actions
        if quota is not None:
            is_quiet = self.action in self.quiet_actions and not is_remembered
            counts = not is_quiet and self.action not in self.self_limited_actions
            handler = partial(quota.charge, handler, counts=counts, is_remembered=is_remembered)
        if not is_remembered:
            return handler()
        player_id = quota.player_id if quota else None
        return perform_once(self.game_id, str(key), self.request, handler, player_id=player_id)

    def shape_response(self, response: Any) -> None:
        if getattr(response, "data", None) is None or response.status_code >= 400:
            return
        if self.declaration.callers is Callers.ANYONE:
            return
        if shape := self.declaration.shows:
            response.data = shape(self.viewer, response.data)
        elif self.viewer.is_player:
            raise ImproperlyConfigured(f"{type(self).__name__}.{self.action} declares no shape for players")

    def check_game_id(self) -> None:
        """Some lists take a `gameId`, which can only be the key's own."""
        if GameIdQuery.read(self.request)["game_id"] not in (None, self.game_id):
            raise Invalid({"gameId": "must be the game that this API key belongs to"})


class WhoAmIWire(TypedDict):
    gameId: str
    readOnly: bool
    userId: str | None


class WhoAmIViewSet(GameViewSet):
    @open_to(Callers.PLAYERS, shows=Allowed("gameId", "readOnly", "userId"))
    @extend_schema(responses=WhoAmIWire)
    def retrieve(self, request: Request) -> Response:
        """Say which game the key or token belongs to, and for a token which player."""
        viewer = self.viewer
        return Response(WhoAmIWire(gameId=viewer.game_id, readOnly=viewer.read_only, userId=viewer.user_id))


@extend_schema(exclude=True)
class UnknownGameRoute(GameViewSet):
    def refuse(self, request: Request) -> Response:
        raise self.no_such_route()
