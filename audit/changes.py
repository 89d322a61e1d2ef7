"""The record of a write: its audit entries and events, stored in the transaction that makes it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils.functional import cached_property

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from events.log import new_event, publish
from events.models import Event
from events.types import EventType
from events.webhooks.queue import Endpoints
from events.wire import event_actor
from games.actors import Actor, ActorType
from games.models import Player
from games.players import PlayerLock, ensure_player, ensure_players
from junjo import clock
from junjo.db.saving import insert

EXPIRY = Actor.system("expiry")


class Change:
    """What a service records about a change to a whole game. It is stored when the block ends."""

    def __init__(self, game_id: str, actor: Actor) -> None:
        self.game_id = game_id
        self.actor = actor
        self.now = clock.now()
        self.endpoints: Endpoints | None = None
        self._entries: list[AuditEntry] = []
        self._events: list[Event] = []
        self._last_audited: tuple[ActorType, str | None] | None = None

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
        self._last_audited = actor_type, actor_name

    def emit(self, event_type: EventType, /, **fields: Any) -> dict[str, Any]:
        """Returns the event. It names the same actor as the audit entry that came just before it, if any."""
        group_id, number = self._next_position()
        if self._last_audited is None:
            _ = self.acting_player  # Locked, so that an erasure cannot leave their id in the event.
        fields["actor"], self._last_audited = event_actor(*self._last_audited or self.actor.named), None
        self._events.append(
            new_event(event_type, fields, game_id=self.game_id, group_id=group_id, number=number, at=self.now)
        )
        return self._events[-1].body

    def _next_position(self) -> tuple[str | None, int | None]:
        return None, None

    def store(self) -> None:
        insert(*self._entries)
        publish(self._events, self.endpoints)


@contextmanager
def changing_game(game_id: str, actor: Actor) -> Iterator[Change]:
    """For a change that belongs to no group. It takes no lock of its own, and judges no acting player."""
    with transaction.atomic():
        change = Change(game_id, actor)
        yield change
        change.store()
