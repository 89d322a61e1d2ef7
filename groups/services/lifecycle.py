"""Deleting and restoring groups."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from audit.entries.actions import AuditAction
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from events.types import EventType
from games.actors import Actor
from groups.models import DeletedGroup, Group, Relationship, Status
from groups.rules.attempts import Attempt, Write
from groups.services.change import also_changing, changing, check_not_acting
from groups.services.departure import RESTORE_WINDOW as RESTORE_WINDOW
from groups.services.departure import departing, disband, record_leaving, start_cooldown
from groups.services.hierarchy import move_under
from groups.services.limits import check_name_is_free, check_restore_keeps_policy, members_beyond_limit
from groups.services.locks import lock_game, lock_growing
from groups.services.properties import check_properties_are_free
from groups.services.purging import discard
from groups.services.relationships import end_relationship
from groups.wire import group_wire
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import NotFound, RestoreWindowExpired
from junjo.jobs import Steps, job_kind
from junjo.models import Job


def soft_delete_group(group: Group, *, actor: Actor) -> Group:
    with changing(group, actor, Attempt(Write.DELETE_GROUP), deleted_too=True) as change:
        if group.soft_deleted_at is None:
            disband(change, by_owner=actor.is_acting)
            if owner := change.accountable_player:
                start_cooldown(change, owner.id)
        elif group.deleted_by_owner and not actor.is_acting:
            save_fields(group, deleted_by_owner=False)  # The server wants it gone too.
    return group


def restore_group(group: Group, *, actor: Actor) -> Group:
    """Members who have meanwhile reached the policy's limit elsewhere come back as having left.

    A player is refused where that would get round the policy. If the server's restore leaves nobody in a
    group that disbands when empty, it is deleted again.
    """
    with changing(group, actor, Attempt(Write.RESTORE_GROUP), deleted_too=True) as change:
        if group.soft_deleted_at is not None:
            if _is_overdue(group, change.now):
                raise RestoreWindowExpired(f"the group was deleted more than {RESTORE_WINDOW.days} days ago")
            check_name_is_free(group, change.policy, group.name)
            check_properties_are_free(group)
            beyond_limit = members_beyond_limit(change)
            if actor.is_acting:
                check_restore_keeps_policy(change, beyond_limit)
            change.audit(
                AuditAction.GROUP_RESTORED, group.id, previousSoftDeletedAt=clock.iso(group.soft_deleted_at)
            )
            save_fields(group, soft_deleted_at=None, deleted_by_owner=False, updated_at=change.now)
            change.emit(EventType.GROUP_UPDATED, group=group_wire(group))
            # The owner last, so that the successor is one who stays.
            for member in sorted(beyond_limit, key=lambda member: member.user_id == group.owner_user_id):
                with departing(change, member, Status.LEFT, cools=False, disbands=False):
                    record_leaving(change, member)
            if change.policy.disband_when_empty and group.member_count == 0:
                disband(change)
    return group


def hard_delete_group(group: Group, *, only_if_overdue: bool = False, actor: Actor) -> None:
    """Remove the group and all that it holds. Its audit entries and events stay."""
    check_not_acting(actor)
    with transaction.atomic():
        lock_game(group.game_id)
        locked = lock_growing(lambda: [group.id, *_dependants(group)])
        with changing(group, actor, deleted_too=True) as change:
            if only_if_overdue and not _is_overdue(group, change.now):
                raise NotFound("the group was restored just in time")
            change.audit(AuditAction.GROUP_DELETED, group.id, kind="hard")
            if group.soft_deleted_at is None:
                change.emit(EventType.GROUP_DELETED)
            for other in (other for other in locked if other.id != group.id):
                with also_changing(other, change) as dependant:
                    if other.parent_id == group.id:
                        move_under(dependant, None)
                    end_relationship(dependant, group, mutual=False)
        DeletedGroup.objects.create(
            id=group.id, game_id=group.game_id, name=group.name, kind=group.kind, deleted_at=change.now
        )
        discard(group)


def _overdue_groups() -> QuerySet[Group]:
    return Group.objects.filter(soft_deleted_at__lt=clock.now() - RESTORE_WINDOW)


@job_kind("group-sweep", games=lambda: _overdue_groups().values_list("game_id", flat=True).distinct())
def sweep_deleted_groups(job: Job) -> Steps:
    """Hard-delete the groups that can no longer be restored."""
    actor = Actor.system("group-sweep")
    while batch := list(_overdue_groups().filter(game_id=job.game_id).defer("metadata")[:100]):
        for group in batch:
            about: dict[str, Any] = {"game_id": group.game_id, "groupId": group.id}
            with (
                suppress(NotFound),
                recorded(actor, OperationAction.GROUP_PURGE, "group", group.name, **about),
            ):
                hard_delete_group(group, only_if_overdue=True, actor=actor)
            yield None


def _dependants(group: Group) -> list[str]:
    """The groups that name this one: its children, and those that have a relationship with it."""
    related = Relationship.objects.filter(other=group).values_list("group_id")
    return list(Group.objects.filter(parent=group).values_list("id", flat=True).union(related))


def _is_overdue(group: Group, now: datetime) -> bool:
    return group.soft_deleted_at is not None and group.soft_deleted_at < now - RESTORE_WINDOW
