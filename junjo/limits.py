"""Rate limits: token buckets, which refill steadily, and sliding windows, which are exact."""

import hashlib
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections, transaction

from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.db.sqlite3.backlog import unstored_uses
from junjo.errors import RateLimited
from junjo.jobs import Steps, job_kind
from junjo.models import Allowance, Job, Use
from junjo.server.retrying import once


class Rate(NamedTuple):
    """A token bucket. One number describes its state: the time at which it will be full again."""

    per_minute: float
    burst: int

    def wait(self, full_at: float, now: float) -> float:
        """Seconds until the bucket holds a token; zero if it does now."""
        return max(0.0, full_at - now - (self.burst - 1) * 60 / self.per_minute - 1e-6)

    def take(self, full_at: float, now: float) -> float:
        return max(full_at, now) + 60 / self.per_minute


class Window(NamedTuple):
    """At most `limit` uses in any stretch of this length."""

    limit: int
    length: timedelta
    refusal: str


def spend(rates: dict[str, Rate], *, refusal: str) -> None:
    """Take a token from each named bucket, across workers and nodes, or from none if one is empty."""
    once(tuple(rates), lambda: _spend(rates, refusal))


def _spend(rates: dict[str, Rate], refusal: str) -> None:
    keyed = {_key(name): rate for name, rate in rates.items()}
    with transaction.atomic():
        _lock(keyed)
        buckets = list(Allowance.objects.filter(key__in=keyed))
        now = time.time()
        if wait := max(keyed[bucket.key].wait(bucket.full_at, now) for bucket in buckets):
            raise RateLimited(refusal, wait=wait)
        for bucket in buckets:
            bucket.full_at = keyed[bucket.key].take(bucket.full_at, now)
            bucket.save(update_fields=["full_at"])


def count_use(name: str, *windows: Window) -> None:
    """Count one use, across workers and nodes, unless a window is full. A limit of 0 is no limit.

    It counts reads, which go on while SQLite is locked or full. Their uses are then stored later.
    """
    limited = [window for window in windows if window.limit]
    if not limited:
        return
    key = _key(name)
    if connection.vendor != "sqlite":
        with transaction.atomic():
            _lock([key])
            _next_use(key, limited, []).save()
        return
    with unstored_uses() as unstored:
        unstored.append(use := _next_use(key, limited, unstored))
        unstored[:] = [one for one in unstored if one.forget_at > use.at]
        with suppress(OperationalError):
            with _without_waiting(), transaction.atomic():
                Use.objects.bulk_create(unstored)
            unstored.clear()


def _next_use(key: str, windows: list[Window], unstored: list[Use]) -> Use:
    now, recent = clock.now(), [use.at for use in unstored if use.key == key]
    # A full window has room again once its limit-th latest use has left it.
    waits = [
        ((at + window.length - now).total_seconds(), window.refusal)
        for window in windows
        for at in _nth_latest(key, window.limit, recent, since=now - window.length)
    ]
    if waits:
        wait, refusal = max(waits)
        raise RateLimited(refusal, wait=wait)
    return Use(key=key, at=now, forget_at=now + max(window.length for window in windows))


def _nth_latest(key: str, nth: int, unstored: list[datetime], *, since: datetime) -> list[datetime]:
    """That time, or nothing. The stored uses that must be later than it are skipped, and not read."""
    skipped = max(0, nth - 1 - len(unstored))
    stored = Use.objects.filter(key=key, at__gt=since).order_by("-at").values_list("at", flat=True)
    times = sorted([*stored[skipped:nth], *(at for at in unstored if at > since)], reverse=True)
    return times[nth - 1 - skipped : nth - skipped]


@contextmanager
def _without_waiting() -> Iterator[None]:
    wrapper: Any = connections[DEFAULT_DB_ALIAS]
    wrapper.in_a_hurry = True
    try:
        yield
    finally:
        wrapper.in_a_hurry = False


@job_kind("allowance-expiry")
def forget_full_buckets(job: Job) -> Steps:
    """Drop what no longer limits anyone: full buckets, and uses that have left their windows."""
    yield from delete_in_steps(Allowance.objects.filter(full_at__lt=time.time()), job)
    yield from delete_in_steps(Use.objects.filter(forget_at__lte=clock.now()), job)


def _key(name: str) -> str:
    return hashlib.sha256(name.encode()).hexdigest()


def _lock(keys: Iterable[str]) -> None:
    # The upsert locks the rows, in key order so that two spenders cannot deadlock.
    Allowance.objects.bulk_create(
        [Allowance(key=key, full_at=0) for key in sorted(keys)],
        update_conflicts=True,
        unique_fields=["key"],
        update_fields=["key"],
    )
