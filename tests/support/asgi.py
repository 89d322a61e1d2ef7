"""The ASGI app in this process, so that a test decides which requests arrive together."""

import asyncio
import threading
from contextlib import asynccontextmanager
from contextvars import ContextVar
from typing import NamedTuple
from unittest.mock import AsyncMock

import orjson
from django.db import connection

from audit.operations.errors import response_for
from junjo.server import pools
from junjo.server.app import HttpApp
from players.limits import limit_request

_opened = []
_took_a_thread = ContextVar("took_a_thread")


class Sent(NamedTuple):
    status: int
    headers: list
    body: bytes
    # Whether no thread had a part in it.
    was_fast: bool

    @property
    def json(self):
        return orjson.loads(self.body)


def new_http_app(*, with_fast_path=True):
    http_app = HttpApp(render_error=response_for, stream=None, limit_rate=limit_request)
    on_a_thread = http_app.sync_handler.ask
    http_app.sync_handler.ask = lambda context: (_took_a_thread.set(True), on_a_thread(context))[1]
    _opened.append(http_app.fast_path.database)
    if not with_fast_path:
        http_app.fast_path.ask = AsyncMock(return_value=None)
    return http_app


async def ready(http_app):
    await http_app.fast_path.database.connect()
    return http_app


async def call(http_app, method, target, *, token=None, body=None, headers=()):
    path, _, query = target.encode("latin-1").partition(b"?")
    content = b"" if body is None else orjson.dumps(body)
    headers = [("host", "localhost"), ("x-request-id", "test"), *headers]
    headers += [("authorization", f"Bearer {token}")] if token is not None else []
    headers += [("content-length", str(len(content)))] if content else []
    scope = {
        "type": "http",
        "http_version": "1.1",
        "method": method,
        "path": path.decode(),
        "raw_path": path,
        "query_string": query,
        "headers": [(name.encode(), value.encode("latin-1")) for name, value in headers],
    }
    messages = []

    async def receive():
        return {"type": "http.request", "body": content}

    async def send(message):
        messages.append(message)

    _took_a_thread.set(False)
    await http_app(scope, receive, send)
    head, *parts = messages
    content = b"".join(part["body"] for part in parts)
    return Sent(head["status"], sorted(head["headers"]), content, not _took_a_thread.get())


@asynccontextmanager
async def held_up(pool):
    """The pool's one thread is busy for the length of the block."""
    freed = threading.Event()
    busy = asyncio.create_task(pool.run(lambda: freed.wait(60)))
    await asyncio.sleep(0)
    try:
        yield
    finally:
        freed.set()
        await busy


def run(scenario, new_loop=None):
    """The pools' threads outlive a test, but their connections must not."""

    async def then_disconnect():
        try:
            return await scenario
        finally:
            while _opened:
                _opened.pop().close()
            for pool in pools.GROUP_COMMITS, pools.READS:
                await pool.run(lambda: connection.close())

    with asyncio.Runner(loop_factory=new_loop) as runner:
        return runner.run(then_disconnect())


def together(*calls):
    async def gathered():
        return await asyncio.gather(*calls)

    return run(gathered())
