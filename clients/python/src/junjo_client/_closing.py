"""Ending a task's waits at once when another task closes what it waits for."""

from collections.abc import Iterator
from contextlib import contextmanager

import anyio


class Closing:
    """What a `threading.Event` is to the blocking client. Unlike anyio's, it can be made outside a loop."""

    def __init__(self) -> None:
        self._is_set = False
        self._scopes: set[anyio.CancelScope] = set()

    def set(self) -> None:
        self._is_set = True
        for scope in self._scopes:
            scope.cancel()

    async def wait(self, seconds: float) -> bool:
        """Whether it was set within that time."""
        with self.cuts_short():
            await anyio.sleep(seconds)
        return self._is_set

    @contextmanager
    def cuts_short(self) -> Iterator[None]:
        with anyio.CancelScope() as scope:
            if self._is_set:
                scope.cancel()
            self._scopes.add(scope)
            try:
                yield
            finally:
                self._scopes.remove(scope)
