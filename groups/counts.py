"""The figures that operators see beside games."""

from typing import Any

from django.db.models import Func, IntegerField, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from games.models import ApiKey, Game
from groups.models import Group


def games_with_counts() -> QuerySet[Any]:
    """Games, newest first, with `group_count`, `active_member_count` and `api_key_count`."""
    groups = Group.objects.live().filter(game=OuterRef("pk"))
    return Game.objects.order_by("-created_at", "-id").annotate(
        group_count=_total(groups, "COUNT", "id"),
        active_member_count=_total(groups, "SUM", "member_count"),
        api_key_count=_total(ApiKey.objects.filter(game=OuterRef("pk"), revoked_at=None), "COUNT", "id"),
    )


def _total(rows: QuerySet[Any], function: str, field: str) -> Coalesce:
    return Coalesce(
        Subquery(rows.values(total=Func(field, function=function, output_field=IntegerField()))), 0
    )
