"""Counting each player once a day: for being seen online, writing a message, or making an audited change."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import Q

from analytics.models import ActiveDay, Metric, TallyMarks
from analytics.tallies.store import add_counts, marks_of, no_counts, tallying
from audit.seals.logs import Log
from audit.seals.waiting import oldest_unsealed
from games.models import Game
from junjo import clock
from junjo.db.batches import delete_in_steps, windows
from junjo.db.json_lists import json_texts
from junjo.db.saving import insert, save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from players.models import Profile

# A worker stores when it saw a player up to this much later.
SEEN_LATE = timedelta(minutes=2)
DAYS_KEPT = timedelta(days=2)


def count_as_active(marks: TallyMarks, sightings: Iterable[tuple[str | None, datetime]]) -> None:
    """Inside `tallying`. Each is the id of a player's row, if there is one, and a time."""
    by_day, counts = defaultdict(set), no_counts()
    for player_id, moment in sightings:
        if player_id is not None:
            by_day[moment.date()].add(player_id)
    for day, player_ids in by_day.items():
        known = ActiveDay.objects.filter(game=marks.game_id, day=day, player__in=json_texts(player_ids))
        new = player_ids.difference(known.values_list("player", flat=True))
        insert(*(ActiveDay(game_id=marks.game_id, day=day, player_id=player_id) for player_id in new))
        counts[Metric.ACTIVE_PLAYERS][day.isoformat()] = len(new)
    add_counts(marks, counts)


@job_kind("presence-tallies", games=lambda: Game.objects.values_list("id", flat=True))
def tally_presence(job: Job) -> Steps:
    """It reads every profile, since an index on when they were last seen would slow each sighting."""
    now, marks = clock.now(), marks_of(job.game_id)
    since = max(marks.presence_counted_at or clock.EPOCH, now - timedelta(days=1)) - SEEN_LATE
    for profiles in windows(Profile.objects.filter(game_id=job.game_id), ["user_id"]):
        recent = profiles.with_presence().filter(Q(is_online=True) | Q(last_seen_at__gte=since))  # type: ignore[attr-defined]
        seen = [(row.pk, now if row.is_online else row.last_seen_at) for row in recent.only("last_seen_at")]
        if seen:
            with tallying(job.game_id) as locked:
                count_as_active(locked, seen)
        yield None
    with tallying(job.game_id) as marks:
        save_fields(marks, presence_counted_at=now)
    settled = ActiveDay.objects.filter(game=job.game_id, day__lt=(counted_until(marks) - DAYS_KEPT).date())
    yield from delete_in_steps(settled, job)


def counted_until(marks: TallyMarks) -> datetime:
    """Everything that happened before this time is in the tallies."""
    unsealed = oldest_unsealed(Log.of_game(marks.game_id)) or clock.now()
    return min(
        unsealed, marks.messages_counted_until or clock.EPOCH, marks.presence_counted_at or clock.EPOCH
    )
