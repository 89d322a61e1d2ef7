"""Declaring a kind of job, and starting one."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from junjo.db.saving import insert
from junjo.db.sharing import release_connection
from junjo.models import Job

Steps = Iterator[float | None]

# The game of a job that works for all games at once.
WHOLE_DEPLOYMENT = ""
# After a step. It is long enough for a waiting writer to take SQLite's one write lock.
REST_SECONDS = 0.005


def _whole_deployment() -> list[str]:
    return [WHOLE_DEPLOYMENT]


@dataclass(frozen=True)
class JobKind:
    name: str
    steps: Callable[[Job], Steps]
    # For periodic work: the ids of the games that have some to do.
    games: Callable[[], Iterable[str]]
    # Whether a finished job's row stays for a time, for callers who follow its progress.
    is_followed: bool
    # After this many failures the job has failed. With None it is tried until it works.
    max_failures: int | None

    def running(self) -> QuerySet[Job]:
        return Job.objects.filter(kind=self.name, finished_at=None)

    def start(self, game_id: str, subject: str = "", *, total: int = 0, **state: Any) -> Job:
        """Store a job, in the caller's transaction. If one is running for this subject, return that."""
        while (job := self.running().filter(game_id=game_id, subject=subject).first()) is None:
            job = Job(kind=self.name, game_id=game_id, subject=subject, total=total, state=state)
            if insert(job, ignore_conflicts=True):
                break
        return job

    def schedule(self) -> None:
        """Start a job for each game that has work. This is what a periodic task runs."""
        for game_id in set(self.games()):
            self.start(game_id)

    def __call__(self) -> int:
        """Do all of that work here and now, with no stored job. Returns the sum of the jobs' `done`."""
        jobs = [Job(kind=self.name, game_id=game_id) for game_id in set(self.games())]
        for job in jobs:
            run_steps(self.steps(job))
        return sum(job.done for job in jobs)


JOB_KINDS: dict[str, JobKind] = {}


def job_kind(
    name: str,
    *,
    games: Callable[[], Iterable[str]] = _whole_deployment,
    is_followed: bool = False,
    max_failures: int | None = None,
) -> Callable[[Callable[[Job], Steps]], JobKind]:
    """Register a generator under a name, which stored jobs carry and which must therefore never change."""

    def register(steps: Callable[[Job], Steps]) -> JobKind:
        JOB_KINDS[name] = JobKind(name, steps, games, is_followed, max_failures)
        return JOB_KINDS[name]

    return register


def run_steps(steps: Steps) -> None:
    """Run them to the end on this thread, leaving room for other writers."""
    for pause in steps:
        release_connection()
        time.sleep(max(pause or 0, REST_SECONDS))
