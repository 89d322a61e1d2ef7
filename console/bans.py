"""Marking, in a list, the players who are banned, and finding by whom and why."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from console.activity.actors import actor_in_words, key_names
from console.names import player_in_words
from games.models import GameBan
from groups.models import BanKind, BanRecord

_BAN_ACTIONS = (
    AuditAction.MEMBER_BANNED,
    AuditAction.MEMBER_UNBANNED,
    AuditAction.GAME_USER_BANNED,
    AuditAction.GAME_USER_UNBANNED,
)
# A burst can put a group's log ahead of the clock, though never by this much.
_LOG_LEAD = timedelta(minutes=1)


def is_game_banned(player: str = "", *, user_id: str = "", game: str = "") -> Exists:
    """Each argument names a field of the list's rows: the player, or else a user id and its game."""
    bans = GameBan.objects.unexpired()
    if player:
        return Exists(bans.filter(player=OuterRef(player)))
    return Exists(bans.filter(player__user_id=OuterRef(user_id), player__game=OuterRef(game)))


def with_authors(records: QuerySet[BanRecord], *, limit: int | None = None) -> list[Any]:
    """Gives each `done_by`. A record names only a player: anyone else comes from the audit log."""
    entries = AuditEntry.objects.alias(place=Coalesce("group_id", "game_id")).filter(
        target_id=OuterRef("player__user_id"),
        place=OuterRef("place"),
        action__in=_BAN_ACTIONS,
        created_at__gte=OuterRef("event_at"),
    )
    found = records.select_related("actor__profile").annotate(
        place=Coalesce("group_id", "player__game_id"),
        entry_id=Subquery(entries.order_by("created_at").values("id")[:1]),
    )
    shown: list[Any] = list(found[:limit])
    logged = AuditEntry.objects.defer("payload").in_bulk([record.entry_id for record in shown] or [""])
    keys = key_names(logged.values())
    for record in shown:
        entry = logged.get(record.entry_id)
        if record.actor:
            record.done_by = player_in_words(record.actor)
        elif entry and entry.created_at - record.event_at < _LOG_LEAD:
            record.done_by = actor_in_words(entry, keys)
        else:
            record.done_by = ""
    return shown


def latest_bans(places: Iterable[tuple[str, str | None]]) -> dict[tuple[str, str | None], Any]:
    """The last record that set a ban, for each player's id and group's id. No group is the whole game."""
    wanted = Q(pk__in=[])
    for player_id, group_id in places:
        wanted |= Q(player=player_id, group=group_id)
    bans = BanRecord.objects.filter(kind=BanKind.SET)
    later = bans.alias(place=Coalesce("group_id", "player__game_id")).filter(
        player=OuterRef("player"), place=OuterRef("own_place"), event_at__gt=OuterRef("event_at")
    )
    latest = (
        bans.filter(wanted).alias(own_place=Coalesce("group_id", "player__game_id")).exclude(Exists(later))
    )
    return {(record.player_id, record.group_id): record for record in with_authors(latest.order_by("id"))}
