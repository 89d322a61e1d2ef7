"""Writing events."""

import secrets
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from events.models import Event
from events.player_rules import address_columns
from events.streams.games import GAME_EVENTS
from events.streams.groups import GROUP_EVENTS
from events.streams.wakeups import announce_all
from events.types import EventType
from events.webhooks.queue import Endpoints, queue_deliveries
from junjo.clock import iso
from junjo.db.saving import insert


def new_event_id(at: datetime) -> str:
    # 24 hex digits, as the protocol has it. The time comes first to keep the index compact.
    return f"{int(at.timestamp() * 1000):012x}{secrets.token_hex(6)}"


def new_event(
    event_type: EventType,
    fields: dict[str, Any],
    *,
    game_id: str,
    group_id: str | None,
    number: int | None,
    at: datetime,
) -> Event:
    event_id = new_event_id(at)
    head = {"id": event_id, "type": event_type.value, "gameId": game_id}
    if group_id is not None:
        head["groupId"] = group_id
    body = {**head, "occurredAt": iso(at), **fields}
    return Event(
        event_id=event_id,
        game_id=game_id,
        group_id=group_id,
        number=number,
        type=event_type.value,
        body=body,
        created_at=at,
        **address_columns(body),
    )


def publish(events: Sequence[Event], endpoints: Endpoints | None = None) -> None:
    """Store one game's events, queue their webhooks and wake their streams, in the change's transaction."""
    if events:
        insert(*events)
        queue_deliveries(events, endpoints)
        groups = {(GROUP_EVENTS.name, event.group_id) for event in events if event.group_id and event.number}
        announce_all([(GAME_EVENTS.name, events[0].game_id), *groups])
