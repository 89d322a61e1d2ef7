"""A member's own permissions, which beat their roles'."""

from datetime import datetime
from typing import Any

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.event_wire import about_member
from groups.models import Group, Member, Override
from groups.queries.lookups import get_member
from groups.rules.attempts import Attempt, Write
from groups.services import client_limits
from groups.services.assignments import future_expiry
from groups.services.catalog import register_key
from groups.services.change import GroupChange, changing
from groups.services.locks import lock_member
from groups.wire import override_wire
from junjo import clock
from junjo.db.saving import save_fields


def set_override(
    group: Group,
    user_id: str,
    permission: str,
    *,
    grant: bool,
    expires_at: datetime | None = None,
    actor: Actor,
) -> Override:
    """A repeat replaces the expiry, and makes the override its sender's."""
    attempt = Attempt(Write.SET_OVERRIDE, user_id, permission=permission, grants=grant, expires_at=expires_at)
    with changing(group, actor, attempt) as change:
        member, expires_at = get_member(group, user_id), future_expiry(change, expires_at)
        lock_member(member)
        existing = _in_force(change, member, permission)
        set_by = change.accountable_player
        if existing and (existing.granted, existing.expires_at) == (grant, expires_at):
            if existing.set_by_id != (set_by and set_by.id):
                save_fields(existing, set_by=set_by)
            return existing
        payload: dict[str, Any] = {
            "memberId": member.id,
            "permission": permission,
            **_terms(grant, expires_at),
        }
        if existing:
            payload["before"] = _terms(existing.granted, existing.expires_at)
        else:
            client_limits.OVERRIDES.check(change, member.overrides.all())
        override = existing or Override(member=member, permission=permission)
        override.granted, override.expires_at, override.set_at = grant, expires_at, change.now
        override.set_by = set_by
        override.save()
        register_key(change, permission)
        change.audit(AuditAction.PERMISSION_OVERRIDE_SET, user_id, **payload)
        _emit(change, EventType.PERMISSION_OVERRIDE_SET, override)
    return override


def clear_override(group: Group, user_id: str, permission: str, *, actor: Actor) -> None:
    attempt = Attempt(Write.CLEAR_OVERRIDE, user_id, permission=permission, expires_at=clock.now())
    with changing(group, actor, attempt) as change:
        if override := _in_force(change, get_member(group, user_id), permission):
            remove_override(change, override)


def remove_override(change: GroupChange, override: Override, *, expired: bool = False) -> None:
    override.delete()
    why: dict[str, Any] = {"expired": True} if expired else {}
    change.audit(
        AuditAction.PERMISSION_OVERRIDE_CLEARED,
        override.member.user_id,
        memberId=override.member_id,
        permission=override.permission,
        grant=override.granted,
        **why,
    )
    _emit(change, EventType.PERMISSION_OVERRIDE_CLEARED, override, **why)


def _in_force(change: GroupChange, member: Member, permission: str) -> Override | None:
    """One that has run out is ended here, if the sweep has not come by yet."""
    override = Override.with_expired.filter(member=member, permission=permission).first()
    if override is not None:
        override.member = member
        if override.expires_at is not None and override.expires_at <= change.now:
            remove_override(change, override, expired=True)
            return None
    return override


def _terms(grant: bool, expires_at: datetime | None) -> dict[str, Any]:
    return {"grant": grant, "expiresAt": clock.iso(expires_at)} if expires_at else {"grant": grant}


def _emit(change: GroupChange, event_type: EventType, override: Override, **fields: Any) -> None:
    change.emit(event_type, **about_member(override.member), override=override_wire(override), **fields)
