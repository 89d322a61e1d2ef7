"""The roles that are held most, and the permission keys that are used most."""

from collections import Counter
from collections.abc import Iterable
from heapq import nsmallest
from typing import Any, TypedDict

from django.db.models import Count, Exists, OuterRef, QuerySet

from analytics.models import Metric
from analytics.tallies.current import current_tallies
from groups.models import Member, Override, RoleAssignment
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
    with current_tallies(game_id) as tallies:
        held = Counter(dict(tallies.items(Metric.ROLES)))
        held -= _run_out(RoleAssignment.with_expired.all(), "role__name", game_id, left_at=None)
    top = _most(held.items(), TOP_ROLES)
    return {
        "totalAssignments": held.total(),
        "uniqueRoleNames": len(held),
        "topRoles": [{"name": name, "count": count} for name, count in top],
        "otherCount": held.total() - sum(count for _, count in top),
    }


def permission_usage(game_id: str) -> PermissionUsage:
    """Grants and overrides in live groups, whatever the member's status."""
    with current_tallies(game_id) as tallies:
        grants = Counter(dict(tallies.items(Metric.GRANTS)))
        overrides = Counter(dict(tallies.items(Metric.OVERRIDES)))
        overrides -= _run_out(Override.with_expired.all(), "permission", game_id)
    uses = grants + overrides
    top = _most(uses.items(), TOP_PERMISSIONS)
    return {
        "totalCount": uses.total(),
        "uniqueKeys": len(uses),
        "items": [
            {"permission": key, "roleGrants": grants[key], "memberOverrides": overrides[key], "total": total}
            for key, total in top
        ],
        "otherCount": uses.total() - sum(total for _, total in top),
    }


def _run_out(rows: QuerySet[Any], key: str, game_id: str, **of_member: Any) -> Counter[str]:
    """Those that the tallies still count, since they are not swept yet.

    With a join, SQLite would start from every member.
    """
    members = Member.objects.in_live_groups(game_id).filter(id=OuterRef("member_id"), **of_member)
    expired = rows.filter(Exists(members), expires_at__lte=clock.now())
    return Counter(dict(expired.values_list(key).annotate(count=Count("*"))))


def _most(counts: Iterable[tuple[str, int]], limit: int) -> list[tuple[str, int]]:
    return nsmallest(limit, counts, key=lambda pair: (-pair[1], pair[0]))
