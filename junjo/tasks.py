"""Periodic work. Any number of processes may run it: a lease in the database picks one each time.

A task is brief. One whose work grows with the data only starts jobs, which the same thread then runs.
"""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import NamedTuple

from django.db import Error, InterfaceError, OperationalError, close_old_connections, connection

from junjo import clock
from junjo.db.sharing import release_connection
from junjo.jobs import JobKind
from junjo.jobs.scheduler import JobScheduler
from junjo.models import TaskLease

logger = logging.getLogger("junjo.tasks")

LOOK_EVERY_SECONDS = 30
PROMPT_LOOK_SECONDS = 1
RETRY_SECONDS = 5
# A run that fails, or whose process dies, is tried again after this long.
LEASE = timedelta(minutes=5)
# A prompt task must be safe to run twice at once, since a long run outlasts this.
PROMPT_LEASE = timedelta(seconds=15)


class Task(NamedTuple):
    name: str
    run: Callable[[], object]
    every: timedelta = timedelta(hours=1)
    # A cheap read. A task that has one is prompt: it is looked at every second, and writes nothing when idle.
    has_work: Callable[[], bool] | None = None

    @property
    def look_every_seconds(self) -> float:
        return 0 if self.has_work else min(LOOK_EVERY_SECONDS, self.every.total_seconds())


def scheduled(kind: JobKind, every: timedelta = timedelta(hours=1)) -> Task:
    return Task(kind.name, kind.schedule, every)


def scheduled_promptly(kind: JobKind, has_work: Callable[[], bool], every: timedelta = timedelta()) -> Task:
    return Task(kind.name, kind.schedule, every, has_work)


def run_if_due(task: Task) -> bool:
    if task.has_work and not task.has_work():
        return False
    now = clock.now()
    lease, _ = TaskLease.objects.get_or_create(name=task.name, defaults={"due_at": now})
    lease_time = PROMPT_LEASE if task.has_work else LEASE
    leases = TaskLease.objects.filter(name=task.name)
    if lease.due_at > now or not leases.filter(due_at__lte=now).update(due_at=now + lease_time):
        return False
    task.run()
    leases.update(due_at=clock.now() + task.every)
    return True


def run_forever(tasks: Sequence[Task], stop: threading.Event) -> None:
    look_at, scheduler = dict.fromkeys(tasks, 0.0), JobScheduler()
    while not stop.is_set():
        for task in (task for task in tasks if look_at[task] <= time.monotonic()):
            pause = _pause_after(f"the task {task.name}", partial(run_if_due, task))
            look_at[task] = time.monotonic() + (pause or task.look_every_seconds)
        next_look = time.monotonic() + PROMPT_LOOK_SECONDS
        _pause_after("the scheduler", partial(scheduler.work, PROMPT_LOOK_SECONDS, stop))
        release_connection()
        stop.wait(next_look - time.monotonic())
    with suppress(Error):
        scheduler.release()
    connection.close()


def _pause_after(name: str, work: Callable[[], object]) -> float:
    """Do the work. Returns 0, or how long to leave it alone if it failed."""
    try:
        close_old_connections()
        work()
    except (InterfaceError, OperationalError) as error:
        logger.warning("%s waits for the database: %s", name, str(error).split("\n")[0])
        return RETRY_SECONDS
    except Exception:
        logger.exception("%s failed", name)
        return LOOK_EVERY_SECONDS
    return 0
