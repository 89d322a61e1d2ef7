"""The roles that are held most, and the permission keys that are used most."""

from typing import Any, NamedTuple, TypedDict

from django.db import connection
from django.db.models import Count, F, OuterRef, QuerySet, Subquery, Value
from django.db.models.lookups import In

from groups.models import Grant, Group, Member, Override, Role, RoleAssignment
from groups.queries.counts import count_of
from junjo import clock

TOP_ROLES = 10
TOP_PERMISSIONS = 15


class RoleSlice(TypedDict):
    name: str
    count: int


class RoleDistribution(TypedDict):
    totalAssignments: int
    uniqueRoleNames: int
    topRoles: list[RoleSlice]
    otherCount: int


class PermissionUse(TypedDict):
    permission: str
    roleGrants: int
    memberOverrides: int
    total: int


class PermissionUsage(TypedDict):
    totalCount: int
    uniqueKeys: int
    items: list[PermissionUse]
    otherCount: int


def role_distribution(game_id: str) -> RoleDistribution:
    """Active members' roles in live groups. Roles of one name count together."""
    groups = Group.objects.live().filter(game_id=game_id)
    # All assignments, less the few that do not count: far quicker than reading each one and its member.
    assignments = RoleAssignment.with_expired
    roles = Role.objects.filter(group__in=groups).values(label=F("name"))
    given = roles.annotate(uses=count_of(assignments.filter(role=OuterRef("pk"))), part=Value(0))
    of_departed = assignments.filter(member__group__in=groups, member__left_at__isnull=False)
    expired = assignments.filter(_of_member(groups, left_at=None), expires_at__lte=clock.now())
    lapsed = (
        rows.values(label=F("role__name")).annotate(uses=Count("*") * -1, part=Value(0))
        for rows in (of_departed, expired)
    )
    ranking = _rank(given.union(*lapsed, all=True), TOP_ROLES)
    return {
        "totalAssignments": ranking.total,
        "uniqueRoleNames": ranking.labels,
        "topRoles": [{"name": name, "count": count} for name, count, _ in ranking.top],
        "otherCount": ranking.rest,
    }


def permission_usage(game_id: str) -> PermissionUsage:
    """Grants and overrides in live groups, whatever the member's status."""
    groups = Group.objects.live().filter(game_id=game_id)
    grants = Grant.objects.filter(role__group__in=groups).values(label=F("permission"))
    overrides = Override.objects.filter(_of_member(groups)).values(label=F("permission"))
    both = grants.annotate(uses=Count("*"), part=Count("*")).union(
        overrides.annotate(uses=Count("*"), part=Value(0)), all=True
    )
    ranking = _rank(both, TOP_PERMISSIONS)
    return {
        "totalCount": ranking.total,
        "uniqueKeys": ranking.labels,
        "items": [
            {"permission": key, "roleGrants": granted, "memberOverrides": uses - granted, "total": uses}
            for key, uses, granted in ranking.top
        ],
        "otherCount": ranking.rest,
    }


def _of_member(groups: QuerySet[Group], **conditions: Any) -> In:
    """For rows that few members have. Given a join, SQLite would start from every member."""
    group_id = Member.objects.filter(id=OuterRef("member_id"), **conditions).values("group_id")
    return In(Subquery(group_id), Subquery(groups.values("id")))


class _Ranking(NamedTuple):
    top: list[tuple[str, int, int]]
    labels: int
    total: int
    rest: int


def _rank(rows: QuerySet[Any, Any], limit: int) -> _Ranking:
    """Sum `uses`, and a `part` of them, by `label`. The ORM cannot group rows that are grouped already."""
    inner, parameters = rows.query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(
            f"""SELECT label, SUM(uses), SUM(part), COUNT(*) OVER (), SUM(SUM(uses)) OVER ()
                FROM ({inner}) AS counted GROUP BY label HAVING SUM(uses) > 0 ORDER BY 2 DESC, 1 LIMIT %s""",
            [*parameters, limit],
        )
        found = cursor.fetchall()
    top = [(label, int(uses), int(part)) for label, uses, part, *_ in found]
    labels, total = map(int, found[0][-2:]) if found else (0, 0)
    return _Ranking(top, labels, total, rest=total - sum(uses for _, uses, _ in top))
