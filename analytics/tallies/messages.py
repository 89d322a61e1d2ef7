"""Counting chat messages, soon after they are written. Deleting one later does not change the count."""

from datetime import datetime

from analytics.hours import hour_key
from analytics.models import Metric, TallyMarks
from analytics.tallies.active_players import count_as_active
from analytics.tallies.store import LATEST_COMMIT, add_counts, no_counts, tallying
from chat.models import Message
from games.models import Game
from junjo import clock
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job

MESSAGES_IN_A_BATCH = 500


@job_kind("message-tallies", games=lambda: Game.objects.values_list("id", flat=True))
def tally_messages(job: Job) -> Steps:
    end, has_more = clock.now() - LATEST_COMMIT, True
    while has_more:
        with tallying(job.game_id) as marks:
            has_more = _count_batch(marks, end)
        yield None


def _count_batch(marks: TallyMarks, end: datetime) -> bool:
    start = marks.messages_counted_until or clock.EPOCH
    waiting = Message.objects.filter(game_id=marks.game_id, created_at__gte=start, created_at__lt=end)
    times = waiting.order_by("created_at").values_list("created_at", flat=True)
    # A batch takes the whole of its last millisecond.
    last = times[MESSAGES_IN_A_BATCH:].first()
    until = last + clock.MILLISECOND if last else max(start, end)
    batch = list(waiting.filter(created_at__lt=until).values_list("author", "created_at"))
    counts = no_counts()
    counts[Metric.MESSAGES].update(hour_key(created_at) for _, created_at in batch)
    add_counts(marks, counts)
    count_as_active(marks, batch)
    save_fields(marks, messages_counted_until=until)
    return last is not None
