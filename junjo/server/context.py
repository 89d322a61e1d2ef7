"""One HTTP request on the event loop, before and after Django sees it."""

import asyncio
import base64
import io
import os
import random
import re
import sys
import time
from collections.abc import Awaitable, Callable, MutableMapping
from functools import lru_cache
from typing import Any
from urllib.parse import unquote_to_bytes

from django.conf import settings
from django.http import HttpResponseBase

from junjo.errors import PayloadTooLarge, RequestTimeout, Unavailable
from junjo.http.acting import ACT_AS_KEY
from junjo.server.methods import intended_method

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

MAX_BODY_BYTES = 1024 * 1024
BODY_TIMEOUT_SECONDS = 10
# What one worker holds of bodies, in all. Small ones are let in regardless, so that a crowd of
# stalled uploads cannot shut out ordinary requests.
MAX_HELD_BYTES = 32 * MAX_BODY_BYTES
SMALL_BODY_BYTES = 32 * 1024

_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,128}")
# A request's id is no secret, and asking the system for each would let go of the GIL.
_ids = random.Random()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_ids.seed)
_BASE = re.compile(rb"\A/+(v1/+)?")


class ClientGone(Exception):
    pass


class RequestContext:
    held_bytes = 0
    max_body_bytes = MAX_BODY_BYTES
    # For whatever the response turns out to be.
    extra_headers: tuple[tuple[bytes, bytes], ...] = ()

    def __init__(self, scope: Message, receive: Receive, send: Send) -> None:
        self.scope, self.receive, self.send = scope, receive, send
        self.started = time.monotonic()
        if b"//" in scope["raw_path"]:
            _drop_doubled_slashes(scope)
        self.path: str = scope["path"]
        self.environ = _wsgi_environ(scope)
        offered = self.environ.get("HTTP_X_REQUEST_ID", "")
        self.request_id = offered if _REQUEST_ID.fullmatch(offered) else _new_request_id()
        # The URL pattern that matched. Logs and metrics use it, as a path can hold a code or a player's id.
        self.route = "unmatched"
        self.status = 0
        self._held = 0

    def follow_method_override(self) -> None:
        """From here on nothing can tell that the request was sent as a POST."""
        self.scope["method"] = self.environ["REQUEST_METHOD"] = intended_method(self.environ)

    @property
    def has_body(self) -> bool:
        return self.environ.get("CONTENT_LENGTH", "0") != "0" or "HTTP_TRANSFER_ENCODING" in self.environ

    async def read_body(self) -> None:
        """Read it all here, so that a slow sender never holds a thread. Call `release_body` after."""
        if not self.has_body:
            return
        check_body_size(int(self.environ.get("CONTENT_LENGTH", 0)), self.max_body_bytes)
        body = self.environ["wsgi.input"]
        try:
            async with asyncio.timeout(BODY_TIMEOUT_SECONDS):
                message: Message = {"more_body": True}
                while message.get("more_body"):
                    message = await self.receive()
                    if message["type"] == "http.disconnect":
                        raise ClientGone
                    self._hold(body.write(message.get("body", b"")))
        except TimeoutError:
            raise RequestTimeout(
                f"the request body must arrive within {BODY_TIMEOUT_SECONDS} seconds"
            ) from None
        self.environ["CONTENT_LENGTH"] = str(self._held)
        body.seek(0)

    def _hold(self, size: int) -> None:
        self._held += size
        RequestContext.held_bytes += size
        check_body_size(self._held, self.max_body_bytes)
        if self._held > SMALL_BODY_BYTES and RequestContext.held_bytes > MAX_HELD_BYTES:
            raise Unavailable("the server is taking too many large uploads; try again shortly")

    def release_body(self) -> None:
        self.environ["wsgi.input"].close()
        RequestContext.held_bytes -= self._held
        self._held = 0

    async def start_response(self, response: HttpResponseBase) -> None:
        headers = [(name.lower().encode(), value.encode("latin-1")) for name, value in response.items()]
        headers += [(b"set-cookie", cookie.OutputString().encode()) for cookie in response.cookies.values()]
        await self._start(response.status_code, headers)

    async def send_json(self, body: bytes) -> None:
        await self._start(
            200, [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
        )
        await self.send_body(body)

    async def _start(self, status: int, headers: list[tuple[bytes, bytes]]) -> None:
        self.status = status
        headers.append((b"x-request-id", self.request_id.encode()))
        headers += self.extra_headers
        # The echo shows a caller that neither a proxy nor an older server has dropped the header.
        if (player := self.environ.get(ACT_AS_KEY)) is not None:
            headers.append((b"x-junjo-act-as", player.strip(" \t").encode("latin-1")))
        await self.send({"type": "http.response.start", "status": self.status, "headers": headers})

    async def send_body(self, body: bytes, *, more: bool = False) -> None:
        await self.send({"type": "http.response.body", "body": body, "more_body": more})


def check_body_size(size: int, limit: int) -> None:
    if size > limit:
        raise PayloadTooLarge(f"the request body must be at most {limit} bytes")


def _new_request_id() -> str:
    return base64.urlsafe_b64encode(_ids.randbytes(9)).decode()


def _drop_doubled_slashes(scope: Message) -> None:
    """Those left by joining a base URL and a path. Further on, one may stand for an empty id."""
    scope["raw_path"] = _BASE.sub(lambda base: b"/v1/" if base[1] else b"/", scope["raw_path"])
    scope["path"] = unquote_to_bytes(scope["raw_path"]).decode(errors="replace")


def _wsgi_environ(scope: Message) -> dict[str, Any]:
    host, port = scope.get("server") or ("localhost", 80)
    # A socket of both families spells an IPv4 peer as ::ffff:10.0.0.1.
    peer = (scope.get("client") or ("",))[0].removeprefix("::ffff:")
    environ: dict[str, Any] = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "RAW_URI": scope["raw_path"].decode("latin-1"),
        "PATH_INFO": unquote_to_bytes(scope["raw_path"]).decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": host,
        "SERVER_PORT": str(port),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "REMOTE_ADDR": peer,
        "junjo.peer_address": peer,
        "wsgi.url_scheme": scope.get("scheme", "http"),
        "wsgi.input": io.BytesIO(),
        "wsgi.errors": sys.stderr,
    }
    for raw_name, raw_value in scope["headers"]:
        if (key := _environ_key(raw_name)) is None:
            continue
        value = raw_value.decode("latin-1")
        if key in environ and key.startswith("HTTP_"):
            environ[key] += ("; " if key == "HTTP_COOKIE" else ",") + value
        else:
            environ[key] = value
    if settings.TRUST_PROXY:
        environ["REMOTE_ADDR"] = environ.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip() or peer
    return environ


@lru_cache(maxsize=64)
def _environ_key(header: bytes) -> str | None:
    # WSGI spells "-" as "_", so such a header could pass for one that a proxy had set.
    if b"_" in header:
        return None
    name = header.decode("latin-1").upper().replace("-", "_")
    return name if name in ("CONTENT_LENGTH", "CONTENT_TYPE") else f"HTTP_{name}"
