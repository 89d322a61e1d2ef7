from typing import Any, NotRequired, TypedDict

from chat.models import Message
from junjo.clock import iso
from junjo.http.wire import Time
from players.wire import ProfileWire


class MessageWire(TypedDict):
    id: str
    groupId: str | None
    channel: str | None
    userId: str | None
    toUserId: str | None
    # Null only where a message that has been deleted since is told of again.
    text: str | None
    data: dict[str, Any] | None
    createdAt: Time
    profile: NotRequired[ProfileWire | None]


class ChannelWire(TypedDict):
    name: str
    canWrite: bool
    unread: int


class ConversationWire(TypedDict):
    otherUserId: str
    lastMessage: MessageWire
    unread: int
    profile: NotRequired[ProfileWire | None]


def message_wire(message: Message) -> MessageWire:
    return {
        "id": message.id,
        "groupId": message.group_id,
        "channel": message.channel,
        "userId": message.user_id,
        "toUserId": message.to_user_id,
        "text": message.text,
        "data": message.data,
        "createdAt": iso(message.created_at),
    }


def without_text(wire: MessageWire) -> MessageWire:
    """The form in which a message is stored anywhere but in its own row."""
    return {**wire, "text": None, "data": None}
