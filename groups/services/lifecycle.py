"""Deleting and restoring groups."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q

from audit.entries.actions import AuditAction
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from events.types import EventType
from games.actors import Actor
from groups.models import DeletedGroup, Group
from groups.services.change import changing, lock_all, lock_game
from groups.wire import group_wire
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import NotFound, RestoreWindowExpired

RESTORE_WINDOW = timedelta(days=7)


def soft_delete_group(group: Group, *, actor: Actor) -> Group:
    with changing(group, actor, deleted_too=True) as change:
        if group.soft_deleted_at is None:
            save_fields(group, soft_deleted_at=change.now, updated_at=change.now)
            change.audit(
                AuditAction.GROUP_DELETED,
                group.id,
                kind="soft",
                softDeletedAt=clock.iso(change.now),
                retentionDays=RESTORE_WINDOW.days,
            )
            change.emit(EventType.GROUP_DELETED)
    return group


def restore_group(group: Group, *, actor: Actor) -> Group:
    with changing(group, actor, deleted_too=True) as change:
        if group.soft_deleted_at is not None:
            if _is_overdue(group, change.now):
                raise RestoreWindowExpired(f"the group was deleted more than {RESTORE_WINDOW.days} days ago")
            change.audit(
                AuditAction.GROUP_RESTORED, group.id, previousSoftDeletedAt=clock.iso(group.soft_deleted_at)
            )
            save_fields(group, soft_deleted_at=None, updated_at=change.now)
            change.emit(EventType.GROUP_UPDATED, group=group_wire(group))
    return group


def hard_delete_group(group: Group, *, only_if_overdue: bool = False, actor: Actor) -> None:
    """Remove the group and all that it holds. Its audit entries and events stay."""
    with transaction.atomic():
        lock_game(group.game_id)
        # Its children are about to lose their parent, so they are locked too.
        lock_all(Group.objects.filter(Q(id=group.id) | Q(parent_id=group.id)))
        with changing(group, actor, deleted_too=True) as change:
            if only_if_overdue and not _is_overdue(group, change.now):
                raise NotFound("the group was restored just in time")
            change.audit(AuditAction.GROUP_DELETED, group.id, kind="hard")
            if group.soft_deleted_at is None:
                change.emit(EventType.GROUP_DELETED)
        DeletedGroup.objects.create(
            id=group.id, game_id=group.game_id, name=group.name, deleted_at=change.now
        )
        Group.objects.filter(id=group.id).delete()


def sweep_deleted_groups() -> None:
    """Hard-delete the groups that can no longer be restored."""
    actor = Actor.system("group-sweep")
    overdue = Group.objects.filter(soft_deleted_at__lt=clock.now() - RESTORE_WINDOW)
    while batch := list(overdue[:100]):
        for group in batch:
            entry = recorded(
                actor,
                OperationAction.GROUP_PURGE,
                "group",
                group.name,
                game_id=group.game_id,
                groupId=group.id,
            )
            with suppress(NotFound), entry:
                hard_delete_group(group, only_if_overdue=True, actor=actor)


def _is_overdue(group: Group, now: datetime) -> bool:
    return group.soft_deleted_at is not None and group.soft_deleted_at < now - RESTORE_WINDOW
