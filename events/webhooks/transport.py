"""One POST to a receiver that may be slow, endless or somewhere it should not be.

It follows no redirect and uses no proxy, and it connects to the very address that it has checked.
"""

import asyncio
import os
import ssl
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import certifi
import h11
from django.conf import settings

from events.webhooks.addresses import Address, Target, is_public
from events.webhooks.resolver import Resolver
from junjo import __version__

DEADLINE_SECONDS = 10.0
# For each address but the last, so that a dead one leaves time for the next.
CONNECT_SECONDS = 3
MAX_REPLY_BYTES = 64 * 1024
REPLY_BODY_SECONDS = 1

Streams = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class Outcome(NamedTuple):
    """A response's status, or why there was none. The error never quotes the URL or the reply."""

    status: int | None = None
    error: str | None = None

    @property
    def succeeded(self) -> bool:
        return self.status is not None and 200 <= self.status < 300

    @property
    def refused_for_good(self) -> bool:
        return self.status is not None and 400 <= self.status < 500 and self.status not in (408, 429)


class _Failure(Exception):
    pass


async def post(target: Target, headers: dict[str, str], body: bytes, resolver: Resolver) -> Outcome:
    deadline = asyncio.get_running_loop().time() + DEADLINE_SECONDS
    try:
        async with asyncio.timeout_at(deadline):
            reader, writer = await _connect(target, await _allowed_addresses(target, resolver))
        try:
            return Outcome(await _Conversation(reader, writer).hold(target, headers, body, deadline))
        finally:
            writer.transport.abort()
    except (_Failure, OSError, h11.RemoteProtocolError) as error:
        return Outcome(error=_explain(error))


async def _allowed_addresses(target: Target, resolver: Resolver) -> list[Address]:
    addresses = await resolver.resolve(target.host) if isinstance(target.host, str) else [target.host]
    if not addresses:
        raise _Failure("the host name could not be resolved")
    if not settings.WEBHOOK_ALLOW_PRIVATE_HOSTS and not all(map(is_public, addresses)):
        raise _Failure("the host has a private or reserved address (see WEBHOOK_ALLOW_PRIVATE_HOSTS)")
    return addresses


async def _connect(target: Target, addresses: list[Address]) -> Streams:
    async def to(address: Address) -> Streams:
        if target.scheme == "http":
            return await asyncio.open_connection(str(address), target.port)
        name = str(target.host).rstrip(".")
        return await asyncio.open_connection(str(address), target.port, ssl=_tls(), server_hostname=name)

    for address in addresses[:-1]:
        try:
            return await asyncio.wait_for(to(address), CONNECT_SECONDS)
        except ssl.SSLError:
            raise
        except OSError:
            continue
    return await to(addresses[-1])


@cache
def _tls() -> ssl.SSLContext:
    # The system's authorities, or SSL_CERT_FILE; and Mozilla's, as some systems give Python none.
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


class _Conversation:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.reader, self.writer = reader, writer
        self.http = h11.Connection(h11.CLIENT, max_incomplete_event_size=MAX_REPLY_BYTES)
        self.bytes_left = MAX_REPLY_BYTES

    async def hold(self, target: Target, headers: dict[str, str], body: bytes, deadline: float) -> int:
        self._send(target, headers, body)
        async with asyncio.timeout_at(deadline):
            while not isinstance(response := await self._next_event(), h11.Response):
                pass
        # The status has settled it. A short body is read only to spare the receiver a broken pipe.
        with suppress(_Failure, OSError, h11.RemoteProtocolError):
            async with asyncio.timeout_at(deadline), asyncio.timeout(REPLY_BODY_SECONDS):
                while isinstance(await self._next_event(), h11.Data):
                    pass
        return response.status_code

    def _send(self, target: Target, headers: dict[str, str], body: bytes) -> None:
        headers = {
            "Host": target.authority,
            "User-Agent": f"junjo/{__version__}",
            "Content-Type": "application/json",
            "Content-Length": str(len(body)),
            "Connection": "close",
            **({"Authorization": target.authorization} if target.authorization else {}),
            **headers,
        }
        request = h11.Request(method="POST", target=target.path, headers=list(headers.items()))
        self.writer.write(self.http.send(request) + self.http.send(h11.Data(body)))

    async def _next_event(self) -> object:
        while (event := self.http.next_event()) is h11.NEED_DATA:
            if not self.bytes_left:
                raise _Failure(f"the response's headers were longer than {MAX_REPLY_BYTES} bytes")
            if not (received := await self.reader.read(self.bytes_left)):
                raise _Failure("the connection was closed without a response")
            self.bytes_left -= len(received)
            self.http.receive_data(received)
        return event


def _explain(error: Exception) -> str:
    match error:
        case _Failure():
            return str(error)
        case TimeoutError():
            return f"timed out: no response within {DEADLINE_SECONDS:g} seconds"
        case ssl.SSLCertVerificationError():
            return "the TLS certificate is expired, untrusted or for another host"
        case ssl.SSLError():
            return f"TLS failed: {error.reason}"
        case OSError():
            return f"the connection failed: {os.strerror(error.errno) if error.errno else 'it was lost'}"
    return "the response was not valid HTTP"
