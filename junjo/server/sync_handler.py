"""From the event loop to Django's synchronous handler, in one hop.

Django's own ASGI handler takes a new thread and database connection for every request and hops
for every middleware, which makes it several times slower.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextvars import copy_context
from functools import partial
from typing import Any

from django.core import signals
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.db import connection
from django.http import HttpResponse, HttpResponseBase

from junjo.errors import Invalid
from junjo.server.batching import Batcher, one_after_another
from junjo.server.context import RequestContext
from junjo.server.group_commit import MAX_BATCH, commit_together, is_brief
from junjo.server.pools import GROUP_COMMITS, READS
from junjo.server.retrying import RetryLater, can_start_over
from junjo.server.routing import routing_of

CHUNK_BYTES = 64 * 1024

Outcome = HttpResponseBase | RetryLater | Invalid
Attempt = Callable[[], Outcome]


class OpenEndedResponse(HttpResponse):
    """Only the headers. The body is written on the event loop, for as long as the client stays."""


class SyncHandler:
    def __init__(self) -> None:
        self.handler = WSGIHandler()
        self.is_sqlite = connection.vendor == "sqlite"
        self.group_commits: Batcher[Attempt, Outcome] = Batcher(
            GROUP_COMMITS, commit_together, most=MAX_BATCH
        )
        # SQLite's reads have one thread. Taking them in runs, it passes the GIL to the loop less often.
        self.reads: Batcher[Attempt, Outcome] = Batcher(READS, one_after_another, most=MAX_BATCH)

    async def ask(self, context: RequestContext) -> HttpResponseBase:
        """Django's response to the request."""
        while isinstance(response := await self._submit(context), RetryLater):
            await asyncio.sleep(response.seconds)
        if isinstance(response, Exception):
            raise response
        return response

    def _submit(self, context: RequestContext) -> Awaitable[Outcome]:
        pool, may_group_commit, _ = routing_of(context)
        if self.is_sqlite and may_group_commit and is_brief(context):
            return self.group_commits.submit(partial(copy_context().run, self._attempt, context))
        if self.is_sqlite and pool is READS:
            return self.reads.submit(partial(copy_context().run, self._attempt_alone, context))
        return pool.admit(partial(self._attempt_alone, context))

    def _attempt_alone(self, context: RequestContext) -> Outcome:
        """With the signals on which Django tidies connections, which would end a shared transaction."""
        signals.request_started.send(sender=WSGIHandler, environ=context.environ)
        response = self._attempt(context)
        if isinstance(response, HttpResponseBase) and not response.streaming:
            response.close()
        return response

    def _attempt(self, context: RequestContext) -> Outcome:
        """It can be made again, if what it wrote was rolled back."""
        can_start_over.set(True)
        context.environ["wsgi.input"].seek(0)
        try:
            request = WSGIRequest(context.environ)
        except (ValueError, LookupError):
            return Invalid({"Content-Type": "has a malformed parameter"})
        try:
            response = self.handler.get_response(request)
        except RetryLater as retry:
            return RetryLater(retry.seconds)  # Without the frames, and all that they hold.
        if request.resolver_match:
            context.route = f"/{request.resolver_match.route}"
        return response


async def send_response(context: RequestContext, response: Any) -> None:
    if not response.streaming:
        content = response.content
        if response.status_code not in (204, 304):
            response.setdefault("Content-Length", len(content))
        await context.start_response(response)
        await context.send_body(content)
        return
    # A hop for each chunk, so that a slow download holds no thread. The chunks may be made on
    # different threads: a streamed response must not keep a database cursor open between them.
    pool, parts = routing_of(context).pool, iter(response)
    try:
        await context.start_response(response)
        while chunk := await pool.run(partial(_next_chunk, parts)):
            await context.send_body(chunk, more=True)
        await context.send_body(b"")
    finally:
        await pool.run(response.close)


async def start_open_ended(context: RequestContext, response: OpenEndedResponse) -> None:
    del response["Content-Length"]
    wants_to_close = "close" in context.environ.get("HTTP_CONNECTION", "").lower()
    if context.scope["http_version"] == "1.1" and not wants_to_close:
        response["Connection"] = "keep-alive"
    await context.start_response(response)


def _next_chunk(parts: Iterator[bytes]) -> bytes:
    chunk = bytearray()
    for part in parts:
        chunk += part
        if len(chunk) >= CHUNK_BYTES:
            break
    return bytes(chunk)
