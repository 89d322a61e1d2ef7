"""What all events share, for the OpenAPI schema. Each app describes its own events in `event_wire`."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

from junjo.http.wire import Component, Time

AnyEvent = Annotated[dict[str, Any], Component("Event")]


class EventWire(TypedDict):
    id: str
    gameId: str
    occurredAt: Time


class WebhookTestEvent(EventWire):
    type: Literal["webhook.test"]


class StreamNoticeEvent(EventWire):
    """Only in streams: it has opened, or it could not replay all that was missed."""

    type: Literal["stream.ready", "stream.reset"]
    groupId: NotRequired[str]


EVENTS = [WebhookTestEvent, StreamNoticeEvent]
