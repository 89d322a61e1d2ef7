"""Periodic work. Any number of processes may run it: a lease in the database picks one each time."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import NamedTuple

from django.db import InterfaceError, OperationalError, close_old_connections, connection

from junjo import clock
from junjo.db.sharing import release_connection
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
    look_at = dict.fromkeys(tasks, 0.0)
    while not stop.is_set():
        for task in (task for task in tasks if look_at[task] <= time.monotonic()):
            try:
                close_old_connections()
                run_if_due(task)
                pause = 0 if task.has_work else LOOK_EVERY_SECONDS
            except (InterfaceError, OperationalError) as error:
                pause = RETRY_SECONDS
                logger.warning("the task %s waits for the database: %s", task.name, str(error).split("\n")[0])
            except Exception:
                pause = LOOK_EVERY_SECONDS
                logger.exception("the task %s failed", task.name)
            look_at[task] = time.monotonic() + pause
        release_connection()
        stop.wait(PROMPT_LOOK_SECONDS)
    connection.close()
