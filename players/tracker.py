"""What this worker knows of its players' presence. Requests note it in memory, and a thread stores it."""

import logging
import threading
from collections import Counter
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta

from django.db import connection

from events.streams.audiences import batches
from junjo import clock
from junjo.db.sharing import release_connection
from junjo.server.shared_table import SharedTable
from players.services import presence

logger = logging.getLogger("junjo.presence")

STORE_EVERY_SECONDS = 0.5
RENEW_EVERY = timedelta(seconds=10)
# A player who reconnects in this time was never offline.
LINGER_AFTER_STREAM = timedelta(seconds=8)
# From the start of a poll, which waits for 30 s at most.
LINGER_AFTER_POLL = timedelta(seconds=60)
SEEN_EVERY_SECONDS = 120

# The ids of a game and of one of its players' rows.
PlayerKey = tuple[str, str]

_seen_at = SharedTable(1 << 17)


class PresenceTracker:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._streams: Counter[PlayerKey] = Counter()
        self._lingering: dict[PlayerKey, datetime] = {}
        self._changed: set[PlayerKey] = set()
        self._seen: set[PlayerKey] = set()
        # Only `store` touches these.
        self._stored: set[PlayerKey] = set()
        self._lease_id = ""
        self._renewed_at = clock.EPOCH

    def note_seen(self, player: PlayerKey) -> None:
        now = clock.now().timestamp()
        if abs(now - _seen_at[player]) > SEEN_EVERY_SECONDS:
            _seen_at[player] = now
            with self._lock:
                self._seen.add(player)

    def note_poll(self, player: PlayerKey) -> None:
        with self._lock:
            self._linger(player, LINGER_AFTER_POLL)
            self._changed.add(player)

    def note_stream_opened(self, player: PlayerKey) -> None:
        with self._lock:
            self._streams[player] += 1
            self._changed.add(player)

    def note_stream_closed(self, player: PlayerKey) -> None:
        with self._lock:
            self._streams[player] -= 1
            if not self._streams[player]:
                del self._streams[player]
            self._linger(player, LINGER_AFTER_STREAM)

    def store(self) -> None:
        """While nobody comes or goes, this is one statement in every ten seconds."""
        now = clock.now()
        with self._lock:
            lapsed = [player for player, until in self._lingering.items() if until <= now]
            for player in lapsed:
                del self._lingering[player]
            changed, seen = self._changed.union(lapsed), self._seen
            self._changed, self._seen = set(), set()
            present = {player for player in changed if player in self._streams or player in self._lingering}
        try:
            self._store(now, present, (changed - present) & self._stored, seen)
        except Exception:
            self._renewed_at = clock.EPOCH
            with self._lock:
                self._changed |= changed
                self._seen |= seen
            raise

    def store_forever(self, stop: threading.Event) -> None:
        """The lease outlives the worker, so that players who reconnect to the next were never offline."""
        stopping = False
        while not stopping:
            stopping = stop.wait(STORE_EVERY_SECONDS)
            try:
                self.store()
                release_connection()
            except Exception as error:
                logger.warning("could not store who is online: %s", str(error).partition("\n")[0])
                connection.close()
                stop.wait(2)
        connection.close()

    def _linger(self, player: PlayerKey, time: timedelta) -> None:
        self._lingering[player] = max(clock.now() + time, self._lingering.get(player, clock.EPOCH))

    def _store(
        self, now: datetime, present: set[PlayerKey], left: set[PlayerKey], seen: set[PlayerKey]
    ) -> None:
        if (present or self._stored) and abs(now - self._renewed_at) >= RENEW_EVERY:
            self._renew(now)
        arrived = present - self._stored
        for game_id, player_ids in _in_batches(arrived):
            presence.connect(game_id, self._lease_id, player_ids)
            self._stored.update((game_id, player_id) for player_id in player_ids)
        for game_id, player_ids in _in_batches(left):
            presence.disconnect(game_id, self._lease_id, player_ids, seen_at=now)
            self._stored.difference_update((game_id, player_id) for player_id in player_ids)
        for game_id, player_ids in _in_batches(seen - arrived):
            presence.record_seen(game_id, player_ids, now)

    def _renew(self, now: datetime) -> None:
        lease_id, self._renewed_at = presence.renew_lease(self._lease_id), now
        if lease_id != self._lease_id:
            with self._lock:
                self._changed |= self._stored
            self._lease_id, self._stored = lease_id, set()


def _in_batches(players: Collection[PlayerKey]) -> Iterator[tuple[str, list[str]]]:
    for game_id, player_ids in presence.by_game(players).items():
        for batch in batches(player_ids):
            yield game_id, batch


TRACKER = PresenceTracker()
