"""When the delivery loop last ran, in this process or in any other."""

from datetime import datetime, timedelta

from junjo import clock
from junjo.models import TaskLease

SHARE_EVERY = timedelta(seconds=15)
_NAME = "webhook-delivery"

# A process that has just started counts as having run, so that it is healthy from the first.
_ran_at = clock.now()
_look_at = _ran_at


def beat() -> None:
    """Note a turn of the loop. Of all the processes, one writes it down each `SHARE_EVERY`."""
    global _ran_at, _look_at
    _ran_at = now = clock.now()
    if now >= _look_at:
        shared = last_shared()
        if shared is None or shared + SHARE_EVERY <= now:
            shared = now
            TaskLease.objects.update_or_create(name=_NAME, defaults={"due_at": now + SHARE_EVERY})
        _look_at = shared + SHARE_EVERY


def last_here() -> datetime:
    return _ran_at


def last_shared() -> datetime | None:
    lease = TaskLease.objects.filter(name=_NAME).first()
    return lease.due_at - SHARE_EVERY if lease else None
