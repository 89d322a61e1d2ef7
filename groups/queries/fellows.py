"""Players who are active in one group, of a kind that players' tokens can see."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, QuerySet

from groups.models import KindPolicy, Member
from junjo.db.lists import ListParam, as_list
from junjo.db.prepared import Param, Prepared


def in_groups_with_clients(members: QuerySet[Member]) -> QuerySet[Member]:
    """Deleted groups too."""
    policy = KindPolicy.objects.filter(game=OuterRef("group__game"), kind=OuterRef("group__kind"))
    return members.filter(Exists(policy.filter(has_clients=True)))


_OWN = Member.objects.active().of_player(Param("game"), Param("user"))  # type: ignore[arg-type]
_OWN_GROUPS = in_groups_with_clients(_OWN).filter(group__soft_deleted_at=None).values("group")
_FELLOWS = Prepared(
    Member.objects.active().filter(group__in=_OWN_GROUPS, user_id__in=ListParam("others")).only("user_id")
)


def fellows_among(game_id: str, user_id: str, others: Collection[str]) -> set[str]:
    return {member.user_id for member in _FELLOWS.all(game=game_id, user=user_id, others=as_list(others))}
