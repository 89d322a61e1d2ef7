"""The events of chat, for the OpenAPI schema."""

from typing import Literal, NotRequired

from chat.wire import MessageWire
from events.wire import EventWire


class MessageCreatedEvent(EventWire):
    type: Literal["message.created"]
    groupId: NotRequired[str]
    message: MessageWire


class MessageDeletedEvent(EventWire):
    type: Literal["message.deleted"]
    groupId: NotRequired[str]
    messageId: str
    channel: str | None
    userId: str | None
    toUserId: str | None


EVENTS = [MessageCreatedEvent, MessageDeletedEvent]
