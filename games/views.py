"""The base of the game API. The admin API reuses its viewsets with another credential."""

from contextlib import suppress
from typing import Any, TypedDict

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.actors import Actor
from games.authentication import GameKeyAuthentication
from games.idempotency import perform_once
from games.keys import Credential
from junjo.errors import Invalid, PermissionDenied
from junjo.http import fields
from junjo.http.acting import ACT_AS
from junjo.http.inputs import Body, Query
from junjo.http.views import ApiViewSet, Handler
from junjo.server.pools import Pool


class GameIdQuery(Query):
    game_id = fields.Text(default=None, blank_is_unset=True)


class ActorQuery(Query):
    actor_user_id = fields.ActorId()


class UndeclaredBody(Body):
    optional = True
    actor_user_id = fields.ActorId()


class GameViewSet(ApiViewSet):
    authentication_classes: Any = [GameKeyAuthentication]
    pool: Pool | None = None
    takes_blanks = True
    # Games show their audit log to players, who have no business with operators' names.
    may_see_operators = False
    # The `actorUserId` of the body, once `read` has seen it.
    named_actor: str | None = None
    has_read_body = False

    @property
    def credential(self) -> Credential:
        return self.request.auth  # type: ignore[return-value]

    @property
    def game_id(self) -> str:
        return self.credential.game_id

    @property
    def actor(self) -> Actor:
        """Read the body first."""
        actor = Actor.game_server(self.credential.prefix, self.credential.key_id)
        in_query = ActorQuery.read(self.request)["actor_user_id"] if self.takes_actor else None
        if self.takes_actor and not self.has_read_body:
            # A route that needs no body ignores whatever else it is sent.
            with suppress(Invalid):
                self.read(UndeclaredBody)
        named = {self.acting_user_id, self.named_actor, in_query} - {None}
        if len(named) > 1:
            elsewhere = ACT_AS if self.acting_user_id else "the query"
            raise Invalid({"actorUserId": f"names another player than {elsewhere} does"})
        if self.acting_user_id is not None:
            return actor.acting_as(self.acting_user_id)
        return actor.for_player(named.pop()) if named else actor

    def read(self, declared: type[Body]) -> dict[str, Any]:
        """The body as a service's arguments. Its `actorUserId` becomes part of `actor`."""
        self.has_read_body = True
        body = self.body_class(declared).read(self.request)
        self.named_actor = body.pop("actor_user_id", None)
        return body

    @property
    def may_see_codes(self) -> bool:
        """An invitation's code lets its holder in, which a read-only key must not be able to do."""
        return not self.credential.read_only

    @property
    def may_write(self) -> bool:
        return not self.credential.read_only

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        if not self.may_write:
            raise PermissionDenied("this API key is read-only")
        key = self.request.META.get("HTTP_IDEMPOTENCY_KEY")
        if key is None or self.action in self.unremembered_actions:
            return handler()
        return perform_once(self.game_id, key, self.request, handler)

    def check_game_id(self) -> None:
        """Some lists take a `gameId`, which can only be the key's own."""
        if GameIdQuery.read(self.request)["game_id"] not in (None, self.game_id):
            raise Invalid({"gameId": "must be the game that this API key belongs to"})


class WhoAmIWire(TypedDict):
    gameId: str
    readOnly: bool


class WhoAmIViewSet(GameViewSet):
    @extend_schema(responses=WhoAmIWire)
    def retrieve(self, request: Request) -> Response:
        """Say which game the key belongs to."""
        return Response(WhoAmIWire(gameId=self.game_id, readOnly=self.credential.read_only))


@extend_schema(exclude=True)
class UnknownGameRoute(GameViewSet):
    def refuse(self, request: Request) -> Response:
        raise self.no_such_route()
