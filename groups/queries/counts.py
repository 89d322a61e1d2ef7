"""The figures that operators see: of the deployment, of each game, and of a person's games."""

from datetime import timedelta
from typing import Any, TypedDict

from django.db.models import Count, Func, IntegerField, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from audit.models import AuditEntry
from games.models import ApiKey, Game, Player
from groups.models import Group, Member
from junjo import clock


class Stats(TypedDict):
    totalGames: int
    totalGroups: int
    totalActiveMembers: int
    totalAuditEntriesLast24h: int


def deployment_stats(games: QuerySet[Game] | None = None) -> Stats:
    """Of these games, or else of all."""
    ids = (Game.objects.all() if games is None else games).values("id")
    groups = Group.objects.live().filter(game_id__in=ids)
    live = groups.aggregate(groups=Count("*"), members=Sum("member_count", default=0))
    # No upper bound: the entries of a bulk write can run ahead of the clock.
    recent = AuditEntry.objects.filter(game_id__in=ids, created_at__gte=clock.now() - timedelta(hours=24))
    return {
        "totalGames": ids.count(),
        "totalGroups": live["groups"],
        "totalActiveMembers": live["members"],
        "totalAuditEntriesLast24h": recent.count(),
    }


def games_with_counts() -> QuerySet[Any]:
    """Games, newest first, with `group_count`, `active_member_count` and `api_key_count`."""
    groups = Group.objects.live().filter(game=OuterRef("pk"))
    members = Func("member_count", function="SUM", output_field=IntegerField())
    return Game.objects.order_by("-created_at", "-id").annotate(
        group_count=count_of(groups),
        active_member_count=Coalesce(Subquery(groups.values(total=members)), 0),
        api_key_count=count_of(ApiKey.objects.usable().filter(game=OuterRef("pk"))),
    )


def players_of_user(junjo_user_id: str) -> QuerySet[Any]:
    """A person's player in each game, by game id, with `joined_group_count`."""
    joined = Member.objects.active().filter(player=OuterRef("pk"), group__soft_deleted_at=None)
    players = Player.objects.filter(junjo_user_id=junjo_user_id, game__deleted_at=None)
    return players.annotate(joined_group_count=count_of(joined)).order_by("game_id")


def count_of(rows: QuerySet[Any]) -> Subquery:
    """How many rows a queryset with an `OuterRef` has, for each row of the outer one."""
    return Subquery(rows.values(count=Func(template="COUNT(*)", output_field=IntegerField())))
