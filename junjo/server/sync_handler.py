"""From the event loop to Django's synchronous handler, in one hop.

Django's own ASGI handler takes a new thread and database connection for every request and hops
for every middleware, which makes it several times slower.
"""

import asyncio
from collections.abc import Awaitable, Iterator
from contextvars import copy_context
from functools import partial
from typing import Any

from django.core import signals
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse, HttpResponseBase

from junjo.db.event_loop import LoopDatabase
from junjo.db.postgresql.event_loop import PostgresqlOnLoop
from junjo.errors import Invalid
from junjo.server import admission
from junjo.server.awaited_jobs import AWAITED_JOBS, await_job
from junjo.server.context import ClientGone, RequestContext
from junjo.server.group_commit import GroupCommits
from junjo.server.loop_pool import LoopPool
from junjo.server.pools import READS, WRITES
from junjo.server.retrying import RetryLater, begin_attempt, track_attempts
from junjo.server.routing import Routing, routing_of

CHUNK_BYTES = 64 * 1024
BRIEF_BODY_BYTES = 4096

Outcome = HttpResponseBase | RetryLater | Exception


class OpenEndedResponse(HttpResponse):
    """Only the headers. The body is written on the event loop, for as long as the client stays."""


class SyncHandler:
    def __init__(self, reads: LoopDatabase) -> None:
        self.handler = WSGIHandler()
        self.brief_writes = LoopPool(reads) if isinstance(reads, PostgresqlOnLoop) else GroupCommits()

    async def ask(self, context: RequestContext) -> HttpResponseBase:
        """Django's response to the request."""
        routing = routing_of(context)
        track_attempts()
        context.environ[AWAITED_JOBS] = []
        if routing.pool is WRITES and not admission.was_accepted_lately(context.environ):
            response = await self._authenticate(context)
        else:
            response = await self._submit(context, routing)
        while isinstance(response, RetryLater):
            await asyncio.sleep(response.seconds)
            response = await self._submit(context, routing)
        if isinstance(response, Exception):
            raise response
        if response.status_code == 401:
            admission.forget(context.environ)
        for job in context.environ[AWAITED_JOBS]:
            await await_job(job)
        return response

    async def _authenticate(self, context: RequestContext) -> Outcome:
        """A refusal, or else `RetryLater`."""
        earlier = admission.only_authenticating.set(True)
        try:
            return await READS.admit(partial(self._attempt_alone, context))
        finally:
            admission.only_authenticating.reset(earlier)

    def _submit(self, context: RequestContext, routing: Routing) -> Awaitable[Outcome]:
        alone = partial(self._attempt_alone, context)
        if not (routing.may_be_brief and _is_brief(context)):
            return routing.pool.admit(alone)
        if isinstance(self.brief_writes, LoopPool):
            return self.brief_writes.admit(partial(self._attempt, context), on_thread=alone)
        return self.brief_writes.submit(partial(copy_context().run, self._attempt, context))

    def _attempt_alone(self, context: RequestContext) -> Outcome:
        """With the signals on which Django tidies connections, which would end a shared transaction."""
        signals.request_started.send(sender=WSGIHandler, environ=context.environ)
        response = self._attempt(context)
        if isinstance(response, HttpResponseBase) and not response.streaming:
            response.close()
        return response

    def _attempt(self, context: RequestContext) -> Outcome:
        """It can be made again, if what it wrote was rolled back. Raising would fail its whole batch."""
        begin_attempt()
        try:
            context.environ["wsgi.input"].seek(0)
        except ValueError:
            return ClientGone()  # It was cancelled after its batch had begun, and its body let go.
        try:
            request = WSGIRequest(context.environ)
        except (ValueError, LookupError):
            return Invalid({"Content-Type": "has a malformed parameter"})
        try:
            response = self.handler.get_response(request)
        except RetryLater as retry:
            return RetryLater(retry.seconds)  # Without the frames, and all that they hold.
        # Middleware ties the session and the messages to the request in cycles, which hold its body too.
        response._resource_closers.append(vars(request).clear)  # type: ignore[attr-defined]
        if request.resolver_match:
            context.route = f"/{request.resolver_match.route}"
        return response


def _is_brief(context: RequestContext) -> bool:
    """Whether the body is quick to act on: it is small, not compressed, and has no passcode to hash."""
    body = context.environ["wsgi.input"].getvalue()
    is_plain_json = body.lstrip()[:1] in (b"", b"{") and b"\0" not in body
    return len(body) <= BRIEF_BODY_BYTES and is_plain_json and b"passcode" not in body.lower()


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
        while (chunk := await pool.run(partial(_next_chunk, parts))) is not None:
            if chunk:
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


def _next_chunk(parts: Iterator[bytes]) -> bytes | None:
    """None at the end. An empty part gives the thread back, for a response that is slow to make."""
    chunk = bytearray()
    for part in parts:
        chunk += part
        if not part or len(chunk) >= CHUNK_BYTES:
            return bytes(chunk)
    return bytes(chunk) or None
