"""What a log must provide to be streamed, and what a view returns to open a stream of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any

import orjson

from junjo.server.sync_handler import OpenEndedResponse

READY = "stream.ready"
# JSON allows these in a string, but some line readers would end the frame's line there.
_LINE_BREAKS = {char.encode(): f"\\u{ord(char):04x}".encode() for char in "\x85\u2028\u2029"}


def sse_frame(event: str, data: Any, frame_id: str | None = None) -> bytes:
    encoded = orjson.dumps(data)
    if not encoded.isascii():
        for line_break, escaped in _LINE_BREAKS.items():
            encoded = encoded.replace(line_break, escaped)
    id_line = b"" if frame_id is None else b"id: %b\n" % frame_id.encode()
    return b"event: %b\ndata: %b\n%b\n" % (event.encode(), encoded, id_line)


def opening_frame(notice: Mapping[str, str], *, with_data: bool) -> bytes:
    """Gives a client the id to resume from, should it be cut off before its first event."""
    if with_data:  # Some libraries skip a frame that has none.
        return b":ready\n" + sse_frame(READY, notice, notice["id"])
    return b":ready\nid: %b\n\n" % notice["id"].encode()


class Feed(ABC):
    """Rows whose `number` rises in commit order within each topic. Make one instance of a feed."""

    # One word. Writers pass it to `wakeups.announce`.
    name: str

    # These run on threads, and may query.

    @abstractmethod
    def read(self, topic: str, after: int, limit: int) -> Sequence[Any]:
        """The topic's next rows, in order."""

    @abstractmethod
    def refusals(self, credentials: Collection[Any]) -> Mapping[Any, bytes]:
        """The credentials that are no longer good, each with the last frame (if any) of its streams."""

    def moved_past(self, positions: Mapping[str, int]) -> Collection[str]:
        """The topics that may have rows beyond these numbers. A feed of many topics should narrow it."""
        return positions

    def lost(self, row_ids: Collection[str]) -> Collection[str]:
        """Those of these rows that a restore has taken away. It goes with `id_of`."""
        return ()

    def written_since(self, mark: int | None) -> tuple[int | None, Collection[str] | None]:
        """On SQLite, after any commit: the next mark, and the topics written to, or None if not known."""
        return None, None

    # These run on the event loop, and must not.

    def id_of(self, row: Any) -> str:
        return ""

    def has_more(self, rows: Sequence[Any], limit: int) -> bool:
        """Whether `read` may have left rows out. Override it if `read` can stop short of its limit."""
        return len(rows) == limit

    @abstractmethod
    def frame(self, row: Any, variant: Any) -> bytes:
        """The row as the subscribers of this variant see it; empty if they do not."""

    def is_seen(self, row: Any, variant: Any) -> bool:
        """For a long poll."""
        return bool(self.frame(row, variant))

    def gap(self, topic: str, through: int, variant: Any) -> bytes:
        """What is sent in place of rows that have been deleted, the last of which had this number."""
        return b""

    def heartbeat(self) -> bytes:
        return b":heartbeat\n\n"


class Subscription(OpenEndedResponse):
    """Streams `opening`, then the topic's rows beyond `after`, or else beyond `head`, its latest number.

    Subscribers with an equal `variant` share their frames. `credential` is rechecked every few seconds.
    `head_id` is the feed's id of the row at `head`.
    """

    def __init__(
        self,
        feed: Feed,
        *,
        topic: str = "",
        head: int,
        head_id: str = "",
        after: int | None = None,
        variant: Hashable = None,
        credential: Hashable,
        opening: bytes = b"",
    ) -> None:
        headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
        super().__init__(content_type="text/event-stream", headers=headers)
        self.feed, self.topic, self.variant, self.credential = feed, topic, variant, credential
        self.head, self.head_id = head, head_id
        self.after = head if after is None else after
        self.opening = opening


class LongPoll(Subscription):
    """A response that waits for the first rows that its variant sees, and is `body` of them.

    `body(rows, last)` must take no rows too, for when the time runs out. `last` is the last row that was
    looked at, or None if none has followed `head`.
    """

    def __init__(
        self, feed: Feed, *, seconds: float, body: Callable[[Sequence[Any], Any], bytes], **options: Any
    ) -> None:
        super().__init__(feed, **options)
        self["Content-Type"] = "application/json"
        self.seconds, self.body = seconds, body
