"""The limit on /v1: a bucket for each key prefix, and a larger one for each source address."""

import mmap
import time
from functools import cache

from django.conf import settings

from junjo.errors import RateLimited
from junjo.limits import Rate

ADDRESS_FACTOR = 20
SLOTS = 1 << 18
FLOOD_DELAY_SECONDS = 1

# Made before the workers fork, so a node's workers share it. Its size is fixed, so a flood of made-up
# keys cannot grow it; the price is that two names share a bucket once in 262,144 pairs. There is no
# lock: a race between workers can only let a request through.
_full_at = memoryview(mmap.mmap(-1, 2 * SLOTS * 8)).cast("d")
# Likewise shared: for a prefix's slot, the hashes of the prefix and of the whole key that proved right.
_verified = memoryview(mmap.mmap(-1, 2 * SLOTS * 8)).cast("q")


class Flooding(RateLimited):
    """The caller ignores its 429s. This one is sent late, or refusing it would keep the event loop busy."""


def note_verified(token: str) -> None:
    """A prefix is no secret, so from now on wrong keys under it do not use up the right one's limit."""
    prefix = hash(token.partition(".")[0])
    _verified[prefix % SLOTS + SLOTS], _verified[prefix % SLOTS] = hash(token), prefix


def take_token(token: str | None, address: str) -> None:
    """Take a token from both buckets, or raise and take none."""
    per_minute, burst = settings.RATE_LIMIT_PER_MINUTE, settings.RATE_LIMIT_BURST
    if not per_minute or not burst:
        return
    prefix = token.partition(".")[0] if token else f"anonymous {address}"
    of_key, of_address = _rates(per_minute, burst)
    buckets = [(hash(address) % SLOTS + SLOTS, of_address)]
    own = hash(prefix) % SLOTS
    if _verified[own] != hash(prefix) or _verified[own + SLOTS] == hash(token):
        buckets.append((own, of_key))
    # The buckets before the clock: against an older time, another worker's newer entry would look like debt.
    levels = [(rate, _full_at[slot]) for slot, rate in buckets]
    now = time.monotonic()
    if wait := max(rate.wait(full_at, now) for rate, full_at in levels):
        raise RateLimited(
            f"too many requests: the limit is {per_minute} a minute (RATE_LIMIT_PER_MINUTE)"
            f" in bursts of up to {burst} (RATE_LIMIT_BURST)",
            wait=wait,
        )
    for slot, rate in buckets:
        _full_at[slot] = rate.take(_full_at[slot], now)


@cache
def _rates(per_minute: int, burst: int) -> tuple[Rate, Rate]:
    return Rate(per_minute, burst), Rate(per_minute * ADDRESS_FACTOR, burst * ADDRESS_FACTOR)
