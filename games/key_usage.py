"""When each key was last used. A request notes it in memory, and a thread of each worker stores it."""

import logging
import threading
import time
from datetime import UTC, datetime

from django.db import connection
from django.db.models import Q

from games.models import ApiKey
from junjo import clock

STORE_EVERY_SECONDS = 5

logger = logging.getLogger("junjo.keys")

# By key id, in seconds since 1970. Each operation on it is atomic, so it needs no lock.
_unstored: dict[str, float] = {}


def note_use(key_id: str) -> None:
    _unstored[key_id] = time.time()


def store_uses() -> None:
    for key_id in list(_unstored):
        seconds = _unstored.pop(key_id)
        moment = clock.to_milliseconds(datetime.fromtimestamp(seconds, UTC))
        # Another worker may have stored a later use.
        behind = Q(last_used_at=None) | Q(last_used_at__lt=moment)
        try:
            ApiKey.objects.filter(behind, id=key_id).update(last_used_at=moment)
        except Exception:
            _unstored.setdefault(key_id, seconds)
            raise


def store_forever(stop: threading.Event) -> None:
    """It stores once more after `stop` is set."""
    stopping = False
    while not stopping:
        stopping = stop.wait(STORE_EVERY_SECONDS)
        try:
            store_uses()
        except Exception:
            logger.warning("could not store when keys were last used; trying again shortly")
        finally:
            # A moment's work in every few seconds is not worth one of the database's connections.
            connection.close()
