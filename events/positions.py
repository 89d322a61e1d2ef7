"""An event's place in its game's feed, which must follow the order of commits.

SQLite has one writer, so there an event's id is its place. On PostgreSQL a lower id can commit later, so
committed events are numbered afterwards, under a lock that no write takes. An event that was not overtaken
keeps its id, which is why cursors survive a move from SQLite.
"""

from collections.abc import Callable
from typing import Any

from django.db import connection, transaction
from django.db.models import BigIntegerField, F, QuerySet, Value
from django.db.models.functions import Coalesce

from events.models import Event, FeedMarks
from games.models import Game
from junjo.db.prepared import Param, Prepared, submit
from junjo.jobs import Steps, job_kind
from junjo.models import Job

BATCH_SIZE = 2000

_ENSURE_MARKS = """
    INSERT INTO events_feedmarks (game_id, last_position, pruned_through) VALUES (%s, 0, 0)
    ON CONFLICT DO NOTHING
"""
# It must be a statement of its own after the lock's, so as to see what the lock's last holder numbered.
_NUMBER = f"""
    WITH numbered AS (
        UPDATE events_event SET position = GREATEST(events_event.id, batch.place)
        FROM (
            SELECT id, ROW_NUMBER() OVER (ORDER BY id) + (
                SELECT GREATEST(last_position, pruned_through) FROM events_feedmarks WHERE game_id = %s
            ) AS place
            FROM (
                SELECT id FROM events_event WHERE game_id = %s AND position IS NULL ORDER BY id
                LIMIT {BATCH_SIZE}
            ) AS earliest
        ) AS batch
        WHERE events_event.id = batch.id RETURNING events_event.id, position
    )
    UPDATE events_feedmarks SET last_position = (SELECT MAX(position) FROM numbered)
    WHERE game_id = %s AND EXISTS (SELECT 1 FROM numbered)
    RETURNING (SELECT COUNT(*) FROM numbered), (SELECT MAX(id) FROM numbered)
"""
_HAS_POSITIONS = connection.vendor == "postgresql"


# An event that is yet to be numbered will follow all that have been.
PLACE_OR_LAST = (
    Coalesce("position", Value(2**62), output_field=BigIntegerField()) if _HAS_POSITIONS else F("id")
)


def placed(events: Any) -> QuerySet[Any]:
    """Those that have their place, which is annotated as `place`."""
    events = events.filter(position__isnull=not _HAS_POSITIONS)
    return events.annotate(place=F("position" if _HAS_POSITIONS else "id"))


def placed_events(game_id: str | Param) -> QuerySet[Any]:
    return placed(Event.objects.filter(game_id=game_id))


_AT_PLACE = Prepared(placed_events(Param("game")).filter(place=Param("place")).only("event_id"))
_HEAD = Prepared(placed_events(Param("game")).order_by("-place").values_list("place")[:1])
_MARKS = Prepared(FeedMarks.objects.filter(game_id=Param("game")))
_LOCKED_MARKS = Prepared(FeedMarks.objects.filter(game_id=Param("game")), lock="UPDATE")
_NEWEST_WAITING = Prepared(
    Event.objects.filter(game_id=Param("game"), position=None).order_by("-id").values_list("id")[:1]
)


def feed_bounds(game_id: str) -> tuple[int, int]:
    """The last place that has been pruned, and the last that has been given."""
    number_events(game_id)
    head = _HEAD.value(game=game_id) or 0
    pruned = pruned_through(game_id)
    return pruned, max(head, pruned)


def pruned_through(game_id: str) -> int:
    marks = _MARKS.first(game=game_id)
    return marks.pruned_through if marks else 0


def event_id_at(game_id: str, place: int) -> str:
    """The id of the event at this place, if it is kept or was the last to be pruned. Otherwise empty."""
    if event := _AT_PLACE.first(game=game_id, place=place):
        return event.event_id
    marks = _MARKS.first(game=game_id)
    return marks.pruned_event_id if marks and marks.pruned_through == place else ""


def number_events(game_id: str) -> None:
    """Give a place to each of the game's events that had committed before this call."""
    for _ in numbering_steps(game_id):
        pass


def numbering_steps(game_id: str) -> Steps:
    if not _HAS_POSITIONS or (newest := _NEWEST_WAITING.value(game=game_id)) is None:
        return
    while True:
        # All in one round trip, since every live page of the feed waits for it.
        with transaction.atomic():
            _lock_marks(game_id)
            numbering = submit(_NUMBER, [game_id] * 3)
        yield None
        if not any(count == BATCH_SIZE and last_id < newest for count, last_id in numbering.result.rows):
            return


@job_kind("feed-numbering")
def number_all_events(job: Job) -> Steps:
    """So that the first to read a game's feed has little to wait for."""
    for game_id in list(Game.objects.values_list("id", flat=True)):
        yield from numbering_steps(game_id)
        yield None


def locked_marks(game_id: str) -> FeedMarks:
    return _lock_marks(game_id)()[0]


def _lock_marks(game_id: str) -> Callable[[], list[FeedMarks]]:
    submit(_ENSURE_MARKS, [game_id])
    return _LOCKED_MARKS.later(game=game_id)
