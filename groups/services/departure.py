"""Going out of a group. Every way out passes `departing`, so succession and cooldowns cannot be missed."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, Unpack

from audit.entries.actions import AuditAction
from events.types import EventType
from games.models import Player
from groups.models import Departure, Member, Status
from groups.queries.member_lists import next_in_line
from groups.rules.policy import OwnerLeaves
from groups.services.change import GroupChange
from groups.services.ownership import pass_ownership
from groups.services.revocation import revoke_addressed_to, revoke_made_in_group
from groups.services.status import StatusFields, set_status
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import OwnerMustHandOver

RESTORE_WINDOW = timedelta(days=7)


def leave(change: GroupChange, member: Member) -> None:
    """By the player's own choice, which the policy may deny an owner."""
    is_owner = member.user_id == change.group.owner_user_id
    if is_owner and change.policy.owner_leaves == OwnerLeaves.REFUSE and change.group.member_count > 1:
        raise OwnerMustHandOver("the owner must hand the group over before leaving it")
    with departing(change, member, Status.LEFT):
        record_leaving(change, member, by=None if change.actor.user_id else member.player)


def kick(change: GroupChange, member: Member, reason: str | None) -> None:
    with departing(change, member, Status.KICKED):
        change.audit(AuditAction.MEMBER_KICKED, member.user_id, memberId=member.id, reason=reason)
        change.emit(
            EventType.MEMBER_LEFT, userId=member.user_id, memberId=member.id, reason="kicked", note=reason
        )


def record_leaving(change: GroupChange, member: Member, *, by: Player | None = None, **fields: Any) -> None:
    change.audit(AuditAction.MEMBER_LEFT, member.user_id, by=by, memberId=member.id, reason="left")
    change.emit(EventType.MEMBER_LEFT, userId=member.user_id, memberId=member.id, reason="left", **fields)


@contextmanager
def departing(
    change: GroupChange,
    member: Member,
    status: Status,
    *,
    cools: bool = True,
    disbands: bool = True,
    **fields: Unpack[StatusFields],
) -> Iterator[None]:
    """Give the member a status other than active. Tell of it inside; what follows from it comes after."""
    group, was_active = change.group, member.is_active
    fields["left_at"] = member.left_at or change.now
    set_status(change, member, status, **fields)
    yield
    if status != Status.LEFT:
        revoke_made_in_group(change, member)
    if not was_active:
        return
    if status != Status.LEFT:
        revoke_addressed_to(change, member.user_id)  # One that was sent while they were in.
    if member.user_id == group.owner_user_id:
        pass_ownership(change, member, next_in_line(group), via="succession")
    # A deleted group holds no one, so going out of it starts nothing.
    if group.soft_deleted_at is None:
        if cools:
            start_cooldown(change, member.player_id)
        if disbands and change.policy.disband_when_empty and group.member_count == 0:
            disband(change)


def start_cooldown(change: GroupChange, player_id: str) -> None:
    if change.policy.cooldown:
        Departure.objects.bulk_create(
            [Departure(player_id=player_id, kind=change.group.kind, left_at=change.now)],
            update_conflicts=True,
            unique_fields=["player", "kind"],
            update_fields=["left_at"],
        )


def disband(change: GroupChange, *, by_owner: bool = False) -> None:
    """Soft-delete the group. Its members stay as they are, for a restore."""
    save_fields(change.group, soft_deleted_at=change.now, deleted_by_owner=by_owner, updated_at=change.now)
    change.audit(
        AuditAction.GROUP_DELETED,
        change.group.id,
        kind="soft",
        softDeletedAt=clock.iso(change.now),
        retentionDays=RESTORE_WINDOW.days,
    )
    change.emit(EventType.GROUP_DELETED)
