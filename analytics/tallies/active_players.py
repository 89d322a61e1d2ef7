"""Counting each player once a day: for being seen online, writing a message, or making an audited change."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db import connection
from django.db.models import Q

from analytics.models import ActiveDay, Metric, TallyMarks
from analytics.tallies.store import (
    LATEST_COMMIT,
    add_counts,
    marks_of_all_games,
    no_counts,
    tallying,
    uncounted_messages,
)
from audit.seals.logs import Log
from audit.seals.waiting import oldest_unsealed
from junjo import clock
from junjo.db.batches import delete_in_steps, windows
from junjo.db.json_lists import JSON_ELEMENTS, as_json_list, json_texts
from junjo.db.prepared import submit
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from players.models import Profile

# A worker stores when it saw a player up to this much later.
SEEN_LATE = timedelta(minutes=2)
DAYS_KEPT = timedelta(days=2)

# No read of who is known: PostgreSQL has no statistics for a new day, and would scan all of its rows.
_INSERT_NEW = """
    INSERT INTO analytics_activeday (game_id, day, player_id) SELECT %s, {day}, value FROM {players}
    WHERE TRUE ON CONFLICT DO NOTHING
"""


def count_as_active(marks: TallyMarks, sightings: Iterable[tuple[str | None, datetime]]) -> None:
    """Inside `tallying`. Each is the id of a player's row, if there is one, and a time."""
    by_day, counts = defaultdict(set), no_counts()
    for player_id, moment in sightings:
        if player_id is not None:
            by_day[moment.date()].add(player_id)
    as_day = "CAST(%s AS date)" if connection.vendor == "postgresql" else "%s"
    sql = _INSERT_NEW.format(day=as_day, players=JSON_ELEMENTS[connection.vendor].format("%s"))
    for day, player_ids in by_day.items():
        inserted = submit(sql, [marks.game_id, day.isoformat(), as_json_list(sorted(player_ids))])
        counts[Metric.ACTIVE_PLAYERS][day.isoformat()] = inserted.result.rows_changed
    add_counts(marks, counts)


@job_kind("presence-tallies")
def tally_presence(job: Job) -> Steps:
    """One job serves all games, since only reading a game's profiles shows whether it has been idle."""
    started_at, games = clock.now(), marks_of_all_games()
    for marks in games:
        yield from _count_seen(marks)
    TallyMarks.objects.filter(game__in=json_texts(marks.game_id for marks in games)).update(
        presence_counted_at=started_at
    )
    for marks in marks_of_all_games():
        settled = (counted_until(marks) - DAYS_KEPT).date()
        yield from delete_in_steps(ActiveDay.objects.filter(game=marks.game_id, day__lt=settled), job)
        yield None


def _count_seen(marks: TallyMarks) -> Steps:
    """It reads every profile, since an index on when they were last seen would slow each sighting."""
    now = clock.now()
    since = max(marks.presence_counted_at or clock.EPOCH, now - timedelta(days=1)) - SEEN_LATE
    for profiles in windows(Profile.objects.filter(game_id=marks.game_id), ["user_id"]):
        recent = profiles.with_presence().filter(Q(is_online=True) | Q(last_seen_at__gte=since))  # type: ignore[attr-defined]
        seen = [(row.pk, now if row.is_online else row.last_seen_at) for row in recent.only("last_seen_at")]
        # The first time, this also stores the game's marks.
        if seen or marks.presence_counted_at is None:
            with tallying(marks.game_id) as locked:
                count_as_active(locked, seen)
        yield None


def counted_until(marks: TallyMarks) -> datetime:
    """Everything that happened before this time is in the tallies."""
    waiting = [
        oldest_unsealed(Log.of_game(marks.game_id)),
        uncounted_messages(marks).values_list("created_at", flat=True).first(),
    ]
    return min(clock.now() - LATEST_COMMIT, marks.presence_counted_at or clock.EPOCH, *filter(None, waiting))
