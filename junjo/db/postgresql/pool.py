"""A process's connections, which its threads share within what the database allows.

psycopg's own pool connects in the background and backs off, so in an outage every request would sit out
the whole wait, and recovery would lag. Here the thread that needs a connection makes it.
"""

import math
import re
import select
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any
from weakref import WeakSet

import psycopg

Connection = psycopg.Connection[Any]

WAIT_SECONDS = 5
IDLE_SECONDS = 10
# For this long after the server has said that it is full, the process makes do with what it has.
FULL_SECONDS = 1
# The fewest connections that the event loop leaves.
LEFT_TO_THREADS = 2
_LOOK_AGAIN_SECONDS = 0.1
# An error in connecting carries no SQLSTATE. These are the words of PostgreSQL and its poolers.
_SERVER_IS_FULL = re.compile(r"too many (connections|clients)|connection slots|max.client", re.IGNORECASE)


class ConnectionPool:
    def __init__(self) -> None:
        self.limit = math.inf
        self._changed = threading.Condition()
        # Weak, so that a thread which ends without closing its connection frees the place.
        self._open: WeakSet[Connection] = WeakSet()
        self._opening = 0
        self._idle_since: dict[Connection, float] = {}
        self._queue: deque[object] = deque()
        self._full_until = 0.0
        self._is_reaping = False

    def take(self, connect: Callable[[], Connection]) -> Connection:
        """An idle connection, or a new one, or else the next that is given back, in order of asking."""
        deadline = time.monotonic() + WAIT_SECONDS
        while True:
            if idle := self._idle_or_place(deadline):
                if not _was_hung_up_on(idle):
                    return idle
                idle.close()
            elif made := self._fill_place(connect):
                return made

    def take_if_idle(self) -> Connection | None:
        """It never waits, nor goes ahead of a thread that does."""
        with self._changed:
            while self._idle_since and not self._queue:
                if not _was_hung_up_on(idle := self._idle_since.popitem()[0]):
                    return idle
                idle.close()
        return None

    def give_back(self, connection: Connection) -> None:
        with self._changed:
            self._idle_since[connection] = time.monotonic()
            if self._queue:
                self._changed.notify_all()
            if not self._is_reaping:
                self._is_reaping = True
                threading.Thread(target=self._reap, name="idle-connections", daemon=True).start()

    def can_spare_one(self) -> bool:
        """Whether the event loop may keep a connection to itself without starving the threads."""
        with self._changed:
            is_starved = bool(self._queue) and sum(not one.closed for one in self._open) <= LEFT_TO_THREADS
            return self.limit > LEFT_TO_THREADS and not is_starved

    def close_idle(self, longer_than: float = 0) -> None:
        with self._changed:
            for connection, since in list(self._idle_since.items()):
                if time.monotonic() - since >= longer_than:
                    del self._idle_since[connection]
                    connection.close()

    def _idle_or_place(self, deadline: float) -> Connection | None:
        with self._changed:
            if self._queue or not (self._idle_since or self._has_room()):
                self._wait_in_line(deadline)
            if self._idle_since:
                return self._idle_since.popitem()[0]  # The latest, so that the others can go.
            self._opening += 1
            return None

    def _wait_in_line(self, deadline: float) -> None:
        self._queue.append(ticket := object())
        try:
            while self._queue[0] is not ticket or not (self._idle_since or self._has_room()):
                if time.monotonic() > deadline:
                    raise psycopg.OperationalError("no connection came free (see JUNJO_DATABASE_CONNECTIONS)")
                # A connection that is closed frees its place without a word.
                self._changed.wait(_LOOK_AGAIN_SECONDS)
        finally:
            self._queue.remove(ticket)
            self._changed.notify_all()

    def _has_room(self) -> bool:
        held = self._opening + sum(not connection.closed for connection in self._open)
        return held < self.limit and time.monotonic() >= self._full_until

    def _fill_place(self, connect: Callable[[], Connection]) -> Connection | None:
        """None if the server is full, but there are connections here to wait for."""
        made = None
        try:
            made = connect()
        except psycopg.OperationalError as error:
            with self._changed:
                if not _SERVER_IS_FULL.search(str(error)) or all(one.closed for one in self._open):
                    raise
                self._full_until = time.monotonic() + FULL_SECONDS
        finally:
            with self._changed:
                self._opening -= 1
                if made:
                    self._open.add(made)
                self._changed.notify_all()
        return made

    def _reap(self) -> None:
        while True:
            time.sleep(IDLE_SECONDS / 4)
            self.close_idle(longer_than=IDLE_SECONDS)


def _was_hung_up_on(connection: Connection) -> bool:
    """It costs no round trip: an idle connection with something to read has been told that it is over."""
    if connection.closed:
        return True
    if not hasattr(select, "poll"):  # Windows
        return bool(select.select([connection], [], [], 0)[0])
    poller = select.poll()
    poller.register(connection, select.POLLIN)
    return bool(poller.poll(0))
