"""Removing the rows of a group that is deleted for good. A large one is hidden, and goes in batches."""

import time
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from groups.models import BanRecord, Group, Invitation, JoinRequest, Member
from junjo import clock
from junjo.db.saving import save_fields
from junjo.tombstones import leave_tombstones

BATCH_SIZE = 500
# Long enough for a waiting writer to take SQLite's one write lock.
PAUSE_SECONDS = 0.01

# What a group can hold many of: the owner of the player's list that each is in too, and its order there.
_CONTENTS: dict[Any, tuple[str, str]] = {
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
    _remove_some(group)


def has_gone_groups() -> bool:
    return Group.with_gone.filter(is_gone=True).exists()


def purge_gone_groups() -> None:
    """The group's own row goes last, so a purge that is cut short is taken up again by the next."""
    while has_gone_groups():
        with transaction.atomic():
            if group := Group.with_gone.select_for_update(no_key=True).filter(is_gone=True).first():
                _remove_some(group)
        time.sleep(PAUSE_SECONDS)


def _remove_some(group: Group) -> None:
    room = BATCH_SIZE
    for model, (owner, by) in _CONTENTS.items():
        ids = list(model.objects.filter(group=group).values_list("id", flat=True)[:room])
        rows: QuerySet[Any] = model.objects.filter(id__in=ids)
        leave_tombstones(rows, game="group__game_id", owner=owner, by=by)
        rows.only("id").delete()
        if not (room := room - len(ids)):
            return
    Group.with_gone.filter(id=group.id).delete()
