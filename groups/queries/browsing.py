"""The orders in which operators' tables list groups and members. Ids break ties, so pages never overlap."""

from typing import TypeVar

from django.db.models import Prefetch, QuerySet

from groups.models import Group, Member, Role, RoleAssignment
from junjo.names.folding import alphabetical

Groups = TypeVar("Groups", bound=QuerySet[Group])

GROUP_SORTS = {"createdAt": "created_at", "name": "folded_name", "memberCount": "member_count"}


def sort_groups(groups: Groups, *, sort: str = "createdAt", order: str = "desc") -> Groups:
    return groups.order_by(("-" if order == "desc" else "") + GROUP_SORTS[sort], "id")


def members_of(group: Group) -> QuerySet[Member]:
    """Members in every status, newest first, with what `roles_of` and their player need."""
    assignments = Prefetch("assignments", RoleAssignment.objects.select_related("role"))
    return group.members.order_by("-joined_at", "-id").prefetch_related("player", assignments)


def roles_of(member: Member) -> list[Role]:
    """Highest priority first, then by name."""
    roles = (assignment.role for assignment in member.assignments.all())
    return sorted(roles, key=lambda role: (-role.priority, alphabetical(role.name)))
