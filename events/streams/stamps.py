"""Telling a position in this log from one in a history that a restore has taken away.

A restored database gives its numbers out again, and nothing in it need say that it was restored. But ids are
random, so a position carries a digest of the id of the row that had its number.
"""

from collections.abc import Collection
from datetime import timedelta

from django.conf import settings

from events.models import Event
from events.streams.audiences import batches, seal
from junjo import clock
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared

_STORED = Prepared(Event.objects.filter(event_id__in=JsonTexts(Param("ids"))).values_list("event_id"))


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
        lost.difference_update(event_id for (event_id,) in _STORED.rows(ids=as_json_list(batch)))
    return lost
