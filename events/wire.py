"""What all events share, for the OpenAPI schema. Each app describes its own events in `event_wire`."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

from games.actors import ActorType
from junjo.http.wire import Component, Time

AnyEvent = Annotated[dict[str, Any], Component("Event")]


class ActorWire(TypedDict):
    type: ActorType
    name: str | None


def event_actor(actor_type: ActorType, name: str | None) -> Any:
    """Every reader of events holds a key or a token, so an operator's name is never stored in one."""
    return {"type": actor_type.value, "name": None if actor_type is ActorType.OPERATOR else name}


class EventWire(TypedDict):
    id: str
    gameId: str
    occurredAt: Time
    # Events that an earlier release stored lack it.
    actor: NotRequired[ActorWire | None]


class WebhookTestEvent(EventWire):
    type: Literal["webhook.test"]


class StreamNoticeEvent(EventWire):
    """Only in streams: it has opened, or it could not replay all that was missed."""

    type: Literal["stream.ready", "stream.reset"]
    groupId: NotRequired[str]


EVENTS = [WebhookTestEvent, StreamNoticeEvent]
