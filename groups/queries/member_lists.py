"""A group's members by role, by permission and by rank, at about the cost of the rows that are read.

What few members hold is found from its holders, who are then sorted. What many hold is found by walking the
members from the newest, which soon fills a page. A small group is simply sorted whole.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.db.models import BigIntegerField, Case, Exists, F, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce

from games.models import GameBan
from groups.models import Grant, Group, Member, Override, RoleAssignment, Status
from groups.queries.checks import Question, check
from groups.rules.authority import rank_of
from junjo.db.batches import read_by_keys, unfiltered
from junjo.http.paging import older_than

# So many holders are sorted in a few milliseconds.
FEW = 1000

MAX_MEMBERSHIPS_LISTED = 1000

_BEYOND_ANY_PRIORITY = 2**40
_NEWEST = "-joined_at", "-id"


def holding_role(members: QuerySet[Member], role_id: str) -> QuerySet[Member]:
    return _holding(members, RoleAssignment.objects.filter(role_id=role_id))


def having_permission(members: QuerySet[Member], group: Group, permission: str) -> QuerySet[Member]:
    """Those for whom a check says yes. It is that rule as a filter, and a test holds the two equal."""
    grants = Grant.objects.filter(role=OuterRef("pk"), permission=permission)
    by_role = RoleAssignment.objects.filter(role__in=group.roles.filter(Exists(grants)))
    overrides = Override.objects.filter(permission=permission)
    granted, owner = overrides.filter(granted=True), group.members.filter(user_id=group.owner_user_id)
    if group.member_count > FEW and _are_few(by_role) and _are_few(granted):
        holders = by_role.values("member").union(granted.values("member"), owner.values("id"), all=True)
        members = _among(members, holders)
    unless_denied = Exists(by_role.filter(member=OuterRef("pk"))) | Q(user_id=group.owner_user_id)
    return members.filter(
        Exists(granted.filter(member=OuterRef("pk")))
        | (unless_denied & ~Exists(overrides.filter(member=OuterRef("pk")))),
        status=Status.ACTIVE,
    )


def allowed_to(group: Group, user_ids: list[str], permission: str) -> set[str]:
    """Those of the players for whom a check says yes."""
    questions = [Question(user_id, group.id, permission) for user_id in user_ids]
    verdicts = check(group.game_id, questions, inherit=False)
    return {user_id for user_id, verdict in zip(user_ids, verdicts, strict=True) if verdict["allowed"]}


def by_age(members: QuerySet[Member], *, after: Member | None = None) -> QuerySet[Member]:
    """Newest first."""
    rows = older_than(members, "joined_at", after.joined_at, after.id) if after else members
    return rows.order_by(*_NEWEST)


def by_rank(group: Group, members: Any, *, after: Any = None) -> Iterator[QuerySet[Member]]:
    """The owner, then by rank, then newest first, as ordered parts. Read only as many as are needed.

    `after` is a member with their `top_priority`.
    """
    if group.member_count <= FEW:
        yield _sorted_by_rank(group, members, after)
        return
    if group.owner_user_id is not None:
        if after is None:
            yield members.filter(user_id=group.owner_user_id)
        elif after.user_id == group.owner_user_id:
            after = None
        members = members.exclude(user_id=group.owner_user_id)
    if after is None or after.top_priority is not None:
        for highest, lowest in _priority_ranges(group, after and after.top_priority):
            roles = group.roles.filter(priority__range=(lowest, highest))
            holders: Any = _holding(members, RoleAssignment.objects.filter(role__in=roles))
            part = holders.with_top_priority().filter(top_priority__lte=highest)
            if highest != lowest:
                yield part.order_by("-top_priority", *_NEWEST)
            else:
                yield by_age(part, after=after if after and after.top_priority == highest else None)
        after = None
    yield by_age(members.exclude(Exists(RoleAssignment.objects.filter(member=OuterRef("pk")))), after=after)


def _sorted_by_rank(group: Group, members: Any, after: Any) -> QuerySet[Member]:
    is_owner = When(user_id=group.owner_user_id, then=_BEYOND_ANY_PRIORITY)
    rank = Case(
        is_owner, default=Coalesce("top_priority", -_BEYOND_ANY_PRIORITY), output_field=BigIntegerField()
    )
    ranked = members.with_top_priority().alias(rank=rank).order_by("-rank", *_NEWEST)
    if after is None:
        return ranked
    last = max(
        -_BEYOND_ANY_PRIORITY, min(rank_of(group, after.user_id, after.top_priority), _BEYOND_ANY_PRIORITY)
    )
    is_older = Q(joined_at__lt=after.joined_at) | Q(joined_at=after.joined_at, id__lt=after.id)
    return ranked.filter(Q(rank__lt=last) | Q(is_older, rank=last))


def _priority_ranges(group: Group, start: int | None) -> Iterator[tuple[int, int]]:
    """The priorities that are held, from `start` down. The first stands alone, as does any that many hold.

    The others come in ranges that double in length, so that thousands of roles take few queries.
    """
    holders = RoleAssignment.objects.filter(role=OuterRef("pk"))
    roles: Any = group.roles.filter(Exists(holders), **({} if start is None else {"priority__lte": start}))
    roles = roles.annotate(beyond_few=Subquery(holders.values("id")[FEW : FEW + 1])).order_by("-priority")
    pending: list[int] = []
    length = 1
    for priority, found in groupby(roles.values_list("priority", "beyond_few"), key=lambda role: role[0]):
        is_crowded = any(beyond_few for _, beyond_few in found)
        if not is_crowded:
            pending.append(priority)
        if pending and (is_crowded or len(pending) == length):
            yield pending[0], pending[-1]
            pending, length = [], length * 2
        if is_crowded:
            yield priority, priority
    if pending:
        yield pending[0], pending[-1]


def _holding(members: QuerySet[Member], assignments: QuerySet[RoleAssignment]) -> QuerySet[Member]:
    if _are_few(assignments):
        return _among(members, assignments.values("member"))
    return members.filter(Exists(assignments.filter(member=OuterRef("pk"))))


def _among(members: QuerySet[Member], ids: QuerySet[Any]) -> QuerySet[Member]:
    """Given `members.filter(id__in=ids)`, SQLite would walk the whole group to save itself a sort."""
    is_listed = Exists(members.filter(pk=OuterRef("pk")))
    return unfiltered(members).filter(is_listed, id__in=ids)


def _are_few(rows: QuerySet[Any]) -> bool:
    return not rows[FEW:].exists()


def memberships_of(game_id: str, user_id: str) -> Iterator[Member]:
    """In live groups, newest first. Any group can ban anyone, so active ones are the last to be cut."""
    found = Member.objects.of_player(game_id, user_id).filter(group__soft_deleted_at=None)
    kept = found.alias(has_ended=~Q(status=Status.ACTIVE)).order_by("has_ended", *_NEWEST)
    newest = sorted(kept.values_list("joined_at", "id")[:MAX_MEMBERSHIPS_LISTED], reverse=True)
    return read_by_keys(Member.objects.with_role_ids(), [member_id for _, member_id in newest])


def next_in_line(group: Group, *conditions: Q) -> Member | None:
    """The active member of highest rank, then of the longest unbroken stay. Those banned come last."""
    if group.member_count == 0:
        return None
    is_banned = Exists(GameBan.objects.unexpired().filter(player=OuterRef("player")))
    line: Any = group.members.active().filter(*conditions).with_role_ids().with_top_priority()
    stay = Coalesce("returned_at", "joined_at")
    return line.order_by(is_banned, F("top_priority").desc(nulls_last=True), stay, "id").first()
