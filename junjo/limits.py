"""Rate limits: token buckets, which refill steadily, and sliding windows, which are exact."""

import hashlib
import time
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from django.db import transaction

from junjo import clock
from junjo.db.batches import delete_in_batches
from junjo.errors import RateLimited
from junjo.models import Allowance, Use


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
    """Count one use, across workers and nodes, unless a window is full. A limit of 0 is no limit."""
    limited = [window for window in windows if window.limit]
    if not limited:
        return
    key = _key(name)
    latest = Use.objects.filter(key=key).order_by("-at").values_list("at", flat=True)
    with transaction.atomic():
        _lock([key])
        now = clock.now()
        # A full window has room again once its limit-th latest use has left it.
        waits = [
            ((at + window.length - now).total_seconds(), window.refusal)
            for window in limited
            for at in latest.filter(at__gt=now - window.length)[window.limit - 1 : window.limit]
        ]
        if waits:
            wait, refusal = max(waits)
            raise RateLimited(refusal, wait=wait)
        Use.objects.create(key=key, at=now, forget_at=now + max(window.length for window in limited))


def forget_full_buckets() -> None:
    """Drop what no longer limits anyone: full buckets, and uses that have left their windows."""
    Allowance.objects.filter(full_at__lt=time.time()).delete()
    delete_in_batches(Use.objects.filter(forget_at__lte=clock.now()))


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
