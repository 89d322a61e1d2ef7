"""Leaving a group, and what is noted about a member."""

from typing import Any, TypedDict, Unpack

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.texts import check_texts
from groups.models import Group, Member
from groups.queries.lookups import get_member
from groups.rules.attempts import Attempt, Write
from groups.services.change import before_and_after, changing, check_version, differences, next_version
from groups.services.departure import kick, leave
from groups.wire import member_wire
from junjo.db.saving import save_fields
from junjo.text import camel_case


class MemberChanges(TypedDict, total=False):
    metadata: dict[str, Any]
    notes_public: str | None
    notes_private: str | None


def leave_group(group: Group, user_id: str, *, actor: Actor) -> Member:
    """End an active membership. Anyone else is returned unchanged."""
    with changing(group, actor, Attempt(Write.LEAVE, user_id)) as change:
        member = get_member(group, user_id)
        if member.is_active:
            leave(change, member)
    return member


def kick_member(group: Group, user_id: str, *, reason: str | None = None, actor: Actor) -> Member:
    """Like leaving, by someone else's choice. The player may come back."""
    with changing(group, actor, Attempt(Write.KICK, user_id)) as change:
        member = get_member(group, user_id)
        if member.is_active:
            check_texts(group.game_id, actor, {"reason": reason})
            kick(change, member, reason)
    return member


def update_member(
    group: Group,
    user_id: str,
    *,
    if_version: int | None = None,
    actor: Actor,
    **wanted: Unpack[MemberChanges],
) -> Member:
    """Works on a member in any status."""
    is_own_note = user_id == actor.user_id and wanted.keys() == {"notes_public"}
    attempt = Attempt(Write.EDIT_OWN_NOTE if is_own_note else Write.EDIT_MEMBER, user_id)
    with changing(group, actor, attempt) as change:
        member = get_member(group, user_id)
        check_version(member, if_version)
        changes = differences(member, wanted)
        if "metadata" in changes:
            payload = before_and_after(member, {"metadata": changes["metadata"]})
            change.audit(AuditAction.MEMBER_METADATA_UPDATED, user_id, **payload)
        if notes := {name: value for name, value in changes.items() if name != "metadata"}:
            check_texts(group.game_id, actor, {camel_case(name): note for name, note in notes.items()})
            change.audit(AuditAction.MEMBER_NOTES_UPDATED, user_id, **before_and_after(member, notes))
        if changes:
            save_fields(member, **changes, version=next_version(member, changes))
            change.emit(
                EventType.MEMBER_UPDATED, userId=user_id, memberId=member.id, member=member_wire(member)
            )
    return member
