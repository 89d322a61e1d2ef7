"""The events of friends and blocks, for the OpenAPI schema."""

from typing import Literal, NotRequired, TypedDict

from events.wire import EventWire
from junjo.http.wire import Time


class FriendRequestEvent(EventWire):
    type: Literal["friend.request.sent", "friend.request.declined", "friend.request.cancelled"]
    requestId: str
    actorJunjoUserId: str
    targetJunjoUserId: str


class FriendRequestAcceptedEvent(EventWire):
    type: Literal["friend.request.accepted"]
    relationshipId: str
    actorJunjoUserId: str
    targetJunjoUserId: str
    respondedAt: Time


class FriendRemovedEvent(EventWire):
    type: Literal["friend.removed"]
    removedByJunjoUserId: str
    otherJunjoUserId: str


class EndedRequestWire(TypedDict):
    requestId: str
    actorJunjoUserId: str
    targetJunjoUserId: str


class BlockEvent(EventWire):
    type: Literal["friend.blocked", "friend.unblocked"]
    byJunjoUserId: str
    otherJunjoUserId: str
    # What a block has ended, if anything.
    endedFriendship: NotRequired[bool]
    endedRequest: NotRequired[EndedRequestWire]


EVENTS = [FriendRequestEvent, FriendRequestAcceptedEvent, FriendRemovedEvent, BlockEvent]
