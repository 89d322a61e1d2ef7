"""Making a game's tallies again from its rows, beside a running server.

What can no longer be counted stays as it is: messages, active players, and hours that have been pruned.
"""

from datetime import datetime

from analytics.hours import HOUR, floor_hour, hour_key, hour_of
from analytics.models import GroupTally, Tally
from analytics.tallies.entries import ENTRY_METRICS, count_entries
from analytics.tallies.group_counts import GROUP_METRICS
from analytics.tallies.groups import tally_groups
from analytics.tallies.store import add_counts, tallying
from audit.models import AuditEntry, Chain
from audit.seals.logs import Log
from audit.seals.retention import pruned_before
from audit.seals.waiting import is_waiting
from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.db.saving import save_fields
from junjo.db.snapshots import snapshot
from junjo.jobs import Steps, job_kind, save_progress
from junjo.models import Job


@job_kind("analytics-rebuild")
def rebuild_tallies(job: Job) -> Steps:
    game_id = job.game_id
    with tallying(game_id) as marks:
        save_fields(marks, is_rebuilding=True)
    yield from delete_in_steps(GroupTally.objects.filter(game=game_id), job)
    yield from delete_in_steps(Tally.objects.filter(game=game_id, metric__in=GROUP_METRICS), job)
    with tallying(game_id) as marks:
        save_fields(marks, is_rebuilding=False)
    yield from tally_groups.steps(job)

    start = clock.EPOCH
    while hour := _next_hour(game_id, start):
        _recount_hour(job, hour)
        start = hour + HOUR
        yield None


def _next_hour(game_id: str, start: datetime) -> datetime | None:
    """The first that has an entry or a tally of entries."""
    entries = AuditEntry.objects.filter(game_id=game_id, created_at__gte=start).order_by("created_at")
    tallies = Tally.objects.filter(game=game_id, key__gte=hour_key(start)).order_by("key")
    keys = (tallies.filter(metric=metric).values_list("key", flat=True).first() for metric in ENTRY_METRICS)
    times = [entries.values_list("created_at", flat=True).first(), *(hour_of(key) for key in keys if key)]
    return min((floor_hour(time) for time in times if time), default=None)


def _recount_hour(job: Job, hour: datetime) -> None:
    """Entries are tallied as they are sealed, so an error that one snapshot shows is still the error later.

    The lock is therefore held only to correct it, and not while an hour's entries are read.
    """
    game_id, name = job.game_id, Log.of_game(job.game_id).name
    with snapshot():
        if hour < (pruned_before(game_id) or hour):
            return
        entries = AuditEntry.objects.filter(game_id=game_id, created_at__gte=hour, created_at__lt=hour + HOUR)
        sealed = entries.exclude(is_waiting(Chain.objects.filter(log=name).first() or Chain(log=name)))
        missing = count_entries(sealed.values_list("id", "group_id", "action", "created_at").iterator())
        for tally in Tally.objects.filter(game=game_id, metric__in=ENTRY_METRICS, key=hour_key(hour)):
            missing[tally.metric][tally.key] -= tally.count
    with tallying(game_id) as marks:
        add_counts(marks, missing)
        save_progress(job)  # A runner that has lost the job must not correct it a second time.
