"""Periodic work. Any number of processes may run it: a lease in the database picks one each time."""

import logging
import threading
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import NamedTuple

from django.db import close_old_connections, connection

from junjo import clock
from junjo.models import TaskLease

logger = logging.getLogger("junjo.tasks")

LOOK_EVERY_SECONDS = 30
# A run that fails, or whose process dies, is tried again after this long.
LEASE = timedelta(minutes=5)


class Task(NamedTuple):
    name: str
    run: Callable[[], object]
    every: timedelta = timedelta(hours=1)


def run_if_due(task: Task) -> bool:
    now = clock.now()
    lease, _ = TaskLease.objects.get_or_create(name=task.name, defaults={"due_at": now})
    leases = TaskLease.objects.filter(name=task.name)
    if lease.due_at > now or not leases.filter(due_at__lte=now).update(due_at=now + LEASE):
        return False
    task.run()
    leases.update(due_at=clock.now() + task.every)
    return True


def run_forever(tasks: Sequence[Task], stop: threading.Event) -> None:
    while not stop.is_set():
        for task in tasks:
            try:
                close_old_connections()
                run_if_due(task)
            except Exception:
                logger.exception("the task %s failed", task.name)
        stop.wait(LOOK_EVERY_SECONDS)
    connection.close()
