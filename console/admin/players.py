"""Players, and their bans from a whole game."""

from typing import Any

from django.contrib import admin
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Length
from django.http import HttpRequest
from unfold.decorators import display

from console import markup
from console.admin.base import ConsoleAdmin
from console.admin.bulk import BulkAction
from console.admin.filters import ANY, choice_filter
from console.bans import latest_bans
from console.markup import cell, small, tag
from console.names import display_name_of, is_named, known_as
from console.screens.players import with_ban_status
from console.views import url
from games.models import GameBan, Player
from junjo.names.folding import fold
from players.models import Profile


@admin.register(Player)
class PlayerAdmin(ConsoleAdmin):
    title, nouns, section = "Players", ("player", "players"), "players"
    lead = "Find a player by any part of their user id or display name, or by Junjo's internal id."
    when_empty = ("person_search", "No players yet", "A player appears when a game first names them.")
    change_route, delete_route = "player", "player-erase"

    list_display = ["who", "game_name", "group_total", "first_seen", "last_seen"]
    list_select_related = ["game"]
    list_filter = [
        choice_filter(
            "Status", "banned", ANY | {"yes": ("Banned", Q(is_game_banned=True, game_ban__isnull=False))}
        )
    ]
    search_fields, search_help_text = ["folded_user_id"], "Any part of a user id or name"
    actions = [
        BulkAction(
            "player-ban",
            "Ban from the game",
            "banned",
            skip=lambda player: player.is_game_banned and "already banned from the game",
        ),
        BulkAction("player-unban", "Lift the ban", "unbanned"),
    ]

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        # The shortest match of a search is the exact one. Otherwise the newest come first.
        return [Length("user_id").asc(), "user_id", "id"] if request.GET.get("q") else ["-id"]

    def with_details(self, rows: Any) -> QuerySet[Any]:
        return with_ban_status(rows).annotate(
            display_name=F("profile__display_name"),
            last_seen_at=F("profile__last_seen_at"),
            is_online=Exists(Profile.objects.online().filter(player=OuterRef("pk"))),
        )

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        return rows.filter(
            Q(folded_user_id__contains=fold(text)) | Q(junjo_user_id=text) | is_named(text, "pk")
        )

    def describe(self, player: Player) -> str:
        return f"{player.user_id} in {player.game.name}"

    @display(description="User id", ordering="folded_user_id")
    def who(self, player: Any) -> str:
        return cell(
            markup.link(player.user_id, "player", player.id),
            known_as(player.display_name),
            markup.game_ban_mark(player.is_game_banned),
        )

    @display(description="Groups")
    def group_total(self, player: Any) -> str:
        return markup.number(player.joined_group_count)

    @display(description="First seen", ordering="id")
    def first_seen(self, player: Player) -> str:
        return markup.day(player.created_at)

    @display(description="Last seen")
    def last_seen(self, player: Any) -> str:
        if player.is_online:
            return tag("Online", "is-active")
        return markup.ago(player.last_seen_at) if player.last_seen_at else "—"


@admin.register(GameBan)
class GameBanAdmin(ConsoleAdmin):
    title, nouns = "Bans", ("ban", "bans")
    lead = "These players cannot sign in to their game, write there or enter its groups."
    when_empty = ("block", "Nobody is banned", "Bans from a single group are in that group's Members tab.")

    list_display = ["who", "game_name", "reason", "banned", "until", "do"]
    list_select_related = ["game", "player", "banned_by"]
    list_filter = [
        choice_filter(
            "Show", "expired", {"": ("In force", lambda bans: bans.unexpired()), "on": ("Expired too", None)}
        )
    ]
    search_fields, search_help_text = ["player__folded_user_id"], "Part of a user id or name"
    ordering = ["-banned_at", "-id"]
    empty_value_display = "—"
    actions = [BulkAction("player-unban", "Lift", "lifted", by="player_id")]

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        return rows.filter(Q(player__folded_user_id__contains=fold(text)) | is_named(text, "player"))

    def with_details(self, rows: Any) -> QuerySet[Any]:
        return rows.annotate(display_name=display_name_of("player"))

    def load_details(self, page: list[Any]) -> None:
        records = latest_bans((ban.player_id, None) for ban in page)
        for ban in page:
            ban.record = records.get((ban.player_id, None))

    def page_of(self, ban: GameBan) -> str:
        return url("player", ban.player_id)

    def describe(self, ban: GameBan) -> str:
        return f"{ban.player.user_id} in {ban.game.name}"

    @display(description="Player", ordering="player__folded_user_id")
    def who(self, ban: Any) -> str:
        return cell(markup.link(ban.player.user_id, "player", ban.player_id), known_as(ban.display_name))

    @display(description="Banned", ordering="banned_at")
    def banned(self, ban: Any) -> str:
        by = (ban.record and ban.record.done_by) or (ban.banned_by and f"the player {ban.banned_by.user_id}")
        return cell(markup.day(ban.banned_at), by and small(f"by {by}"))

    @display(description="Until", ordering="expires_at")
    def until(self, ban: GameBan) -> str:
        return cell(
            markup.when(ban.expires_at, "For good"), markup.is_past(ban.expires_at) and tag("Expired")
        )

    @display(description="Actions")
    def do(self, ban: GameBan) -> str:
        routes = [] if markup.is_past(ban.expires_at) else ["player-unban"]
        return self.buttons(ban, *routes, to=ban.player_id, of=ban.player.user_id)
