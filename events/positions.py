"""An event's place in its game's feed, which must follow the order of commits.

SQLite has one writer, so there an event's id is its place. On PostgreSQL a lower id can commit later, so
committed events are numbered afterwards, under a lock that no write takes. An event that was not overtaken
keeps its id, which is why cursors survive a move from SQLite.
"""

from typing import Any

from django.db import connection, transaction
from django.db.models import BigIntegerField, F, QuerySet, Value
from django.db.models.functions import Coalesce

from events.models import Event, FeedMarks
from games.models import Game
from junjo.db.prepared import Param, Prepared
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job

BATCH_SIZE = 2000

_NUMBER = """
    WITH numbered AS (
        UPDATE events_event SET position = GREATEST(events_event.id, %(last)s + batch.place)
        FROM (
            SELECT id, ROW_NUMBER() OVER (ORDER BY id) AS place FROM (
                SELECT id FROM events_event WHERE game_id = %(game)s AND position IS NULL
                ORDER BY id LIMIT %(batch)s
            ) AS earliest
        ) AS batch
        WHERE events_event.id = batch.id RETURNING position
    )
    SELECT MAX(position) FROM numbered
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
    while Event.objects.filter(game_id=game_id, position=None, id__lte=newest).exists():
        with transaction.atomic(), connection.cursor() as cursor:
            marks = locked_marks(game_id)
            cursor.execute(
                _NUMBER,
                {
                    "game": game_id,
                    "last": max(marks.last_position, marks.pruned_through),
                    "batch": BATCH_SIZE,
                },
            )
            if last := cursor.fetchone()[0]:
                save_fields(marks, last_position=last)
        yield None


@job_kind("feed-numbering")
def number_all_events(job: Job) -> Steps:
    """So that the first to read a game's feed has little to wait for."""
    for game_id in list(Game.objects.values_list("id", flat=True)):
        yield from numbering_steps(game_id)
        yield None


def locked_marks(game_id: str) -> FeedMarks:
    return FeedMarks.objects.select_for_update().get_or_create(game_id=game_id)[0]
