import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from channels.exceptions import StopConsumer
from channels.generic.http import AsyncHttpConsumer

from events.streams.feed import LongPoll, Subscription
from events.streams.links import Link, link_behind
from events.streams.poller import Poller
from events.streams.subscriber import Subscriber
from junjo.metrics import OPEN_STREAMS
from junjo.server.context import Message, Receive, Send


class StreamConsumer(AsyncHttpConsumer):
    """The body of one stream. The request has been read and the headers sent."""

    channel_layer_alias = None
    # How long a client may leave what it was sent unacknowledged. With None, the system decides.
    unacknowledged_seconds: int | None = None

    def __init__(self, hub: Any, subscription: Subscription) -> None:
        super().__init__()
        self.hub = hub
        self.is_poll = subscription["Content-Type"] == "application/json"
        self.subscriber = self.subscriber_for(subscription, self._send_frames)

    def subscriber_for(self, subscription: Any, send: Callable[[bytes], Awaitable[None]]) -> Subscriber:
        return (Poller if isinstance(subscription, LongPoll) else Subscriber)(subscription, send)

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        # A poll ends like any response, and its connection serves the next.
        self.link = Link() if self.is_poll else link_behind(send)
        if self.unacknowledged_seconds:
            self.link.give_up_after(self.unacknowledged_seconds)
        async with asyncio.TaskGroup() as tasks:
            streaming = tasks.create_task(self._stream())
            await super().__call__(scope, receive, send)
            streaming.cancel()

    async def dispatch(self, message: Message) -> None:
        # Channels' own would hop to a thread, to close database connections that a stream never has.
        if message["type"] == "http.disconnect":
            raise StopConsumer

    async def _stream(self) -> None:
        with self.hub.serving(self.subscriber), OPEN_STREAMS.track_inprogress():
            async with asyncio.TaskGroup() as tasks:
                writing = tasks.create_task(self.subscriber.write_forever())
                last_frame = await self.subscriber.ended
                writing.cancel()
        if not self.link.is_backed_up:
            self.link.release()
            await self.send_body(last_frame)
        if self.link.is_backed_up:
            self.link.abort()

    async def _send_frames(self, frames: bytes) -> None:
        await self.link.writable()
        await self.send_body(frames, more_body=True)
