"""The one way to write: state, audit entries and events, in one transaction under the group's lock.

Locks are taken in this order: the game's row (if needed), groups by id, then players.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from events.log import new_event, publish
from events.models import Event
from events.types import EventType
from games.actors import Actor
from games.models import Game, Player
from games.players import ensure_player
from groups.models import Group
from junjo import clock
from junjo.db.prepared import Param, Prepared, insert, update
from junjo.errors import NotFound
from junjo.text import camel_case

_LOCKED_GROUP = Prepared(Group.objects.filter(id=Param("id")), lock="NO KEY UPDATE")


class Change:
    """What a service has to tell about a change to a whole game. It is stored when the block ends."""

    def __init__(self, game_id: str, actor: Actor) -> None:
        self.game_id = game_id
        self.actor = actor
        self.now = clock.now()
        self._entries: list[AuditEntry] = []
        self._events: list[Event] = []

    @cached_property
    def acting_player(self) -> Player | None:
        return None if self.actor.user_id is None else ensure_player(self.game_id, self.actor.user_id)

    def audit(
        self, action: AuditAction, target_id: str | None, /, *, by: Player | None = None, **payload: Any
    ) -> None:
        """`by` is a player who acts for themselves; otherwise the change's actor is named."""
        by = by or self.acting_player
        entry = AuditEntry(
            game_id=self.game_id,
            action=action.value,
            actor_id=by.id if by else None,
            actor_user_id=by.junjo_user_id if by else None,
            target_id=target_id,
            payload=payload,
            created_at=self.now,
        )
        self._entries.append(entry)

    def emit(self, event_type: EventType, /, **fields: Any) -> None:
        group_id, number = self._next_position()
        self._events.append(
            new_event(event_type, fields, game_id=self.game_id, group_id=group_id, number=number, at=self.now)
        )

    def _next_position(self) -> tuple[str | None, int | None]:
        return None, None

    def store(self) -> None:
        insert(*self._entries)
        publish(self._events)


class GroupChange(Change):
    def __init__(self, group: Group, actor: Actor) -> None:
        super().__init__(group.game_id, actor)
        self.group = group

    def _next_position(self) -> tuple[str, int]:
        self.group.last_event_number += 1
        return self.group.id, self.group.last_event_number

    def store(self) -> None:
        if not self._entries and not self._events:
            return
        group = self.group
        for entry in self._entries:
            # A millisecond each, even if that runs ahead of the clock.
            if group.last_audit_at is not None:
                entry.created_at = max(entry.created_at, group.last_audit_at + clock.MILLISECOND)
            entry.group_id, group.last_audit_at = group.id, entry.created_at
        super().store()
        update(
            group,
            member_count=group.member_count,
            last_event_number=group.last_event_number,
            last_audit_at=group.last_audit_at,
        )


@contextmanager
def changing(group: Group, actor: Actor, *, deleted_too: bool = False) -> Iterator[GroupChange]:
    """Lock the group and bring `group` up to date. Read whatever else the change depends on inside."""
    with transaction.atomic():
        lock(group, deleted_too=deleted_too)
        change = GroupChange(group, actor)
        yield change
        change.store()


@contextmanager
def changing_both(first: Group, second: Group, actor: Actor) -> Iterator[tuple[GroupChange, GroupChange]]:
    with transaction.atomic():
        for group in sorted([first, second], key=lambda group: group.id):
            lock(group)
        changes = GroupChange(first, actor), GroupChange(second, actor)
        yield changes
        for change in changes:
            change.store()


@contextmanager
def changing_game(game_id: str, actor: Actor) -> Iterator[Change]:
    """For a change that belongs to no group. It takes no lock of its own."""
    with transaction.atomic():
        change = Change(game_id, actor)
        yield change
        change.store()


def lock(group: Group, *, deleted_too: bool = False) -> None:
    current = _LOCKED_GROUP.first(id=group.id)
    if current is None or (current.soft_deleted_at and not deleted_too):
        raise NotFound("group not found")
    vars(group).update(vars(current))


def lock_game(game_id: str) -> None:
    """Only others who ask for this lock wait: ordinary writes go on."""
    list(Game.objects.select_for_update(no_key=True).filter(id=game_id).values_list("id"))


def lock_all(groups: QuerySet[Group]) -> None:
    """Take several groups' locks ahead of changing them, in the order that avoids deadlock."""
    list(groups.select_for_update(no_key=True).order_by("id").values_list("id"))


def differences(row: Any, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """Which of the wanted values are changes. Metadata always is, as the protocol has it."""
    return {
        name: value for name, value in wanted.items() if name == "metadata" or getattr(row, name) != value
    }


def before_and_after(row: Any, changes: dict[str, Any]) -> dict[str, Any]:
    """An audit payload for changes that have not been applied to the row yet."""
    return {
        "before": {camel_case(name): getattr(row, name) for name in changes},
        "after": {camel_case(name): value for name, value in changes.items()},
    }
