"""Writing and reading a game's tallies."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import connection, transaction
from django.db.models import QuerySet

from analytics.models import Metric, Tally, TallyMarks
from chat.models import Message
from games.models import Game
from junjo import clock

# By metric, and then by key.
Counts = defaultdict[str, Counter[str]]

# A row is taken to have committed this long after the time that it bears. No write waits as long.
LATEST_COMMIT = timedelta(seconds=30)

# The ORM's upsert can only replace a value.
_ADD = """
    INSERT INTO analytics_tally (game_id, metric, key, count) VALUES (%s, %s, %s, %s)
    ON CONFLICT (game_id, metric, key) DO UPDATE SET count = analytics_tally.count + excluded.count
"""
_DROP_EMPTY = "DELETE FROM analytics_tally WHERE game_id = %s AND metric = %s AND key = %s AND count = 0"


def no_counts() -> Counts:
    return defaultdict(Counter)


def marks_of(game_id: str) -> TallyMarks:
    return TallyMarks.objects.filter(game_id=game_id).first() or TallyMarks(game_id=game_id)


def marks_of_all_games() -> list[TallyMarks]:
    stored = TallyMarks.objects.in_bulk()
    return [stored.get(id_) or TallyMarks(game_id=id_) for id_ in Game.objects.values_list("id", flat=True)]


def uncounted_messages(marks: TallyMarks) -> QuerySet[Message]:
    """Oldest first."""
    start = marks.messages_counted_until or clock.EPOCH
    return Message.objects.filter(game_id=marks.game_id, created_at__gte=start).order_by("created_at")


@contextmanager
def tallying(game_id: str) -> Iterator[TallyMarks]:
    with transaction.atomic():
        yield TallyMarks.objects.select_for_update().get_or_create(game_id=game_id)[0]


def add_counts(marks: TallyMarks, counts: Counts) -> None:
    """Inside `tallying`. A count may be negative."""
    rows = [
        (marks.game_id, str(metric), key, count)
        for metric, by_key in counts.items()
        for key, count in by_key.items()
        if count
    ]
    with connection.cursor() as cursor:
        if rows:
            cursor.executemany(_ADD, rows)
        if lowered := [row[:3] for row in rows if row[3] < 0]:
            cursor.executemany(_DROP_EMPTY, lowered)


def stored_tallies(game_id: str, metric: Metric, low: str = "", high: str | None = None) -> QuerySet[Tally]:
    """Those whose keys are from `low`, and before `high`."""
    rows = Tally.objects.filter(game_id=game_id, metric=metric.value, key__gte=low)
    return rows if high is None else rows.filter(key__lt=high)
