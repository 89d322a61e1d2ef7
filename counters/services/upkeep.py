"""Background work. No read or write waits for it: a period ends, and is dropped, on time without it."""

from typing import Any

from django.db.models import F, QuerySet

from counters.models import Description, MemberCounter, Period
from counters.services.descriptions import record_due_ends
from games.actors import Actor
from groups.models import Counter
from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.jobs import Steps, job_kind
from junjo.models import Job

_CALENDAR = Actor.system("counter-periods")
_DROPPED = Period.objects.filter(number__lt=F("description__oldest_period"))


def _due() -> QuerySet[Description]:
    return Description.objects.filter(resets_at__lte=clock.now(), game__deleted_at=None)


def has_due_periods() -> bool:
    return _due().exists()


@job_kind("counter-period-ends", games=lambda: _due().values_list("game_id", flat=True))
def announce_ended_periods(job: Job) -> Steps:
    while description := _due().filter(game_id=job.game_id).first():
        record_due_ends(job.game_id, description.name, actor=_CALENDAR)
        job.done += 1
        yield None


@job_kind("counter-period-purge", games=lambda: _DROPPED.values_list("description__game_id", flat=True))
def purge_dropped_periods(job: Job) -> Steps:
    """A period's own row goes last, so a purge that is cut short is taken up again."""
    dropped = _DROPPED.filter(description__game_id=job.game_id).select_related("description")
    while period := dropped.first():
        model: Any
        for model in (Counter, MemberCounter):
            rows = model.objects.filter(game_id=job.game_id, name=period.description.name)
            yield from delete_in_steps(rows.filter(period=period.number), job)
        period.delete()
        yield None
