from types import SimpleNamespace

import pytest

from junjo.errors import RateLimited
from junjo.server import ratelimit


def test_another_workers_later_request_is_not_taken_for_debt(settings, monkeypatch):
    settings.RATE_LIMIT_PER_MINUTE, settings.RATE_LIMIT_BURST = 60, 2
    monkeypatch.setattr(ratelimit, "_full_at", [0.0] * 2 * ratelimit.SLOTS)
    clock = SimpleNamespace()
    monkeypatch.setattr(ratelimit, "time", clock)

    def stall_after_reading_the_clock():
        clock.monotonic = lambda: 110.0
        ratelimit.take_token("jk_a.secret", "127.0.0.1")
        return 100.0

    clock.monotonic = stall_after_reading_the_clock
    ratelimit.take_token("jk_a.secret", "127.0.0.1")

    with pytest.raises(RateLimited):  # Both were counted.
        ratelimit.take_token("jk_a.secret", "127.0.0.1")
