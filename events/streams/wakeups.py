"""Telling every worker that a topic has new rows. A lost wake-up costs time, never a row."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import orjson
from django.db import DEFAULT_DB_ALIAS, connection, connections

from events.streams.feed import Feed
from events.streams.pages import RETRY_SECONDS, log_failure
from junjo.db.prepared import run
from junjo.db.sharing import release_connection

CHANNEL = "junjo_streams"
POLL_SECONDS = 0.02
# The first notice is acted on at once. Those that follow it this closely share one read.
GATHER_SECONDS = 0.01
REMOTE_POLL_SECONDS = 0.05
# Listening takes a connection for good, which a worker with fewer than this cannot spare.
CONNECTIONS_TO_LISTEN = 4

_NOTIFY = "SELECT pg_notify(%s, json_array_elements_text(%s))"


def announce(feed_name: str, topic: str = "") -> None:
    """Call it in the transaction that adds the rows."""
    announce_all([(feed_name, topic)])


def announce_all(topics: Collection[tuple[str, str]]) -> None:
    wrapper: Any = connections[DEFAULT_DB_ALIAS]
    if wrapper.vendor == "postgresql":
        # After the commit, because PostgreSQL commits the transactions that notify one at a time.
        payloads = [f"{feed_name} {topic}" for feed_name, topic in topics]
        wrapper.submit_after_commit(_NOTIFY, [CHANNEL, orjson.dumps(payloads).decode()])


@dataclass
class Watcher:
    """Calls `wake` with a feed and its topics that were written to, or None if it may be any."""

    feeds: Callable[[], list[Feed]]
    positions: Callable[[Feed], Mapping[str, int]]
    wake: Callable[[Feed, Collection[str] | None], object]
    stop: threading.Event

    def run(self) -> None:
        watch = self._watch_postgresql if connection.vendor == "postgresql" else self._poll
        while not self.stop.is_set():
            try:
                with connection.wrap_database_errors:
                    watch()
            except Exception as error:
                log_failure(error)
            connection.close()
            self.stop.wait(RETRY_SECONDS)

    def _watch_postgresql(self) -> None:
        wrapper: Any = connections[DEFAULT_DB_ALIAS]
        with wrapper.directly():
            wrapper.ensure_connection()
            if not wrapper.is_behind_pooler and wrapper.destination.pool.limit >= CONNECTIONS_TO_LISTEN:
                self._listen()
        self._poll_postgresql()

    def _poll_postgresql(self) -> None:
        seen = None
        while not self.stop.wait(REMOTE_POLL_SECONDS):
            # It changes when any write commits, and reads no table.
            if self.feeds() and (snapshot := run("SELECT pg_current_snapshot()::text", [])) != seen:
                seen = snapshot
                for feed in self.feeds():
                    self.wake(feed, feed.moved_past(self.positions(feed)))
            release_connection()

    def _listen(self) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"LISTEN {CHANNEL}")
        for feed in self.feeds():
            self.wake(feed, None)
        while not self.stop.is_set():
            topics: dict[str, set[str]] = defaultdict(set)
            for notice in self._notices():
                feed_name, _, topic = notice.payload.partition(" ")
                topics[feed_name].add(topic)
            for feed in self.feeds():
                if feed.name in topics:
                    self.wake(feed, topics[feed.name])
            time.sleep(GATHER_SECONDS)

    def _notices(self) -> list[Any]:
        """All that have arrived, once there is one."""
        notifies = connection.connection.notifies
        return [*notifies(timeout=1, stop_after=1), *notifies(timeout=0)]

    def _poll(self) -> None:
        seen = None
        marks: dict[Feed, int | None] = {}
        while not self.stop.wait(POLL_SECONDS):
            marks = {feed: marks.get(feed) for feed in self.feeds()}
            # It changes when any other connection commits, and reads no table.
            if marks and (version := run("PRAGMA data_version", [])) != seen:
                seen = version
                for feed, mark in marks.items():
                    marks[feed], topics = feed.written_since(mark)
                    self.wake(feed, topics)
