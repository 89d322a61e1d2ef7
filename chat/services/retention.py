"""Messages that have grown too old, and the texts that were kept only for reports."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef

from chat.models import Message, Thread
from chat.models.messages import REPORTABLE_AFTER_DELETION
from chat.queries.config import get_chat_settings
from junjo import clock
from junjo.db.batches import batches_until_empty, delete_in_steps, windows
from junjo.jobs import Steps, job_kind
from junjo.models import Job


@job_kind("message-expiry", games=lambda: Thread.objects.values_list("game_id", flat=True).distinct())
def expire_messages(job: Job) -> Steps:
    cutoff = clock.now() - timedelta(days=get_chat_settings(job.game_id).retention_days)
    old = Message.objects.filter(game_id=job.game_id, created_at__lt=cutoff).order_by("created_at")
    yield from delete_in_steps(old, job)
    # A thread would still tell who had written to whom.
    is_empty = ~Exists(Message.objects.filter(thread=OuterRef("pk")))
    for threads in windows(Thread.objects.filter(game_id=job.game_id), ["id"], size=200):
        if empty := list(threads.filter(is_empty).values_list("id", flat=True)):
            with transaction.atomic():
                # Asked again under the locks, since a post may have come in between.
                locked = Thread.objects.filter(id__in=empty).select_for_update(skip_locked=True)
                Thread.objects.filter(is_empty, id__in=list(locked.values_list("id", flat=True))).delete()
        yield None


@job_kind("deleted-text-expiry")
def forget_deleted_texts(job: Job) -> Steps:
    cutoff = clock.now() - REPORTABLE_AFTER_DELETION
    kept = Message.objects.filter(deleted_at__isnull=False, text__isnull=False, deleted_at__lte=cutoff)
    for batch in batches_until_empty(kept):
        job.done += batch.update(text=None, data=None)
        yield None
