from typing import Any, TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import NEW_GAME, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from games import games
from games.games import GameBody
from groups.queries.counts import games_with_counts
from junjo.clock import iso
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query
from junjo.http.paging import Items
from junjo.http.wire import Time


class GameListQuery(Query):
    limit = fields.QueryInteger(1, 200, default=100)


class GameWire(TypedDict):
    id: str
    name: str
    createdAt: Time
    updatedAt: Time
    groupCount: int
    activeMemberCount: int
    apiKeyCount: int


def game_wire(game: Any) -> GameWire:
    """For a row of `games_with_counts()`."""
    return {
        "id": game.id,
        "name": game.name,
        "createdAt": iso(game.created_at),
        "updatedAt": iso(game.updated_at),
        "groupCount": game.group_count,
        "activeMemberCount": game.active_member_count,
        "apiKeyCount": game.api_key_count,
    }


class AdminGameViewSet(AdminViewSet):
    logged = {"create": Logged(OperationAction.GAME_CREATE, NEW_GAME)}

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[GameListQuery], responses=Items[GameWire])
    def list(self, request: Request) -> Response:
        """List games with their counts, newest first."""
        limit = GameListQuery.read(request)["limit"]
        return Response(Items(items=[game_wire(game) for game in games_with_counts()[:limit]]))

    @open_to(Callers.SERVER)
    @extend_schema(request=GameBody, responses={201: GameWire})
    def create(self, request: Request) -> Response:
        """Create a game."""
        game = games.create_game(**GameBody.read(request))
        self.operation.game_id = game.id
        return Response(game_wire(games_with_counts().get(id=game.id)), 201)

    @open_to(Callers.SERVER)
    @extend_schema(responses=GameWire)
    def retrieve(self, request: Request) -> Response:
        """Read a game with its counts."""
        return Response(game_wire(games_with_counts().get(id=self.game_id)))
