"""Players who are active in one group, of a kind that players' tokens can see."""

from collections.abc import Collection
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from groups.models import KindPolicy, Member
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared


def in_groups_with_clients(members: QuerySet[Member]) -> QuerySet[Member]:
    """Deleted groups too."""
    policy = KindPolicy.objects.filter(game=OuterRef("group__game"), kind=OuterRef("group__kind"))
    return members.filter(Exists(policy.filter(has_clients=True)))


def _in_open_groups(**players: Any) -> QuerySet[Member]:
    members = Member.objects.active().filter(player__game_id=Param("game"), **players)
    return in_groups_with_clients(members).filter(group__soft_deleted_at=None)


_FELLOWS = Prepared(
    Member.objects.active()
    .filter(
        group__in=_in_open_groups(player__user_id=Param("user")).values("group"),
        user_id__in=JsonTexts(Param("others")),
    )
    .values_list("user_id")
)
_SMALL_GROUPS = Prepared(
    _in_open_groups(player__user_id__in=JsonTexts(Param("users")))
    .filter(group__member_count__lte=Param("size"))
    .values_list("user_id", "group_id")
)
_MEMBERS = Prepared(
    Member.objects.active().filter(group__in=JsonTexts(Param("groups"))).values_list("group_id", "user_id")
)


def fellows_among(game_id: str, user_id: str, others: Collection[str]) -> set[str]:
    return {other for (other,) in _FELLOWS.rows(game=game_id, user=user_id, others=as_json_list(others))}


def fellow_pairs(game_id: str, user_ids: Collection[str], max_group_size: int) -> set[tuple[str, str]]:
    """Each of the players with each member of their groups, themselves included."""
    memberships = _SMALL_GROUPS.rows(game=game_id, users=as_json_list(user_ids), size=max_group_size)
    members: dict[str, list[str]] = {group_id: [] for _, group_id in memberships}
    for group_id, user_id in _MEMBERS.rows(groups=as_json_list(members)) if members else ():
        members[group_id].append(user_id)
    return {(user_id, other) for user_id, group_id in memberships for other in members[group_id]}
