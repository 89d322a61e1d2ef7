"""How long a game keeps its audit entries: the `audit` section of its config, and the job that prunes."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, TypedDict

from django.db.models import QuerySet

from audit.models import AuditEntry, AuditSettings, Chain
from audit.seals.chains import locked_chain
from audit.seals.logs import Log
from audit.seals.pruning import pruning_steps
from audit.seals.sealing import sealing_steps
from games.config import Branch, ConfigSection
from games.models import Game
from junjo import clock
from junjo.db.saving import save_fields
from junjo.http import fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job

MIN_RETENTION_DAYS = 7
MAX_RETENTION_DAYS = 36_500

# For an app that relies on old entries. Each is given those of one game that are about to be pruned.
BEFORE_PRUNING: list[Callable[[QuerySet[AuditEntry]], Steps]] = []

_WITH_RETENTION = AuditSettings.objects.filter(retention_days__isnull=False, game__deleted_at=None)


def retention_days(game_id: str) -> int | None:
    return _WITH_RETENTION.filter(game_id=game_id).values_list("retention_days", flat=True).first()


def cutoff_for(days: int) -> datetime:
    """A whole hour in UTC. The least number of days holds even for a row that was edited by hand."""
    kept_for = timedelta(days=min(max(days, MIN_RETENTION_DAYS), MAX_RETENTION_DAYS))
    return (clock.now() - kept_for).replace(minute=0, second=0, microsecond=0)


def entries_to_prune(game_id: str, days: int) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(game_id=game_id, created_at__lt=cutoff_for(days))


def pruned_before(game_id: str) -> datetime | None:
    """The whole hour before which the game's entries may be gone, or None if none has been pruned.

    It only moves on. It does so before any entry goes, and after all the earlier ones have been sealed.
    """
    return Chain.objects.filter(log=Log.of_game(game_id).name).values_list("pruned_before", flat=True).first()


@job_kind("audit-retention", games=lambda: _WITH_RETENTION.values_list("game_id", flat=True))
def prune_old_entries(job: Job) -> Steps:
    """It looks at the setting between steps, so that taking a mistake back stops it at once."""
    applied = None
    while (days := retention_days(job.game_id)) not in (None, applied):
        applied = days
        for pause in _pruning(job, cutoff_for(days or 0)):
            yield pause
            if retention_days(job.game_id) != days:
                applied = None
                break


def _pruning(job: Job, before: datetime) -> Steps:
    log = Log.of_game(job.game_id)
    old = log.entries.filter(created_at__lt=before)
    if old.exists():
        yield from sealing_steps(log, before)
        with locked_chain(log) as chain:
            save_fields(chain, pruned_before=max(before, chain.pruned_before or before))
        for steps in BEFORE_PRUNING:
            yield from steps(old)
    yield from pruning_steps(log, old, before, job)


class AuditConfigBody(Branch):
    retention_days = fields.Integer(MIN_RETENTION_DAYS, MAX_RETENTION_DAYS, required=False, allow_null=True)


class AuditSectionBody(Branch):
    audit = AuditConfigBody(required=False)


class AuditConfigWire(TypedDict):
    retentionDays: int | None


class AuditSectionWire(TypedDict):
    audit: AuditConfigWire


def _update(game: Game, changes: dict[str, Any]) -> None:
    if changes["audit"]:
        AuditSettings.objects.update_or_create(game=game, defaults=changes["audit"])
        if changes["audit"]["retention_days"]:
            prune_old_entries.start(game.id)


SECTION = ConfigSection(
    AuditSectionBody,
    AuditSectionWire,
    read=lambda game_id: {"audit": {"retentionDays": retention_days(game_id)}},
    update=_update,
)
