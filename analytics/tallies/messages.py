"""Counting chat messages, soon after they are written. Deleting one later does not change the count."""

from datetime import datetime

from analytics.hours import hour_key
from analytics.models import Metric, TallyMarks
from analytics.tallies.active_players import count_as_active
from analytics.tallies.store import (
    LATEST_COMMIT,
    add_counts,
    marks_of_all_games,
    no_counts,
    tallying,
    uncounted_messages,
)
from junjo import clock
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job

MESSAGES_IN_A_BATCH = 500


def _games_with_uncounted_messages() -> list[str]:
    return [marks.game_id for marks in marks_of_all_games() if uncounted_messages(marks).exists()]


@job_kind("message-tallies", games=_games_with_uncounted_messages)
def tally_messages(job: Job) -> Steps:
    end, has_more = clock.now() - LATEST_COMMIT, True
    while has_more:
        with tallying(job.game_id) as marks:
            has_more = _count_batch(marks, end)
        yield None


def _count_batch(marks: TallyMarks, end: datetime) -> bool:
    waiting = uncounted_messages(marks).filter(created_at__lt=end)
    # A batch takes the whole of its last millisecond.
    last = waiting.values_list("created_at", flat=True)[MESSAGES_IN_A_BATCH:].first()
    until = last + clock.MILLISECOND if last else max(marks.messages_counted_until or end, end)
    batch = list(waiting.filter(created_at__lt=until).values_list("author", "created_at"))
    counts = no_counts()
    counts[Metric.MESSAGES].update(hour_key(created_at) for _, created_at in batch)
    add_counts(marks, counts)
    count_as_active(marks, batch)
    save_fields(marks, messages_counted_until=until)
    return last is not None
