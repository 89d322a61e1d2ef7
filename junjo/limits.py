"""Token buckets. One number describes a bucket: the time at which it will be full again."""

import hashlib
import time
from typing import NamedTuple

from django.db import transaction

from junjo.errors import RateLimited
from junjo.models import Allowance


class Rate(NamedTuple):
    per_minute: float
    burst: int

    def wait(self, full_at: float, now: float) -> float:
        """Seconds until the bucket holds a token; zero if it does now."""
        return max(0.0, full_at - now - (self.burst - 1) * 60 / self.per_minute - 1e-6)

    def take(self, full_at: float, now: float) -> float:
        return max(full_at, now) + 60 / self.per_minute


def spend(rates: dict[str, Rate], *, refusal: str) -> None:
    """Take a token from each named bucket, across workers and nodes, or from none if one is empty."""
    keyed = {hashlib.sha256(name.encode()).hexdigest(): rate for name, rate in rates.items()}
    with transaction.atomic():
        # The upsert locks the rows, in key order so that two spenders cannot deadlock.
        Allowance.objects.bulk_create(
            [Allowance(key=key, full_at=0) for key in sorted(keyed)],
            update_conflicts=True,
            unique_fields=["key"],
            update_fields=["key"],
        )
        buckets = list(Allowance.objects.filter(key__in=keyed))
        now = time.time()
        if wait := max(keyed[bucket.key].wait(bucket.full_at, now) for bucket in buckets):
            raise RateLimited(refusal, wait=wait)
        for bucket in buckets:
            bucket.full_at = keyed[bucket.key].take(bucket.full_at, now)
            bucket.save(update_fields=["full_at"])


def forget_full_buckets() -> None:
    Allowance.objects.filter(full_at__lt=time.time()).delete()
