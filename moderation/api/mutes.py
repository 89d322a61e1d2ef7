from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from friends.api.base import storable_id
from games.views import GameViewSet
from groups.api.fields import ExpiryFilters, OptionalActorBody
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Page, PageQuery, cursor_page
from moderation.models import Mute
from moderation.queries.mutes import get_mute
from moderation.services.mutes import mute_player, unmute_player
from moderation.wire import MuteWire, mute_wire


class MuteBody(OptionalActorBody):
    # A misspelt expiry must not make a mute permanent.
    strict = True

    reason = fields.Reason()
    expires_at = fields.Expiry()


class MuteViewSet(GameViewSet):
    takes_actor = True

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[PageQuery, ExpiryFilters], responses=Page[MuteWire])
    def list(self, request: Request) -> Response:
        """List the game's mutes, newest first."""
        scope = Mute.objects.filter(game_id=self.game_id)
        found, paging = ExpiryFilters.apply(request, scope).select_related("player"), PageQuery.read(request)
        return Response(
            cursor_page(found, mute_wire, scope=scope, by="muted_at", within=self.game_id, **paging)
        )

    @open_to(Callers.SERVER)
    @extend_schema(responses=MuteWire)
    def retrieve(self, request: Request, user_id: str) -> Response:
        """Read a player's current mute."""
        return Response(mute_wire(get_mute(self.game_id, user_id)))

    @open_to(Callers.SERVER)
    @extend_schema(request=MuteBody, responses=MuteWire)
    def set(self, request: Request, user_id: str) -> Response:
        """Keep a player from writing for others anywhere in the game. A repeat replaces the mute."""
        body = self.read(MuteBody)
        return Response(mute_wire(mute_player(self.game_id, storable_id(user_id), **body, actor=self.actor)))

    @open_to(Callers.SERVER)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, user_id: str) -> Response:
        """Lift a player's mute."""
        unmute_player(self.game_id, storable_id(user_id), actor=self.actor)
        return Response(status=204)
