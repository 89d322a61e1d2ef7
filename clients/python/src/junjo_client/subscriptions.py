"""Events as they happen, over connections that come and go."""

import logging
import socket
import threading
from collections.abc import AsyncIterator, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

import httpx
from httpx_sse import EventSource, ServerSentEvent

from junjo_client._attempts import FOREIGN_CODES, PASSING_STATUSES, Attempts, Config, delay
from junjo_client._calls import Call
from junjo_client._closing import Closing
from junjo_client.errors import JunjoError
from junjo_client.events import Event, parse_event

logger = logging.getLogger("junjo_client")

Failure = JunjoError | httpx.RequestError


@dataclass(frozen=True)
class Topic:
    path: str
    last_event_id: str | None
    heartbeat_timeout: float
    query: dict[str, Any] = field(default_factory=dict)


class _Stream:
    """Everything but the waiting, which each kind of subscription does its own way."""

    def __init__(self, config: Config, topic: Topic) -> None:
        self.last_event_id = topic.last_event_id
        """Pass this to a later `subscribe` to go on after the last event that this one gave out."""
        self._topic = topic
        self._attempts = Attempts(config, Call("GET", topic.path, parse_event, topic.query))
        self._response: httpx.Response | None = None
        self._has_connected = self._closed = False
        self._failures = 0

    @property
    def cursor(self) -> str | None:
        """`last_event_id`, by the name that the game's feed has for it."""
        return self.last_event_id

    def _request(self, http: httpx.Client | httpx.AsyncClient) -> httpx.Request:
        request = self._attempts.request(http)
        request.headers["accept"] = "text/event-stream"
        if self.last_event_id:
            request.headers["last-event-id"] = self.last_event_id
        return request

    def _accept(self, response: httpx.Response) -> None:
        if not response.is_success:
            raise self._attempts.refusal(response)
        if not _is_stream(response):
            raise self._attempts.misfit(response, "it is not an event stream")
        # The headers had the timeout of any call. httpx looks this up again when it starts on the body.
        response.request.extensions["timeout"]["read"] = self._topic.heartbeat_timeout
        # The position stands in for an event's id until the first one comes.
        self.last_event_id = self.last_event_id or response.headers.get("x-junjo-stream-position")
        self._response, self._has_connected, self._failures = response, True, 0

    def _event_in(self, frame: ServerSentEvent) -> Event | None:
        self.last_event_id = frame.id or self.last_event_id
        if not frame.data:
            return None
        try:
            return parse_event(frame.json())
        except (TypeError, ValueError) as problem:
            logger.warning("passed over frame %r, which is not an event: %s", frame.id, problem)
            return None

    def _delay_after(self, failure: Failure | None) -> float:
        """The first connection gives up like any call. Later ones go on until Junjo itself refuses."""
        if self._closed:
            return 0
        if failure and not self._has_connected:
            return self._attempts.delay_after(failure)
        if isinstance(failure, JunjoError) and _is_final(failure):
            raise failure
        self._failures += 1
        logger.log(
            logging.INFO if self._failures == 1 else logging.WARNING,
            "reconnecting to %s after %r",
            self._topic.path,
            failure or "its end",
        )
        return min(delay(failure, self._failures), max(1, self._attempts.config.max_retry_after))

    def _hang_up(self) -> None:
        """Closing a socket would not wake a reader that is waiting on it; shutting it down does."""
        self._closed = True
        response = self._response
        if response and not response.is_closed and response.http_version == "HTTP/1.1":
            _shut_down(response.extensions.get("network_stream"))


def _shut_down(network_stream: Any) -> None:
    with suppress(AttributeError, OSError):
        network_stream.get_extra_info("socket").shutdown(socket.SHUT_RDWR)


def _is_final(error: JunjoError) -> bool:
    return error.status not in PASSING_STATUSES and error.code not in FOREIGN_CODES


def _is_stream(response: httpx.Response) -> bool:
    content_type: str = response.headers.get("content-type", "")
    return response.is_success and content_type.startswith("text/event-stream")


class Subscription(_Stream):
    """An endless iterator of events, connected from the start. Any thread may `close` it."""

    def __init__(self, config: Config, http: httpx.Client, topic: Topic) -> None:
        super().__init__(config, topic)
        self._http = http
        self._closing = threading.Event()
        self._frames: Iterator[ServerSentEvent] = iter(())
        # The connection of a request that still waits for its response.
        self._opening: Any = None
        self._connect()

    def _connect(self) -> None:
        while not self._closed:
            try:
                response = self._send()
                self._accept(response)
                self._frames = EventSource(response).iter_sse()
                break
            except (JunjoError, httpx.RequestError) as failure:
                self._closing.wait(self._delay_after(failure))
        if self._closed:
            self.close()

    def _send(self) -> httpx.Response:
        request = self._request(self._http)
        request.extensions["trace"] = self._note_connection
        try:
            response = self._http.send(request, stream=True)
            if not _is_stream(response):
                response.read()
            return response
        finally:
            self._opening = None

    def _note_connection(self, step: str, details: dict[str, Any]) -> None:
        if step.endswith((".connect_tcp.complete", ".start_tls.complete")):
            self._opening = details["return_value"]
        elif step.startswith("http2."):  # Other requests share that connection.
            self._opening = None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        while not self._closed:
            failure = None
            try:
                for frame in self._frames:
                    if event := self._event_in(frame):
                        return event
            except httpx.RequestError as error:
                failure = error
            except httpx.StreamClosed:
                break
            self._closing.wait(self._delay_after(failure))
            self._connect()
        raise StopIteration

    def close(self) -> None:
        self._hang_up()
        _shut_down(self._opening)
        self._closing.set()
        if self._response:
            self._response.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class AsyncSubscription(_Stream):
    """An endless async iterator of events. It connects at `async with`, `await` or the first read."""

    def __init__(self, config: Config, http: httpx.AsyncClient, topic: Topic) -> None:
        super().__init__(config, topic)
        self._http = http
        self._frames: AsyncIterator[ServerSentEvent] | None = None
        self._closing = Closing()

    async def _connect(self) -> Self:
        while not self._closed and self._frames is None:
            try:
                with self._closing.cuts_short():
                    response = await self._http.send(self._request(self._http), stream=True)
                    if not _is_stream(response):
                        await response.aread()
                    self._accept(response)
                    self._frames = EventSource(response).aiter_sse()
            except (JunjoError, httpx.RequestError) as failure:
                await self._closing.wait(self._delay_after(failure))
        if self._closed:
            await self.aclose()
        return self

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        await self._connect()
        while self._frames and not self._closed:
            failure = None
            try:
                async for frame in self._frames:
                    if event := self._event_in(frame):
                        return event
            except httpx.RequestError as error:
                failure = error
            self._frames = None
            await self._closing.wait(self._delay_after(failure))
            await self._connect()
        raise StopAsyncIteration

    async def aclose(self) -> None:
        self._hang_up()
        self._closing.set()
        if self._response:
            await self._response.aclose()

    def __await__(self) -> Generator[Any, None, Self]:
        return self._connect().__await__()

    async def __aenter__(self) -> Self:
        return await self._connect()

    async def __aexit__(self, *exception: object) -> None:
        await self.aclose()
