"""Audit entries across groups and games, as operators read them."""

from typing import Any

from django.db.models import BooleanField, Exists, ExpressionWrapper, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from audit.models import AuditEntry
from games.models import Game
from groups.models import DeletedGroup, Group


def entries_with_names() -> QuerySet[Any]:
    """Every entry, newest first, with `game_name`, `group_name` and `group_deleted`.

    A group that is gone for good keeps its last name. An entry about a whole game has no group's name.
    """
    group = Group.objects.filter(id=OuterRef("group_id"))
    gone = DeletedGroup.objects.filter(id=OuterRef("group_id"))
    entries = AuditEntry.objects.exclude(game_id__in=Game.with_deleted.deleted().values("id"))
    return entries.order_by("-created_at", "-id").annotate(
        game_name=Subquery(Game.objects.filter(id=OuterRef("game_id")).values("name")),
        group_name=Coalesce(Subquery(group.values("name")), Subquery(gone.values("name"))),
        group_deleted=ExpressionWrapper(Q(group_id__isnull=False) & ~Exists(group.live()), BooleanField()),
    )
