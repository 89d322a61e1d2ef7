"""Reading a feed, a page at a time."""

import logging
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

from django.db import InterfaceError, OperationalError, close_old_connections

from events.streams.feed import Feed
from junjo.server.pools import Pool

T = TypeVar("T")

logger = logging.getLogger("junjo.streams")

PAGE_ROWS = 100
RETRY_SECONDS = 0.5
DATABASE_AWAY = (InterfaceError, OperationalError)


class StreamPage:
    """All that is left of a topic's rows beyond `after`, as far as `through`. Making one reads them."""

    def __init__(self, feed: Feed, topic: str, after: int, known_head: int) -> None:
        self.feed, self.topic, self.after = feed, topic, after
        self.rows = feed.read(topic, after, PAGE_ROWS)
        self.through: int = self.rows[-1].number if self.rows else known_head
        self._encoded: dict[tuple[Hashable, int], bytes] = {}

    @property
    def has_more(self) -> bool:
        return bool(self.rows) and self.feed.has_more(self.rows, PAGE_ROWS)

    def encoded(self, variant: Hashable, after: int) -> bytes:
        key = variant, after
        if key not in self._encoded:
            self._encoded[key] = b"".join(self._frames(variant, after))
        return self._encoded[key]

    def _frames(self, variant: Hashable, position: int) -> Iterator[bytes]:
        for row in self.rows:
            if row.number > position + 1:
                yield self.feed.gap(self.topic, row.number - 1, variant)
            if row.number > position:
                yield self.feed.frame(row, variant)
                position = row.number
        if position < self.through:
            yield self.feed.gap(self.topic, self.through, variant)


async def query(pool: Pool, work: Callable[..., T], *arguments: Any) -> T:
    """Run `work` on one of the pool's threads, with a new connection if its last one was lost."""

    def run() -> T:
        close_old_connections()
        return work(*arguments)

    return await pool.run(run)


def log_failure(error: Exception) -> None:
    if isinstance(error, DATABASE_AWAY):
        logger.warning("streams are waiting for the database: %s", str(error).partition("\n")[0])
    else:
        logger.error("streams could not be read", exc_info=error)
