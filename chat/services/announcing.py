"""A message's events. They take no number in the group, whose own stream therefore does not carry them."""

from datetime import datetime
from typing import Any

from chat.models import Message
from chat.wire import message_wire, without_text
from events.log import new_event, publish
from events.models import Event
from events.types import EventType
from events.webhooks.queue import Endpoints
from events.wire import event_actor
from games.actors import Actor
from junjo import clock


def announce_created(message: Message, actor: Actor, endpoints: Endpoints | None = None) -> None:
    fields = {"message": without_text(message_wire(message))}
    publish([_event(EventType.MESSAGE_CREATED, fields, message, actor, message.created_at)], endpoints)


def announce_deleted(message: Message, actor: Actor) -> None:
    fields = {
        "messageId": message.id,
        "channel": message.channel,
        "userId": message.user_id,
        "toUserId": message.to_user_id,
    }
    publish([_event(EventType.MESSAGE_DELETED, fields, message, actor, clock.now())])


def _event(
    event_type: EventType, fields: dict[str, Any], message: Message, actor: Actor, at: datetime
) -> Event:
    fields["actor"] = event_actor(*actor.named)
    return new_event(
        event_type, fields, game_id=message.game_id, group_id=message.group_id, number=None, at=at
    )
