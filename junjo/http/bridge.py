"""From the event loop to Django's synchronous handler, in one hop.

Django's own ASGI handler takes a new thread and database connection for every request and hops
for every middleware, which makes it several times slower.
"""

import asyncio
from collections.abc import Iterator
from functools import partial
from typing import Any

from django.core import signals
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse, HttpResponseBase

from junjo.errors import Invalid
from junjo.http.exchange import Exchange
from junjo.http.pools import pool_for
from junjo.http.retrying import TooSoon, can_start_over

CHUNK_BYTES = 64 * 1024


class OpenEndedResponse(HttpResponse):
    """Only the headers. The body is written on the event loop, for as long as the client stays."""


class Bridge:
    def __init__(self) -> None:
        self.handler = WSGIHandler()

    async def ask(self, exchange: Exchange) -> HttpResponseBase:
        """Django's response to the request."""
        pool = pool_for(exchange.scope["method"], exchange.path)
        while isinstance(response := await pool.admit(partial(self._attempt, exchange)), TooSoon):
            await asyncio.sleep(response.seconds)
            exchange.environ["wsgi.input"].seek(0)
        return response

    def _attempt(self, exchange: Exchange) -> HttpResponseBase | TooSoon:
        can_start_over.set(True)
        try:
            return self._respond(exchange)
        except TooSoon as too_soon:
            return TooSoon(too_soon.seconds)  # Without the frames, and all that they hold.

    def _respond(self, exchange: Exchange) -> HttpResponseBase:
        signals.request_started.send(sender=WSGIHandler, environ=exchange.environ)
        try:
            request = WSGIRequest(exchange.environ)
        except (ValueError, LookupError):
            raise Invalid({"Content-Type": "has a malformed parameter"}) from None
        response = self.handler.get_response(request)
        if request.resolver_match:
            exchange.route = f"/{request.resolver_match.route}"
        if not response.streaming:
            response.close()
        return response


async def send_response(exchange: Exchange, response: Any) -> None:
    if not response.streaming:
        content = response.content
        if response.status_code not in (204, 304):
            response.setdefault("Content-Length", len(content))
        await exchange.start_response(response)
        await exchange.send_body(content)
        return
    # A hop for each chunk, so that a slow download holds no thread. The chunks may be made on
    # different threads: a streamed response must not keep a database cursor open between them.
    pool, parts = pool_for(exchange.scope["method"], exchange.path), iter(response)
    try:
        await exchange.start_response(response)
        while chunk := await pool.run(partial(_next_chunk, parts)):
            await exchange.send_body(chunk, more=True)
        await exchange.send_body(b"")
    finally:
        await pool.run(response.close)


async def start_open_ended(exchange: Exchange, response: OpenEndedResponse) -> None:
    del response["Content-Length"]
    wants_to_close = "close" in exchange.environ.get("HTTP_CONNECTION", "").lower()
    if exchange.scope["http_version"] == "1.1" and not wants_to_close:
        response["Connection"] = "keep-alive"
    await exchange.start_response(response)


def _next_chunk(parts: Iterator[bytes]) -> bytes:
    chunk = bytearray()
    for part in parts:
        chunk += part
        if len(chunk) >= CHUNK_BYTES:
            break
    return bytes(chunk)
