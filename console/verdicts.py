"""A permission check's answer with the names of the role and the group that decided it."""

from collections.abc import Mapping, Sequence
from typing import Any

from groups.models import Group, Role


def with_names(verdicts: Sequence[Mapping[str, Any]], group: Group) -> list[dict[str, Any]]:
    """Adds `role`, and `ancestor` where a group other than the one asked about decided."""
    roles = Role.objects.in_bulk({verdict.get("viaRoleId") for verdict in verdicts})
    ancestors = Group.objects.exclude(id=group.id).in_bulk(
        {verdict.get("viaGroupId") for verdict in verdicts}
    )
    return [
        {
            **verdict,
            "role": roles.get(verdict.get("viaRoleId")),
            "ancestor": ancestors.get(verdict.get("viaGroupId")),
        }
        for verdict in verdicts
    ]
