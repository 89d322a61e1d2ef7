"""Reports that have grown too old, with their evidence."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef

from chat.queries.config import get_chat_settings
from games.models import Game
from junjo import clock
from junjo.db.batches import batches_until_empty
from junjo.jobs import Steps, job_kind
from junjo.models import Job
from junjo.tombstones import leave_tombstones
from moderation.models import Report

KEPT_FOR_DAYS = 365
# Each takes up to eleven messages with it.
REPORTS_IN_A_BATCH = 50


def _games_with_old_reports() -> list[str]:
    old = Report.objects.filter(
        game=OuterRef("pk"), created_at__lt=clock.now() - timedelta(days=KEPT_FOR_DAYS)
    )
    return list(Game.objects.filter(Exists(old)).values_list("id", flat=True))


@job_kind("report-expiry", games=_games_with_old_reports)
def expire_reports(job: Job) -> Steps:
    """Open ones too, or a game that resolves none would keep all. No evidence goes before its message."""
    days = max(KEPT_FOR_DAYS, get_chat_settings(job.game_id).retention_days)
    old = Report.objects.filter(game_id=job.game_id, created_at__lt=clock.now() - timedelta(days=days))
    for batch in batches_until_empty(old.order_by("created_at"), most=REPORTS_IN_A_BATCH):
        with transaction.atomic():
            leave_tombstones(batch, game="game_id", owner="game_id")
            job.done += batch.delete()[0]
        yield None
