"""Removing the rows of a group that is deleted for good. A large one is hidden, and goes in batches."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet

from groups.models import (
    BanRecord,
    Grant,
    Group,
    Invitation,
    JoinRequest,
    Member,
    Override,
    Proposal,
    Role,
    RoleAssignment,
)
from groups.services.deleted_memberships import remember_active
from groups.services.proposals import leave_proposal_tombstones
from junjo import clock
from junjo.db.batches import BATCH_BYTES, delete_in_steps, sized_keys
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from junjo.tombstones import leave_tombstones

# A group with no more rows than this goes in the transaction that deletes it.
BATCH_SIZE = 500

# A higher app adds a function from a group's id to the rows that it holds for that group.
GROUP_CONTENTS: list[Callable[[str], list[QuerySet[Any]]]] = []

_GONE = Group.with_gone.filter(is_gone=True)
# For rows that are in a paged list: that list's owner, and its order.
_LISTED: dict[Any, tuple[str, str]] = {
    Invitation: ("group_id", "created_at"),
    JoinRequest: ("player_id", "created_at"),
    BanRecord: ("player_id", "event_at"),
    Member: ("player_id", "joined_at"),
}


def discard(group: Group) -> None:
    """Call it under the group's lock. From the commit on, no read finds the group."""
    leave_tombstones(Group.objects.filter(id=group.id), game="game_id", owner="game_id")
    group.relationships.all().delete()
    save_fields(group, is_gone=True, soft_deleted_at=group.soft_deleted_at or clock.now(), parent=None)
    if _is_small(group):
        for rows in _contents(group.id):
            _leave_tombstones(rows)
        for find in GROUP_CONTENTS:
            for rows in find(group.id):
                rows.delete()
        Group.with_gone.filter(id=group.id).delete()


def has_gone_groups() -> bool:
    return _GONE.exists()


@job_kind("group-purge", games=lambda: _GONE.values_list("game_id", flat=True).distinct())
def purge_gone_groups(job: Job) -> Steps:
    """The group's own row goes last, so a purge that is cut short is taken up again by the next."""
    while group_id := _GONE.filter(game_id=job.game_id).values_list("id", flat=True).first():
        for rows in _contents(group_id):
            yield from delete_in_steps(rows, job, before=_leave_tombstones)
        _GONE.filter(id=group_id).delete()
        yield None


def _contents(group_id: str) -> list[QuerySet[Any]]:
    """What a group can hold many of, in an order in which no row takes many others with it."""
    return [
        *(rows for find in GROUP_CONTENTS for rows in find(group_id)),
        RoleAssignment.with_expired.filter(role__group_id=group_id),
        Override.with_expired.filter(member__group_id=group_id),
        Grant.objects.filter(role__group_id=group_id),
        Proposal.objects.filter(from_group_id=group_id),
        Proposal.objects.filter(to_group_id=group_id),
        *(model.objects.filter(group_id=group_id) for model in (Role, *_LISTED)),
    ]


def _is_small(group: Group) -> bool:
    sizes: list[int] = []
    # Members first, since only once they are known to be few is it cheap to look for their overrides.
    for rows in reversed(_contents(group.id)):
        if rows[BATCH_SIZE - len(sizes) :].exists():
            return False
        sizes += [size for _, size in sized_keys(rows)]
    return sum(sizes) <= BATCH_BYTES


def _leave_tombstones(rows: QuerySet[Any]) -> None:
    if rows.model is Member:
        remember_active(rows)
    if rows.model is Proposal:
        leave_proposal_tombstones(rows)
    if rows.model in _LISTED:
        owner, by = _LISTED[rows.model]
        leave_tombstones(rows, game="group__game_id", owner=owner, by=by)
