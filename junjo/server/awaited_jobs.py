"""Holding a response back until a job has ended. The request waits on the event loop, not on a thread."""

import asyncio
import time
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

from django.db import close_old_connections

from junjo.db.sharing import release_connection
from junjo.jobs import JobRun, finish_job
from junjo.jobs.kinds import REST_SECONDS
from junjo.models import Job
from junjo.server.pools import JOBS
from junjo.server.retrying import retrying_deadlocks

# In a request's environ: the jobs that its response waits for.
AWAITED_JOBS = "junjo.awaited_jobs"

# Each game has one step in the pool's queue at a time, so games take turns however many jobs they have.
_turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()


def finish_before_responding(environ: dict[str, Any], job: Job) -> None:
    """Call it once the job's row has committed. Under any other handler than ours it runs the job here."""
    if AWAITED_JOBS in environ:
        environ[AWAITED_JOBS].append(job)
    else:
        finish_job(job.id)


async def await_job(job: Job) -> None:
    """If it raises, the job goes on in the background."""
    run, turn = JobRun(job.id), _turns.setdefault(job.game_id, asyncio.Lock())
    while True:
        async with turn:
            pause = await JOBS.run(partial(_take_turn, run))
        if pause is None:
            return
        await asyncio.sleep(pause - REST_SECONDS)


def _take_turn(run: JobRun) -> float | None:
    close_old_connections()
    pause = retrying_deadlocks(run.take_turn)
    release_connection()
    time.sleep(REST_SECONDS)  # On the thread, so that another game's step does not use up the rest.
    return pause
