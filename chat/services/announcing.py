"""A message's events. They take no number in the group, whose own stream therefore does not carry them."""

from datetime import datetime
from typing import Any

from chat.models import Message
from chat.wire import message_wire, without_text
from events.log import new_event, publish
from events.types import EventType
from events.wire import event_actor
from games.actors import Actor
from junjo import clock


def announce_created(message: Message, actor: Actor) -> None:
    fields = {"message": without_text(message_wire(message))}
    _publish(EventType.MESSAGE_CREATED, fields, message, actor, message.created_at)


def announce_deleted(message: Message, actor: Actor) -> None:
    fields = {
        "messageId": message.id,
        "channel": message.channel,
        "userId": message.user_id,
        "toUserId": message.to_user_id,
    }
    _publish(EventType.MESSAGE_DELETED, fields, message, actor, clock.now())


def _publish(
    event_type: EventType, fields: dict[str, Any], message: Message, actor: Actor, at: datetime
) -> None:
    fields["actor"] = event_actor(*actor.named)
    publish(
        [
            new_event(
                event_type, fields, game_id=message.game_id, group_id=message.group_id, number=None, at=at
            )
        ]
    )
