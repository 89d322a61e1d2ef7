"""The connections that httpcore makes for one attempt: to a checked address, and read only so far."""

import asyncio
import ssl
from ipaddress import ip_address
from typing import Any

import httpcore
from django.conf import settings

from events.webhooks.addresses import Address, Target, is_public
from events.webhooks.resolver import Resolver

# For each address but the last, so that a dead one leaves time for the next.
CONNECT_SECONDS = 3
MAX_RESPONSE_BYTES = 64 * 1024


class AttemptError(Exception):
    """Its text is fit for the delivery log."""


def check_addresses(addresses: list[Address]) -> None:
    if not settings.WEBHOOK_ALLOW_PRIVATE_HOSTS and not all(map(is_public, addresses)):
        raise AttemptError("the host has a private or reserved address (see WEBHOOK_ALLOW_PRIVATE_HOSTS)")


def check_without_lookup(target: Target) -> None:
    """All that can be checked of a host that a proxy will look up."""
    if not isinstance(target.host, str):
        check_addresses([target.host])
    elif target.is_plainly_private:
        check_addresses([ip_address("127.0.0.1")])


class PinnedBackend(httpcore.AsyncNetworkBackend):
    """Looks the peer up once and connects to what it found, so the name cannot change after the check."""

    def __init__(self, peer: Target, resolver: Resolver, *, is_proxy: bool) -> None:
        self.peer, self.resolver, self.is_proxy = peer, resolver, is_proxy
        self.streams: list[httpcore.AsyncNetworkStream] = []

    async def connect_tcp(self, host: str, port: int, *args: Any, **kwargs: Any) -> "_MeteredStream":
        addresses = await self._addresses()
        for address in addresses[:-1]:
            try:
                return await asyncio.wait_for(self._connect(address), CONNECT_SECONDS)
            except (httpcore.ConnectError, TimeoutError):
                continue
        return await self._connect(addresses[-1])

    async def aclose(self) -> None:
        """httpcore leaves a socket open if the deadline falls in its TLS handshake."""
        for stream in self.streams:
            await stream.aclose()

    async def _addresses(self) -> list[Address]:
        host = self.peer.host
        addresses = await self.resolver.resolve(host) if isinstance(host, str) else [host]
        if not addresses:
            raise AttemptError(f"the {'proxy' if self.is_proxy else 'host'} name could not be resolved")
        if not self.is_proxy:
            check_addresses(addresses)
        return addresses

    async def _connect(self, address: Address) -> "_MeteredStream":
        stream = await httpcore.AnyIOBackend().connect_tcp(str(address), self.peer.port)  # type: ignore[union-attr,unused-ignore]
        self.streams.append(stream)
        return _MeteredStream(stream)


class _MeteredStream(httpcore.AsyncNetworkStream):
    """httpcore would read interim responses without end."""

    def __init__(self, stream: httpcore.AsyncNetworkStream) -> None:
        self.stream, self.bytes_left = stream, MAX_RESPONSE_BYTES

    async def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        if not self.bytes_left:
            raise AttemptError(f"the response was longer than {MAX_RESPONSE_BYTES} bytes")
        received = await self.stream.read(min(max_bytes, self.bytes_left), timeout)
        if not received and self.bytes_left == MAX_RESPONSE_BYTES:
            raise AttemptError("the connection was closed without a response")
        self.bytes_left -= len(received)
        return received

    async def write(self, buffer: bytes, timeout: float | None = None) -> None:
        await self.stream.write(buffer, timeout)

    async def aclose(self) -> None:
        await self.stream.aclose()

    async def start_tls(
        self, ssl_context: ssl.SSLContext, server_hostname: str | None = None, timeout: float | None = None
    ) -> "_MeteredStream":
        # A certificate has neither a name's last dot nor an address's brackets.
        name = server_hostname and server_hostname.strip(".[]")
        return _MeteredStream(await self.stream.start_tls(ssl_context, name, timeout))

    def get_extra_info(self, info: str) -> Any:
        return self.stream.get_extra_info(info)
