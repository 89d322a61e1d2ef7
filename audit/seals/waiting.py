"""The entries that are not sealed yet: a log's backlog from before seals existed, and then its queue."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet

from audit.models import Chain, UnsealedEntry
from audit.seals.logs import ENTRIES, OPERATIONS, Log
from junjo import clock
from junjo.db.prepared import Param, Prepared

_IN_ORDER = UnsealedEntry.objects.order_by("log", "at")
_NEXT_QUEUED = Prepared(_IN_ORDER.filter(log__gt=Param("after"))[:1])
_WITH_BACKLOG = Prepared(Chain.objects.filter(has_backlog=True))


def waiting_logs() -> list[Log]:
    names = [chain.log for chain in _WITH_BACKLOG.all()] + [row.log for row in _oldest_of_each_queue()]
    return [Log(name) for name in dict.fromkeys(names)]


def has_unsealed_entries() -> bool:
    return bool(_NEXT_QUEUED.all(after="") or _WITH_BACKLOG.all())


def oldest_unsealed_age() -> timedelta:
    """Zero if all is sealed. It costs one indexed read for each log that has entries waiting."""
    times = [row.at for row in _oldest_of_each_queue()]
    times += filter(None, map(_oldest_of_backlog, _WITH_BACKLOG.all()))
    now = clock.now()
    return now - min([now, *times])


def oldest_unsealed(log: Log) -> datetime | None:
    chain = Chain.objects.filter(log=log.name, has_backlog=True).first()
    queued = _IN_ORDER.filter(log=log.name).values_list("at", flat=True).first()
    return min(filter(None, [queued, _oldest_of_backlog(chain) if chain else None]), default=None)


def backlog_of(chain: Chain) -> QuerySet[Any]:
    """Oldest first. Some may be in the queue too, or have been sealed out of turn."""
    log = Log(chain.log)
    return log.entries.filter(_in_backlog(chain)).order_by(log.table.time, "id")


def is_waiting(chain: Chain) -> Q:
    """For the log's entries that have no leaf. Any other was put in behind the trigger's back."""
    time = Log(chain.log).table.time
    queued = UnsealedEntry.objects.filter(log=chain.log, at=OuterRef(time), entry_id=OuterRef("id"))
    return Q(Exists(queued)) | _in_backlog(chain)


def _in_backlog(chain: Chain) -> Q:
    time = Log(chain.log).table.time
    if not chain.has_backlog:
        return Q(pk__in=[])
    if chain.backlog_at is None:
        return ~Q(pk__in=[])
    is_later = Q(**{f"{time}__gt": chain.backlog_at}) | Q(id__gt=chain.backlog_id)
    return Q(is_later, **{f"{time}__gte": chain.backlog_at})


@contextmanager
def queue_paused() -> Iterator[None]:
    """On PostgreSQL, in a transaction that copies the logs together with their queue."""

    def alter(verb: str) -> None:
        for table in ENTRIES, OPERATIONS:
            connection.cursor().execute(f"ALTER TABLE {table.model._meta.db_table} {verb} TRIGGER USER")

    alter("DISABLE")
    yield
    alter("ENABLE")


def _oldest_of_each_queue() -> Iterator[UnsealedEntry]:
    after = ""
    while row := _NEXT_QUEUED.first(after=after):
        yield row
        after = row.log


def _oldest_of_backlog(chain: Chain) -> datetime | None:
    return backlog_of(chain).values_list(Log(chain.log).table.time, flat=True).first()
