"""Leaving a group, and what is noted about a member."""

from typing import Any, TypedDict, Unpack

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Group, Member, Status
from groups.queries.lookups import get_member
from groups.services.change import before_and_after, changing, differences
from groups.services.standing import set_status
from junjo.db.saving import save_fields


class MemberChanges(TypedDict, total=False):
    metadata: dict[str, Any]
    notes_public: str | None
    notes_private: str | None


def leave_group(group: Group, user_id: str, *, actor: Actor) -> Member:
    """End an active membership. Anyone else is returned unchanged."""
    with changing(group, actor) as change:
        member = get_member(group, user_id)
        if member.is_active:
            set_status(change, member, Status.LEFT, left_at=change.now)
            change.audit(
                AuditAction.MEMBER_LEFT, user_id, by=member.player, memberId=member.id, reason="left"
            )
            change.emit(EventType.MEMBER_LEFT, userId=user_id, reason="left")
    return member


def kick_member(group: Group, user_id: str, *, reason: str | None = None, actor: Actor) -> Member:
    """Like leaving, by someone else's choice. The player may come back."""
    with changing(group, actor) as change:
        member = get_member(group, user_id)
        if member.is_active:
            set_status(change, member, Status.KICKED, left_at=change.now)
            change.audit(AuditAction.MEMBER_KICKED, user_id, memberId=member.id, reason=reason)
            change.emit(EventType.MEMBER_LEFT, userId=user_id, reason="kicked")
    return member


def update_member(group: Group, user_id: str, *, actor: Actor, **wanted: Unpack[MemberChanges]) -> Member:
    """Works on a member in any status."""
    with changing(group, actor) as change:
        member = get_member(group, user_id)
        changes = differences(member, wanted)
        if "metadata" in changes:
            payload = before_and_after(member, {"metadata": changes["metadata"]})
            change.audit(AuditAction.MEMBER_METADATA_UPDATED, user_id, **payload)
        if notes := {name: value for name, value in changes.items() if name != "metadata"}:
            change.audit(AuditAction.MEMBER_NOTES_UPDATED, user_id, **before_and_after(member, notes))
        if changes:
            save_fields(member, **changes)
    return member
