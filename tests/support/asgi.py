"""The ASGI app in this process, so that a test decides which requests arrive together."""

import asyncio
import threading
from contextlib import asynccontextmanager
from typing import NamedTuple

import orjson
from django.db import connection

from audit.operations.errors import response_for
from groups.api import fast_path
from junjo.server import pools
from junjo.server.app import HttpApp


class Sent(NamedTuple):
    status: int
    headers: list
    body: bytes

    @property
    def json(self):
        return orjson.loads(self.body)


def new_http_app(*, with_fast_path=True):
    fast_paths = {fast_path.PATH: fast_path.CheckFastPath()} if with_fast_path else {}
    return HttpApp(render_error=response_for, stream=None, fast_paths=fast_paths)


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

    await http_app(scope, receive, send)
    head, *parts = messages
    return Sent(head["status"], sorted(head["headers"]), b"".join(part["body"] for part in parts))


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


def run(scenario):
    """The pools' threads outlive a test, but their connections must not."""

    async def then_disconnect():
        try:
            return await scenario
        finally:
            for pool in pools.CHECKS, pools.GROUP_COMMITS, pools.READS:
                await pool.run(lambda: connection.close())

    return asyncio.run(then_disconnect())


def together(*calls):
    async def gathered():
        return await asyncio.gather(*calls)

    return run(gathered())
