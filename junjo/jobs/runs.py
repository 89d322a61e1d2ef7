"""Running one stored job. A lease gives it to one runner at a time, and passes on when that one dies."""

import time
from collections.abc import Callable, Collection
from datetime import timedelta

from django.db.models import Case, DateTimeField, QuerySet, Value, When

from junjo import clock
from junjo.db.fields import new_id
from junjo.jobs.kinds import JOB_KINDS, REST_SECONDS, Steps, run_steps
from junjo.models import Job, JobStatus

LEASE = timedelta(seconds=10)
SAVE_EVERY_SECONDS = 1
# A turn takes further steps until this time is up, so that steps with nothing to do cost no rest.
TURN_SECONDS = 0.01
# How often to look whether another runner has finished.
POLL_SECONDS = 0.1
MAX_RETRY_SECONDS = 300

# Apps add to it. Whenever a job is taken up, as it is after each failure, it ends if any of these says so.
OBSOLETE_JOB_CHECKS: list[Callable[[Job], bool]] = []


class LeaseLost(Exception):
    pass


def save_progress(job: Job) -> None:
    """Store `state` and the counts. Call it in a step's transaction if they must agree with its writes.

    It raises, and so rolls that step back, if another runner has taken the job over.
    """
    if job._state.adding:
        return
    progress = {name: getattr(job, name) for name in ("state", "done", "total", "skipped")}
    if not _held(job).update(**progress, due_at=clock.now() + LEASE):
        raise LeaseLost


def renew_leases(jobs: Collection[Job]) -> None:
    """For jobs that are waiting for their turn."""
    if jobs:
        renewed = Value(clock.now() + LEASE, DateTimeField())
        is_held = When(leased_by__in=[job.leased_by for job in jobs], then=renewed)
        Job.objects.filter(id__in=[job.id for job in jobs]).update(due_at=Case(is_held, default="due_at"))


def finish_job(job_id: str) -> None:
    """Return when the job has ended, running it on this thread unless another runner has it."""
    run_steps(iter(JobRun(job_id).take_turn, None))


class JobRun:
    def __init__(self, job_id: str) -> None:
        self.job_id = job_id
        # Set while this runner holds the lease.
        self.job: Job | None = None
        self._steps: Steps = iter(())
        self._save_at = 0.0

    def take_turn(self) -> float | None:
        """Work briefly. Returns the seconds to wait before the next turn, or None if the job has ended."""
        if (job := self.job or self._claim()) is None:
            return POLL_SECONDS if self._running().exists() else None
        try:
            return self._advance(job)
        except LeaseLost:
            self.job = None
            return POLL_SECONDS
        except Exception:
            self.job = None
            _record_failure(job)
            raise

    def release(self) -> None:
        """Let another runner carry on at once."""
        if self.job:
            _held(self.job).update(leased_by=None, due_at=clock.now())
            self.job = None

    def _running(self) -> QuerySet[Job]:
        return Job.objects.filter(id=self.job_id, finished_at=None)

    def _claim(self) -> Job | None:
        now, token = clock.now(), new_id()
        due = self._running().filter(due_at__lte=now)
        # The read comes first so that waiting for another runner takes no write lock.
        if not (due.exists() and due.update(leased_by=token, due_at=now + LEASE)):
            return None
        if (job := self._running().filter(leased_by=token).first()) is None:
            return None
        if any(is_obsolete(job) for is_obsolete in OBSOLETE_JOB_CHECKS):
            _end(job, JobStatus.FAILED)
            return None
        # Together, since a runner that held the job without its steps would take it for done.
        self.job, self._steps = job, JOB_KINDS[job.kind].steps(job)
        self._save_at = time.monotonic() + SAVE_EVERY_SECONDS
        return job

    def _advance(self, job: Job) -> float | None:
        started = time.monotonic()
        for pause in self._steps:
            if pause or time.monotonic() - started >= TURN_SECONDS:
                break
        else:
            _end(job, JobStatus.DONE)
            self.job = None
            return None
        if time.monotonic() > self._save_at:
            save_progress(job)
            self._save_at = time.monotonic() + SAVE_EVERY_SECONDS
        return max(pause or 0, REST_SECONDS)


def _held(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(id=job.id, leased_by=job.leased_by)


def _end(job: Job, status: JobStatus) -> None:
    if JOB_KINDS[job.kind].is_followed:
        counts = {"done": job.done, "total": job.total, "skipped": job.skipped}
        _held(job).update(**counts, status=status, state={}, leased_by=None, finished_at=clock.now())
    else:
        _held(job).delete()


def _record_failure(job: Job) -> None:
    failures, most = job.failures + 1, JOB_KINDS[job.kind].max_failures
    if most is not None and failures >= most:
        job.refresh_from_db(fields=["done", "skipped"])  # The failed step's own counts were rolled back.
        _end(job, JobStatus.FAILED)
    else:
        retry_at = clock.now() + timedelta(seconds=min(2**job.failures, MAX_RETRY_SECONDS))
        _held(job).update(failures=failures, leased_by=None, due_at=retry_at)
