from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.models import GameBan, Player
from groups.access import shapes
from groups.access.lookups import access_game_ban
from groups.api.base import GroupsViewSet
from groups.api.fields import ExpiryFilters, OptionalActorBody
from groups.api.members import BanBody
from groups.rules.policy import Right
from groups.services import bans
from groups.wire import BanRecordWire, BanWire, ban_record_wire, ban_wire
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query
from junjo.http.paging import Page, PageQuery, cursor_page


class GameBanBody(BanBody):
    strict, optional = True, False
    user_id = fields.UserId()
    remove_from_groups = fields.Flag(
        required=False, help_text="Also kick the player from each group, and close their pending requests."
    )


class LiftGameBanBody(OptionalActorBody):
    strict = True


class HistoryQuery(Query):
    scope = fields.Choice(["game", "group"], default=None, blank_is_unset=True)
    group_id = fields.Text(default=None, blank_is_unset=True)


class BanViewSet(GroupsViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(request=GameBanBody, responses={201: BanWire})
    def create(self, request: Request) -> Response:
        """Keep a player from entering any group. A repeat replaces the ban."""
        body = self.read(GameBanBody)
        return Response(ban_wire(bans.ban_from_game(self.game_id, **body, actor=self.actor)), 201)

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[PageQuery, ExpiryFilters], responses=Page[BanWire])
    def list(self, request: Request) -> Response:
        """List the game's bans, newest first."""
        scope = GameBan.objects.filter(game_id=self.game_id)
        found = ExpiryFilters.apply(request, scope).with_players()
        paging = PageQuery.read(request)
        return Response(
            cursor_page(found, ban_wire, scope=scope, by="banned_at", within=self.game_id, **paging)
        )

    @open_to(Callers.SERVER)
    @extend_schema(responses=BanWire)
    def retrieve(self, request: Request, user_id: str) -> Response:
        """Read a player's current game ban."""
        return Response(ban_wire(access_game_ban(self.viewer, user_id)))

    @open_to(Callers.SERVER)
    @extend_schema(request=LiftGameBanBody, responses={204: None})
    def destroy(self, request: Request, user_id: str) -> Response:
        """Lift a player's game ban."""
        self.read(LiftGameBanBody)
        bans.unban_from_game(self.game_id, user_id, actor=self.actor)
        return Response(status=204)

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[PageQuery, HistoryQuery], responses=Page[BanRecordWire])
    def history_of_user(self, request: Request, user_id: str) -> Response:
        """List the bans set and lifted on a player, in groups and in the game."""
        paging, query = PageQuery.read(request), HistoryQuery.read(request)
        if query["group_id"] and query["scope"] == "game":
            raise Invalid({"groupId": "cannot be combined with scope=game"})
        player = Player.objects.filter(game_id=self.game_id, user_id=user_id).first()
        if player is None:
            return Response(Page(items=[], nextCursor=None))
        scope = player.ban_records.select_related("actor")
        found = scope.exclude(group__is_gone=True)
        if query["scope"]:
            found = found.filter(group__isnull=query["scope"] == "game")
        if query["group_id"]:
            found = found.filter(group_id=query["group_id"])
        return Response(
            cursor_page(found, ban_record_wire, scope=scope, by="event_at", within=player.id, **paging)
        )

    @open_to(Callers.PLAYERS, shows=shapes.BAN_RECORD)
    @extend_schema(parameters=[PageQuery], responses=Page[BanRecordWire])
    def history_of_group(self, request: Request, group_id: str) -> Response:
        """List the bans set and lifted in a group."""
        records = self.group(group_id, needs=Right.BAN).ban_records.select_related("player", "actor")
        return Response(cursor_page(records, ban_record_wire, by="event_at", **PageQuery.read(request)))
