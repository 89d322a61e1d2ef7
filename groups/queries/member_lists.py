"""A group's members by role, by permission and by rank."""

from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.functions import Coalesce

from games.models import GameBan
from groups.models import Group, Member, RoleAssignment
from groups.queries.checks import Question, check


def holding_role(members: QuerySet[Member], role_id: str) -> QuerySet[Member]:
    return members.filter(Exists(RoleAssignment.objects.filter(member=OuterRef("pk"), role_id=role_id)))


def allowed_to(group: Group, user_ids: list[str], permission: str) -> set[str]:
    """Those of the players for whom a check says yes."""
    questions = [Question(user_id, group.id, permission) for user_id in user_ids]
    verdicts = check(group.game_id, questions, inherit=False)
    return {user_id for user_id, verdict in zip(user_ids, verdicts, strict=True) if verdict["allowed"]}


def next_in_line(group: Group) -> Member | None:
    """The active member of highest rank, then of the longest unbroken stay. Those banned come last."""
    is_banned = Exists(GameBan.objects.unexpired().filter(player=OuterRef("player")))
    line: Any = group.members.active().with_role_ids().with_top_priority()
    stay = Coalesce("returned_at", "joined_at")
    return line.order_by(is_banned, F("top_priority").desc(nulls_last=True), stay, "id").first()
