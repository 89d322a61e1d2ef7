"""One client that waits for a topic's next rows, and then goes."""

from typing import Any

from events.streams.feed import LongPoll
from events.streams.subscriber import Subscriber


class Poller(Subscriber):
    subscription: LongPoll
    last_row: Any = None

    def end(self, last_frame: bytes = b"") -> None:
        """However the wait ends, the client gets a page."""
        if not self.ended.done():
            super().end(last_frame or self.subscription.body([], self.last_row))

    async def write_forever(self) -> None:
        poll = self.subscription
        timer = self._loop.call_later(poll.seconds, self.end)
        try:
            while not self.ended.done():
                if self.position >= self.head:
                    self._offered = None
                    self._work.clear()
                    await self._work.wait()
                elif page := await self._next_page():
                    new = (row for row in page.rows if row.number > self.position)
                    if rows := [row for row in new if poll.feed.is_seen(row, poll.variant)]:
                        self.end(poll.body(rows, page.rows[-1]))
                    self.position = page.through
                    self.last_row = page.rows[-1] if page.rows else self.last_row
        finally:
            timer.cancel()
