"""A member's own permissions, which beat their roles'."""

from typing import Any

from audit.entries.actions import AuditAction
from games.actors import Actor
from groups.models import Group, Override
from groups.queries.lookups import get_member
from groups.services.catalog import register_key
from groups.services.change import GroupChange, changing


def set_override(group: Group, user_id: str, permission: str, *, grant: bool, actor: Actor) -> Override:
    with changing(group, actor) as change:
        member = get_member(group, user_id)
        existing = member.overrides.filter(permission=permission).first()
        if existing and existing.granted == grant:
            return existing
        payload: dict[str, Any] = {"memberId": member.id, "permission": permission, "grant": grant}
        if existing:
            payload["before"] = {"grant": existing.granted}
        override = existing or Override(member=member, permission=permission)
        override.granted, override.set_at = grant, change.now
        override.save()
        register_key(change, permission)
        change.audit(AuditAction.PERMISSION_OVERRIDE_SET, user_id, **payload)
    return override


def clear_override(group: Group, user_id: str, permission: str, *, actor: Actor) -> None:
    with changing(group, actor) as change:
        if override := get_member(group, user_id).overrides.filter(permission=permission).first():
            remove_override(change, override)


def remove_override(change: GroupChange, override: Override) -> None:
    override.delete()
    change.audit(
        AuditAction.PERMISSION_OVERRIDE_CLEARED,
        override.member.user_id,
        memberId=override.member_id,
        permission=override.permission,
        grant=override.granted,
    )
