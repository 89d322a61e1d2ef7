"""Relationships between groups. Each direction is recorded in the log of the group that it starts from."""

from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.texts import check_texts
from groups.models import Group, Relationship
from groups.rules.attempts import Attempt, Write
from groups.services import client_limits
from groups.services.change import GroupChange, changing_both
from groups.services.locks import lock_all
from groups.wire import relationship_wire
from junjo.clock import iso
from junjo.db.expiry import is_in_force
from junjo.db.saving import save_fields
from junjo.errors import BadRequest


def check_different_groups(group_id: str, other_id: str) -> None:
    if group_id == other_id:
        raise BadRequest("a group cannot have a relationship with itself")


class AgreedTerms(NamedTuple):
    proposal_id: str
    metadata: dict[str, Any]
    expires_at: datetime | None
    by_player: bool


def set_relationship(
    group: Group, other: Group, *, type: str, mutual: bool = False, actor: Actor
) -> Relationship:
    """Changing an agreed one's type ends the agreement, and so the other group's half of it."""
    check_different_groups(group.id, other.id)
    attempt = Attempt(Write.RELATE, other=other, mutual=mutual)
    with changing_both(group, other, actor, attempt) as (ours, theirs):
        agreement = group.relationships.filter(other=other, agreed=True)
        breaks_agreement = agreement.exclude(type=type).exists()
        relationship = relate(ours, other, type, mutual=mutual)
        if mutual:
            relate(theirs, group, type, mutual=mutual)
        elif breaks_agreement:
            end_relationship(theirs, group, mutual=False)
    return relationship


def clear_relationship(
    group: Group, other: Group, *, mutual: bool = False, deleted_too: bool = False, actor: Actor
) -> None:
    """Either side ends an agreed one, for both. With `deleted_too`, the other group may be soft-deleted."""
    check_different_groups(group.id, other.id)
    with transaction.atomic():
        lock_all(Group.objects.filter(id__in=[group.id, other.id]))
        is_agreed = group.relationships.filter(other=other, agreed=True).exists()
        attempt = Attempt(Write.RELATE, other=other, mutual=mutual and not is_agreed)
        with changing_both(group, other, actor, attempt, deleted_too=deleted_too) as (ours, theirs):
            end_relationship(ours, other, mutual or is_agreed)
            if mutual or is_agreed:
                end_relationship(theirs, group, mutual=True)


def relate(
    change: GroupChange, other: Group, type: str, *, mutual: bool, terms: AgreedTerms | None = None
) -> Relationship:
    """Set the half that starts from the change's group."""
    existing = _in_force(change, other)
    if existing and existing.type == type and terms is None:
        if existing.set_by_player and not change.actor.is_acting:
            save_fields(existing, set_by_player=False)
        return existing
    if terms is None:  # Otherwise the proposer wrote it.
        check_texts(change.game_id, change.actor, {"type": type})
    payload: dict[str, Any] = {
        "groupAId": change.group.id,
        "groupBId": other.id,
        "type": type,
        "mutual": mutual,
    }
    if terms:
        payload |= {"proposalId": terms.proposal_id, "expiresAt": iso(terms.expires_at)}
    if existing:
        payload["before"] = {"type": existing.type}
    else:
        client_limits.RELATIONSHIPS.check(change, change.group.relationships.all())
    relationship = existing or Relationship(group=change.group, other=other)
    relationship.type, relationship.since, relationship.agreed = type, change.now, terms is not None
    relationship.metadata, relationship.expires_at = (
        (terms.metadata, terms.expires_at) if terms else (None, None)
    )
    relationship.set_by_player = terms.by_player if terms else change.actor.is_acting
    relationship.save()
    change.audit(AuditAction.GROUP_RELATIONSHIP_SET, other.id, **payload)
    change.emit(
        EventType.GROUP_RELATIONSHIP_CHANGED,
        otherGroupId=other.id,
        relationship=relationship_wire(relationship),
    )
    return relationship


def end_relationship(change: GroupChange, other: Group, mutual: bool) -> None:
    if existing := _in_force(change, other):
        _remove(change, existing, mutual=mutual)


def end_expired_relationships(change: GroupChange, *, limit: int) -> None:
    for row in Relationship.with_expired.filter(group=change.group, expires_at__lte=change.now)[:limit]:
        _remove(change, row, mutual=True, expired=True)


def _in_force(change: GroupChange, other: Group) -> Relationship | None:
    """One that has run out is ended here, if the sweep has not come by yet."""
    row = Relationship.with_expired.filter(group=change.group, other=other).first()
    if row is not None and not is_in_force(row.expires_at, change.now):
        _remove(change, row, mutual=True, expired=True)
        return None
    return row


def _remove(change: GroupChange, row: Relationship, *, mutual: bool, **why: Any) -> None:
    row.delete()
    change.audit(
        AuditAction.GROUP_RELATIONSHIP_CLEARED,
        row.other_id,
        groupAId=row.group_id,
        groupBId=row.other_id,
        type=row.type,
        mutual=mutual,
        **why,
    )
    change.emit(EventType.GROUP_RELATIONSHIP_CHANGED, otherGroupId=row.other_id, relationship=None, **why)
