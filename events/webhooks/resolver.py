"""Looking up host names without letting a slow one hold up the others."""

import asyncio
import socket
import threading
from contextlib import suppress
from ipaddress import ip_address

from events.webhooks.addresses import Address

MAX_LOOKUPS = 32


def look_up(name: str) -> list[Address]:
    return [ip_address(found[4][0]) for found in socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)]


class Resolver:
    """The system's resolver blocks and cannot be cancelled, so each name gets one thread at most."""

    def __init__(self) -> None:
        self._threads = asyncio.Semaphore(MAX_LOOKUPS)
        self._running: dict[str, asyncio.Task[list[Address]]] = {}

    async def resolve(self, name: str) -> list[Address]:
        """The name's addresses; none if the look-up fails."""
        if name not in self._running:
            self._running[name] = asyncio.create_task(self._on_a_thread(name))
            self._running[name].add_done_callback(lambda _: self._running.pop(name))
        return await asyncio.shield(self._running[name])

    async def _on_a_thread(self, name: str) -> list[Address]:
        loop, finished = asyncio.get_running_loop(), asyncio.Event()
        addresses: list[Address] = []

        def run() -> None:
            with suppress(OSError, ValueError):
                addresses.extend(look_up(name))
            with suppress(RuntimeError):  # The loop has closed.
                loop.call_soon_threadsafe(finished.set)

        async with self._threads:
            # Not an executor's thread, which the process would wait for when it exits.
            threading.Thread(target=run, name="webhook-lookup", daemon=True).start()
            await finished.wait()
        return addresses
