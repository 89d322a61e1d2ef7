"""Relationships between groups. Each direction is recorded in the log of the group that it starts from."""

from typing import Any

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Group, Relationship
from groups.rules.attempts import Attempt, Write
from groups.services import client_limits
from groups.services.change import GroupChange, changing_both
from groups.wire import relationship_wire
from junjo.db.saving import save_fields
from junjo.errors import BadRequest


def check_different_groups(group_id: str, other_id: str) -> None:
    if group_id == other_id:
        raise BadRequest("a group cannot have a relationship with itself")


def set_relationship(
    group: Group, other: Group, *, type: str, mutual: bool = False, actor: Actor
) -> Relationship:
    check_different_groups(group.id, other.id)
    with changing_both(group, other, actor, Attempt(Write.RELATE, other=other, mutual=mutual)) as (
        ours,
        theirs,
    ):
        relationship = _set(ours, other, type, mutual)
        if mutual:
            _set(theirs, group, type, mutual)
    return relationship


def clear_relationship(
    group: Group, other: Group, *, mutual: bool = False, deleted_too: bool = False, actor: Actor
) -> None:
    """With `deleted_too`, the other group may be soft-deleted."""
    check_different_groups(group.id, other.id)
    attempt = Attempt(Write.RELATE, other=other, mutual=mutual)
    with changing_both(group, other, actor, attempt, deleted_too=deleted_too) as (ours, theirs):
        end_relationship(ours, other, mutual)
        if mutual:
            end_relationship(theirs, group, mutual)


def _set(change: GroupChange, other: Group, type: str, mutual: bool) -> Relationship:
    existing = change.group.relationships.filter(other=other).first()
    if existing and existing.type == type:
        if existing.set_by_player and not change.actor.is_acting:
            save_fields(existing, set_by_player=False)
        return existing
    payload: dict[str, Any] = {
        "groupAId": change.group.id,
        "groupBId": other.id,
        "type": type,
        "mutual": mutual,
    }
    if existing:
        payload["before"] = {"type": existing.type}
    else:
        client_limits.RELATIONSHIPS.check(change, change.group.relationships.all())
    relationship = existing or Relationship(group=change.group, other=other)
    relationship.type, relationship.since = type, change.now
    relationship.set_by_player = change.actor.is_acting
    relationship.save()
    change.audit(AuditAction.GROUP_RELATIONSHIP_SET, other.id, **payload)
    change.emit(
        EventType.GROUP_RELATIONSHIP_CHANGED,
        otherGroupId=other.id,
        relationship=relationship_wire(relationship),
    )
    return relationship


def end_relationship(change: GroupChange, other: Group, mutual: bool) -> None:
    if existing := change.group.relationships.filter(other=other).first():
        existing.delete()
        change.audit(
            AuditAction.GROUP_RELATIONSHIP_CLEARED,
            other.id,
            groupAId=change.group.id,
            groupBId=other.id,
            type=existing.type,
            mutual=mutual,
        )
        change.emit(EventType.GROUP_RELATIONSHIP_CHANGED, otherGroupId=other.id, relationship=None)
