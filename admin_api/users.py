"""People across games. A user is an internal id; a player is that person in one game."""

from typing import Any, TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.recording import ERASED_PLAYER, LINKED_PLAYER, Logged
from admin_api.views import AdminViewSet
from audit.operations.actions import OperationAction
from games import identities
from games.games import get_game
from groups.api.inbox import InboxViewSet
from groups.api.players import PlayerViewSet
from groups.queries.counts import players_of_user
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body


class IdentityBody(Body):
    game_id = fields.Text()
    external_user_id = fields.UserId()


class UserGameWire(TypedDict):
    gameId: str
    externalUserId: str
    joinedGroupCount: int


class UserGamesWire(TypedDict):
    junjoUserId: str
    games: list[UserGameWire]


def user_game_wire(player: Any) -> UserGameWire:
    """For a row of `players_of_user()`."""
    return {
        "gameId": player.game_id,
        "externalUserId": player.user_id,
        "joinedGroupCount": player.joined_group_count,
    }


def user_games_wire(junjo_user_id: str) -> UserGamesWire:
    games = [user_game_wire(player) for player in players_of_user(junjo_user_id)]
    return {"junjoUserId": junjo_user_id, "games": games}


class AdminUserViewSet(AdminViewSet):
    logged = {
        "link": Logged(OperationAction.PLAYER_LINK, LINKED_PLAYER),
        "unlink": Logged(OperationAction.PLAYER_UNLINK, LINKED_PLAYER),
    }

    @open_to(Callers.SERVER)
    @extend_schema(responses=UserGamesWire)
    def games(self, request: Request, junjo_user_id: str) -> Response:
        """List the games in which a user has a player. An unknown user has none."""
        return Response(user_games_wire(junjo_user_id))

    @open_to(Callers.SERVER)
    @extend_schema(request=IdentityBody, responses={200: UserGamesWire, 201: UserGamesWire})
    def link(self, request: Request, junjo_user_id: str) -> Response:
        """Link a game's player to a user. Memberships and bans stay as they are."""
        body = IdentityBody.read(request)
        is_new = identities.link_player(junjo_user_id, get_game(body["game_id"]), body["external_user_id"])
        return Response(user_games_wire(junjo_user_id), 201 if is_new else 200)

    @open_to(Callers.SERVER)
    @extend_schema(request=IdentityBody, responses={204: None})
    def unlink(self, request: Request, junjo_user_id: str) -> Response:
        """Undo a link: the player becomes a user of their own."""
        body = IdentityBody.read(request)
        identities.unlink_player(junjo_user_id, get_game(body["game_id"]), body["external_user_id"])
        return Response(status=204)


class AdminPlayerViewSet(AdminViewSet, PlayerViewSet):
    logged = {"erase": Logged(OperationAction.PLAYER_ERASE, ERASED_PLAYER)}


class AdminInboxViewSet(AdminViewSet, InboxViewSet):
    pass
