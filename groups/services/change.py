"""The one way to write: state, audit entries and events, in one transaction under the group's lock.

`groups.services.locks` gives the order of locks.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import orjson
from django.db import transaction
from django.utils.functional import cached_property

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from events.log import new_event, publish
from events.models import Event
from events.types import EventType
from games.actors import Actor, ActorType
from games.models import Player
from games.players import PlayerLock, ensure_player, ensure_players
from groups.models import Group
from groups.rules.attempts import Attempt
from groups.rules.needs import server_only
from groups.rules.policy import Policy
from groups.rules.table import authorize
from groups.services.locks import lock as lock
from groups.services.locks import lock_all as lock_all
from groups.services.locks import lock_game as lock_game
from junjo import clock
from junjo.db.prepared import insert, update
from junjo.errors import VersionConflict
from junjo.http.retrying import pace
from junjo.text import camel_case

EXPIRY = Actor.system("expiry")
# How far a burst may push a group's log ahead of the clock.
MAX_LEAD = timedelta(seconds=2)
# No burst gets this far, so the clock was set back. Waiting that out would stop the group.
_CLOCK_WAS_SET_BACK = timedelta(seconds=30)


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

    def player(self, user_id: str, lock: PlayerLock = PlayerLock.NAMING) -> Player:
        """The player whom the change is about, made on first use. The actor is locked with them, in order."""
        locks = {} if self.actor.user_id is None else {self.actor.user_id: PlayerLock.NAMING}
        players = ensure_players(self.game_id, {**locks, user_id: lock})
        self.acting_player = players.get(self.actor.user_id or "")
        return players[user_id]

    @property
    def accountable_player(self) -> Player | None:
        """The actor, if the write was held to what they may do. Otherwise it is the server's own."""
        return self.acting_player if self.actor.is_acting else None

    def unless_actor_is_named(self, player: Player) -> Player | None:
        """For `by`, in a write that players make for themselves."""
        return None if self.actor.user_id else player

    def audit(
        self, action: AuditAction, target_id: str | None, /, *, by: Player | None = None, **payload: Any
    ) -> None:
        """`by` is a player who acts for themselves; otherwise the change's actor is named."""
        # Time is what ends a grant, even when a later write is the first to notice.
        actor, by = (EXPIRY, None) if payload.get("expired") else (self.actor, by or self.acting_player)
        actor_type, actor_name = (ActorType.PLAYER, by.user_id) if by else actor.credential
        entry = AuditEntry(
            game_id=self.game_id,
            action=action.value,
            actor_id=by.id if by else None,
            actor_user_id=by.junjo_user_id if by else None,
            actor_type=actor_type.value,
            actor_name=actor_name,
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
    def __init__(self, group: Group, actor: Actor, policy: Policy | None = None) -> None:
        super().__init__(group.game_id, actor)
        self.group, self.policy = group, policy or Policy()

    def authorize(self, attempt: Attempt | None) -> None:
        if self.actor.is_acting:
            authorize(self.group, self.policy, str(self.actor.user_id), attempt)

    def _next_position(self) -> tuple[str, int]:
        self.group.last_event_number += 1
        return self.group.id, self.group.last_event_number

    def store(self) -> None:
        if not self._entries and not self._events:
            return
        group = self.group
        pace(self._wait_for_clock().total_seconds())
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

    def _wait_for_clock(self) -> timedelta:
        lead = (self.group.last_audit_at or self.now) - self.now
        if lead > _CLOCK_WAS_SET_BACK:
            return timedelta()
        return min(lead, lead + len(self._entries) * clock.MILLISECOND - MAX_LEAD)


@contextmanager
def changing(
    group: Group, actor: Actor, attempt: Attempt | None = None, *, deleted_too: bool = False
) -> Iterator[GroupChange]:
    """Lock the group and bring `group` up to date. Read whatever else the change depends on inside.

    An actor who acts as a player gets in only if the rules allow `attempt`, and never without one.
    """
    with transaction.atomic():
        change = GroupChange(group, actor, lock(group, deleted_too=deleted_too))
        change.authorize(attempt)
        yield change
        change.store()


@contextmanager
def changing_both(
    first: Group, second: Group, actor: Actor, attempt: Attempt | None = None
) -> Iterator[tuple[GroupChange, GroupChange]]:
    """The attempt is on the first."""
    with transaction.atomic():
        policies = {group.id: lock(group) for group in sorted([first, second], key=lambda group: group.id)}
        ours, theirs = (GroupChange(group, actor, policies[group.id]) for group in (first, second))
        ours.authorize(attempt)
        yield ours, theirs
        ours.store()
        theirs.store()


@contextmanager
def also_changing(group: Group, cause: Change) -> Iterator[GroupChange]:
    """What follows for another group, live or deleted, from a change that was allowed. Lock it beforehand."""
    change = GroupChange(group, cause.actor, lock(group, deleted_too=True))
    yield change
    change.store()


@contextmanager
def changing_game(game_id: str, actor: Actor) -> Iterator[Change]:
    """For a change that belongs to no group. It takes no lock of its own, and judges no acting player."""
    with transaction.atomic():
        change = Change(game_id, actor)
        yield change
        change.store()


def refuse_acting_player(actor: Actor) -> None:
    """For the server's own writes that do not begin with `changing`."""
    if actor.is_acting:
        raise server_only("do this")


def refuse_stale_version(row: Any, if_version: int | None) -> None:
    if if_version not in (None, row.version):
        raise VersionConflict(f"it has been changed since: its version is now {row.version}")


def next_version(row: Any, changes: Mapping[str, Any]) -> int:
    """Compared as JSON, in which 1 is not true."""
    before = {name: getattr(row, name) for name in changes}
    return row.version + (orjson.dumps(before) != orjson.dumps(changes))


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
