"""Telling a position in this log from one in a history that a restore has taken away.

A restored database gives its numbers out again, and nothing in it need say that it was restored. But ids are
random, so a position carries a digest of the id of the row that had its number.
"""

from collections.abc import Collection
from datetime import timedelta

from django.conf import settings
from django.db import connection

from events.streams.audiences import batches, seal
from junjo import clock


def stamp(topic: str, number: int, row_id: str) -> str:
    """`row_id` is empty if no row with that number is kept."""
    return seal(f"{topic}/{number}") + seal(row_id)


def was_issued(text: str, topic: str, number: int) -> bool:
    """Whether it is a stamp of this position, in any history. Early releases used the topic's seal."""
    empty = stamp(topic, number, "")
    return text == seal(topic) or (len(text) == len(empty) and text.startswith(seal(f"{topic}/{number}")))


def is_current(text: str, topic: str, number: int, row_id: str) -> bool:
    return text in (seal(topic), stamp(topic, number, row_id))


def lost_events(event_ids: Collection[str]) -> set[str]:
    """Those that are not stored, although they are too recent to have been pruned."""
    cutoff = clock.now() - timedelta(days=settings.EVENT_RETENTION_DAYS)
    # An id starts with its time, in milliseconds.
    oldest_kept = f"{int(cutoff.timestamp() * 1000) + 1:012x}"
    lost = {event_id for event_id in event_ids if event_id >= oldest_kept}
    for batch in batches(list(lost)):
        with connection.cursor() as cursor:  # It runs for every live page, so it builds no queryset.
            marks = ", ".join(["%s"] * len(batch))
            cursor.execute(f"SELECT event_id FROM events_event WHERE event_id IN ({marks})", batch)
            lost -= {event_id for (event_id,) in cursor.fetchall()}
    return lost
