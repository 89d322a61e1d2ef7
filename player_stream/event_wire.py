"""The events of this app, for the OpenAPI schema."""

from typing import Any, Literal, NotRequired, TypedDict

from events.wire import EventWire
from junjo.http.wire import Time
from players.wire import ProfileWire


class NoticeEvent(EventWire):
    """It has either `userId` or `groupId`."""

    type: Literal["notice"]
    userId: NotRequired[str]
    groupId: NotRequired[str]
    code: str
    data: dict[str, Any] | None


class _Unstored(TypedDict):
    gameId: str
    occurredAt: Time


class PresenceChangedEvent(_Unstored):
    """Only on the SSE form of a player's stream. It is neither stored nor replayed."""

    type: Literal["presence.changed"]
    userId: str
    online: bool


class ProfileUpdatedEvent(_Unstored):
    """Only on the SSE form of a player's stream. It is neither stored nor replayed."""

    type: Literal["profile.updated"]
    profile: ProfileWire


EVENTS = [NoticeEvent, PresenceChangedEvent, ProfileUpdatedEvent]
