"""Games and their API keys."""

from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from unfold.decorators import display

from console import markup
from console.admin.base import ConsoleAdmin
from console.admin.bulk import BulkAction
from console.admin.filters import ANY, choice_filter
from console.markup import cell, small, tag
from console.views import url
from games.models import ApiKey, Game
from groups.queries.counts import games_with_counts
from junjo import clock


@admin.register(Game)
class GameAdmin(ConsoleAdmin):
    title, nouns, section = "Games", ("game", "games"), "games"
    lead = "Each game has its own groups, players, keys and webhooks."
    when_empty = ("sports_esports", "No games yet", "An owner creates one, then issues it an API key.")
    add_route, change_route, delete_route = "game-create", "game", "game-delete"

    list_display = ["linked_name", "group_total", "member_total", "key_total", "created"]
    search_fields, search_help_text = ["name", "id"], "Part of a name"
    ordering = ["-created_at", "-id"]

    def with_details(self, rows: Any) -> QuerySet[Any]:
        return games_with_counts() & rows

    @display(description="Name", ordering="name__folded")
    def linked_name(self, game: Game) -> str:
        return markup.link(game.name, "game", game.id)

    @display(description="Groups", ordering="group_count")
    def group_total(self, game: Any) -> str:
        return markup.number(game.group_count)

    @display(description="Active members", ordering="active_member_count")
    def member_total(self, game: Any) -> str:
        return markup.number(game.active_member_count)

    @display(description="API keys", ordering="api_key_count")
    def key_total(self, game: Any) -> str:
        return markup.number(game.api_key_count)

    @display(description="Created", ordering="created_at")
    def created(self, game: Game) -> str:
        return markup.day(game.created_at)


KEY_TONES = {"active": "good", "expired": "warn", "revoked": "bad"}


@admin.register(ApiKey)
class ApiKeyAdmin(ConsoleAdmin):
    title, nouns = "API keys", ("key", "keys")
    lead = "A key's secret is shown once, when it is issued. Only its prefix is listed here."
    when_empty = ("key", "No keys yet", "Your game's server needs one to call the API.")
    delete_route = "key-revoke"

    list_display = ["key", "game_name", "access", "status", "last_used", "expires", "issued", "do"]
    list_select_related = ["game"]
    list_filter = [
        choice_filter(
            "Status",
            "status",
            ANY
            | {
                "active": ("Active", lambda keys: keys.usable()),
                "expired": (
                    "Expired",
                    lambda keys: keys.filter(revoked_at=None, expires_at__lte=clock.now()),
                ),
                "revoked": ("Revoked", ~Q(revoked_at=None)),
            },
        )
    ]
    search_fields, search_help_text = ["name", "prefix"], "Part of a name or a prefix"
    ordering = ["-created_at", "-id"]
    actions = [
        BulkAction("key-revoke", "Revoke", "revoked", skip=lambda key: key.revoked_at and "already revoked")
    ]

    def page_of(self, key: ApiKey) -> str:
        return f"{url('keys', key.game_id)}?q={key.prefix}"

    def describe(self, key: ApiKey) -> str:
        return f"{key.name} ({key.prefix})" if key.name else key.prefix

    @display(description="Key", ordering="name__folded")
    def key(self, key: ApiKey) -> str:
        return cell(key.name, small(markup.code(key.prefix)))

    @display(description="Access", ordering="read_only")
    def access(self, key: ApiKey) -> str:
        return "Read-only" if key.read_only else "Read and write"

    @display(description="Status")
    def status(self, key: ApiKey) -> str:
        return cell(
            tag(key.state.title(), KEY_TONES[key.state]), key.revoked_at and small(markup.day(key.revoked_at))
        )

    @display(description="Last used", ordering="last_used_at")
    def last_used(self, key: ApiKey) -> str:
        return markup.ago(key.last_used_at) if key.last_used_at else "Not seen"

    @display(description="Expires", ordering="expires_at")
    def expires(self, key: ApiKey) -> str:
        return markup.when(key.expires_at, "Never")

    @display(description="Issued", ordering="created_at")
    def issued(self, key: ApiKey) -> str:
        return markup.day(key.created_at)

    @display(description="Actions")
    def do(self, key: ApiKey) -> str:
        return self.buttons(key, *([] if key.revoked_at else ["key-edit", "key-revoke"]), of=key.prefix)
