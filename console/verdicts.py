"""A permission check's verdict, with the role and the group that decided it, and when it will change."""

from collections.abc import Mapping, Sequence
from typing import Any

from groups.models import Group, Override, Role, RoleAssignment
from groups.queries.checks import Question, check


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


def with_ends(
    verdicts: list[dict[str, Any]], group: Group, user_id: str, *, inherit: bool
) -> list[dict[str, Any]]:
    """Adds `until`, when the verdict turns. Each is asked again as of each of the player's expiries."""
    expiring = {
        "member__player__game": group.game_id,
        "member__player__user_id": user_id,
        "expires_at__isnull": False,
    }
    roles, overrides = (
        model.objects.filter(**expiring).values_list("expires_at", flat=True)
        for model in (RoleAssignment, Override)
    )
    open_ended = verdicts
    for moment in sorted(filter(None, roles.union(overrides))):
        if not open_ended:
            break
        questions = [Question(user_id, group.id, verdict["permission"]) for verdict in open_ended]
        for verdict, later in zip(
            open_ended, check(group.game_id, questions, inherit=inherit, at=moment), strict=True
        ):
            if later["allowed"] != verdict["allowed"]:
                verdict["until"] = moment
        open_ended = [verdict for verdict in open_ended if "until" not in verdict]
    return verdicts
