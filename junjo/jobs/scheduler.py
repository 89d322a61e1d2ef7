"""A process's share of the stored jobs. Games take turns, and so do the kinds of job within a game."""

import logging
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass
from datetime import timedelta

from django.db import InterfaceError, OperationalError
from django.db.models import Min

from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.db.sharing import release_connection
from junjo.jobs.kinds import JOB_KINDS, REST_SECONDS, Steps, job_kind
from junjo.jobs.runs import LEASE, JobRun, renew_leases
from junjo.models import Job

logger = logging.getLogger("junjo.jobs")

FINISHED_JOBS_KEPT_FOR = timedelta(days=7)


@dataclass
class _Waiting:
    run: JobRun
    ready_at: float = 0.0


class JobScheduler:
    def __init__(self) -> None:
        # By game and then by kind. Whoever has had a turn goes to the back.
        self._games: OrderedDict[str, OrderedDict[str, _Waiting]] = OrderedDict()
        self._renew_at = 0.0

    def work(self, seconds: float, stop: threading.Event) -> None:
        """Take up the jobs that are due, and give out turns for this long or until none is left."""
        deadline = time.monotonic() + seconds
        self._take_up_due_jobs()
        self._renew_leases()
        while self._games and not stop.is_set() and time.monotonic() < deadline:
            self.give_turn()
            release_connection()
            stop.wait(REST_SECONDS)

    def give_turn(self) -> None:
        now = time.monotonic()
        for game_id, kinds in self._games.items():
            for kind, waiting in kinds.items():
                if waiting.ready_at <= now:
                    return self._give_turn_to(game_id, kind)
        return None

    def release(self) -> None:
        """Hand every job back, when the process stops."""
        for run in self._runs():
            run.release()
        self._games.clear()

    def _give_turn_to(self, game_id: str, kind: str) -> None:
        kinds = self._games.pop(game_id)
        waiting = kinds.pop(kind)
        try:
            pause = waiting.run.take_turn()
            # Without the lease it has ended, or it is another runner's.
            if pause is not None and waiting.run.job:
                waiting.ready_at = time.monotonic() + pause
                kinds[kind] = waiting
        except (InterfaceError, OperationalError) as error:
            logger.warning("the job %s waits for the database: %s", kind, str(error).partition("\n")[0])
        except Exception:
            logger.exception("the job %s failed", kind)
        if kinds:
            self._games[game_id] = kinds

    def _take_up_due_jobs(self) -> None:
        """The oldest of each game and kind. A kind that only a newer version knows is left to that."""
        due = Job.objects.filter(finished_at=None, due_at__lte=clock.now(), kind__in=JOB_KINDS)
        for game_id, kind, job_id in due.values_list("game_id", "kind").annotate(first=Min("id")):
            self._games.setdefault(game_id, OrderedDict()).setdefault(kind, _Waiting(JobRun(job_id)))

    def _renew_leases(self) -> None:
        if time.monotonic() > self._renew_at:
            renew_leases([run.job for run in self._runs() if run.job])
            self._renew_at = time.monotonic() + LEASE.total_seconds() / 3

    def _runs(self) -> list[JobRun]:
        return [waiting.run for kinds in self._games.values() for waiting in kinds.values()]


@job_kind("job-expiry")
def forget_finished_jobs(job: Job) -> Steps:
    return delete_in_steps(Job.objects.filter(finished_at__lt=clock.now() - FINISHED_JOBS_KEPT_FOR), job)
