"""The daily verification, and what operators are shown of each log."""

import logging
from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet

from audit.models import Chain
from audit.seals.chains import head_of, locked_chain
from audit.seals.logs import Log
from audit.seals.reports import LogReport
from audit.seals.statements import read_statement
from audit.seals.verification import all_logs, verification_steps
from audit.seals.waiting import oldest_unsealed
from junjo import clock
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind
from junjo.jobs.kinds import WHOLE_DEPLOYMENT
from junjo.models import Job
from junjo.times import read_time

logger = logging.getLogger("junjo.seals")

_KEPT = ("verified", "unsealed", "erased", "pruned", "problem_count", "problems", "notes")
# Between steps, so that verifying leaves most of a core to requests.
_REST_SECONDS = 0.02


class LogStatus(NamedTuple):
    log: Log
    sealed: int = 0
    sealed_at: datetime | None = None
    oldest_unsealed: datetime | None = None
    pruned_before: datetime | None = None
    verified_at: datetime | None = None
    # The parts of a `LogReport` that are kept.
    verification: dict[str, Any] | None = None


def status_of(log: Log) -> LogStatus:
    if (chain := Chain.objects.filter(log=log.name).first()) is None:
        return LogStatus(log, oldest_unsealed=oldest_unsealed(log))
    head = head_of(chain)
    statement = read_statement(head)
    return LogStatus(
        log,
        sealed=head.size if head else 0,
        sealed_at=read_time(statement["sealedAt"]) if statement else None,
        oldest_unsealed=oldest_unsealed(log),
        pruned_before=chain.pruned_before,
        verified_at=chain.verified_at,
        verification=chain.verification,
    )


def failed_logs(game_ids: Collection[str] | None = None) -> list[Log]:
    """Those whose last verification failed: among these games' logs, or else among all."""
    chains: QuerySet[Chain] = Chain.objects.filter(has_failed=True).order_by("log")
    if game_ids is not None:
        chains = chains.filter(log__in=[Log.of_game(game_id).name for game_id in game_ids])
    return [Log(name) for name in chains.values_list("log", flat=True)]


def start_verification(log: Log) -> None:
    verify_logs.start(log.game_id or WHOLE_DEPLOYMENT, log.name)


def is_being_verified(log: Log) -> bool:
    return verify_logs.running().filter(subject__in=[log.name, ""]).exists()


@job_kind("audit-verification")
def verify_logs(job: Job) -> Steps:
    """The log that the job's subject names, or else all. After a crash it skips those that it had done."""
    done = set(Chain.objects.filter(verified_at__gt=job.created_at).values_list("log", flat=True))
    for log in [Log(job.subject)] if job.subject else all_logs():
        if log.name not in done:
            report = LogReport(log)
            for count in verification_steps(report):
                yield _REST_SECONDS if count else None
            _record(report)
            yield None


def _record(report: LogReport) -> None:
    log = report.log
    if report.problems:
        logger.error("the log %s does not verify; run `junjo verifyaudit`: %s", log.name, report.problems[0])
    with locked_chain(log) as chain:
        kept = {name: getattr(report, name) for name in _KEPT}
        save_fields(chain, verified_at=clock.now(), has_failed=bool(report.problems), verification=kept)
