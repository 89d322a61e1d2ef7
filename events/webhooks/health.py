"""An endpoint's health: backing off while its receiver fails, and giving up on one that is gone.

A failure alone does not say whether the receiver is down or chokes on one delivery. So the endpoint backs
off, with its queue in order, but each pause has two spare attempts: one at once for another delivery, and
one for the next that is queued. A delivery that fails again after others got through is set aside.

These functions change the endpoint in memory, and the caller saves `FIELDS`.
"""

from datetime import datetime, timedelta

from events.models import Spare, WebhookEndpoint
from junjo import clock

SHORTEST_PAUSE = timedelta(seconds=1)
LONGEST_PAUSE = timedelta(minutes=5)
LONGEST_ASKED_PAUSE = timedelta(days=1)
GIVE_UP_AFTER = timedelta(days=3)
DISABLE_AFTER_FAILURES = 25

FIELDS = [
    *("failures_in_a_row", "failing_since", "responded_at", "backoff_from", "backoff_until", "spare"),
    *("rate_limited_until", "disabled_at", "disabled_by_failures", "disabled_reason"),
]


def pause_after(failing_for: timedelta) -> timedelta:
    """1, 2, 4, 8 seconds and so on, however many attempts have failed meanwhile."""
    return min(max(failing_for, timedelta()) + SHORTEST_PAUSE, LONGEST_PAUSE)


def note_response(endpoint: WebhookEndpoint, at: datetime) -> None:
    """The receiver has taken a delivery or refused it, so it is up."""
    endpoint.responded_at, endpoint.spare = at, Spare.NONE
    endpoint.backoff_from = endpoint.backoff_until = None


def note_success(endpoint: WebhookEndpoint) -> None:
    endpoint.failures_in_a_row, endpoint.failing_since = 0, None


def note_failure(endpoint: WebhookEndpoint, at: datetime) -> None:
    endpoint.failures_in_a_row += 1
    endpoint.failing_since = endpoint.failing_since or at
    is_gone = (
        at - endpoint.failing_since >= GIVE_UP_AFTER and endpoint.failures_in_a_row >= DISABLE_AFTER_FAILURES
    )
    if is_gone:
        disable(endpoint, at)


def disable(endpoint: WebhookEndpoint, at: datetime, reason: str | None = None) -> None:
    if not endpoint.disabled_at:
        endpoint.disabled_at, endpoint.disabled_by_failures, endpoint.disabled_reason = at, True, reason


def is_paused(endpoint: WebhookEndpoint, at: datetime) -> bool:
    return endpoint.backoff_until is not None and at < endpoint.backoff_until


def begin_pause(endpoint: WebhookEndpoint, at: datetime, *, others_wait: bool) -> None:
    endpoint.backoff_from = at
    endpoint.backoff_until = at + pause_after(at - (endpoint.failing_since or at))
    endpoint.spare = Spare.ANY if others_wait else Spare.NEW


def spend_spare(endpoint: WebhookEndpoint) -> None:
    endpoint.spare = Spare.NEW if endpoint.spare == Spare.ANY else Spare.NONE


def note_rate_limit(endpoint: WebhookEndpoint, at: datetime, seconds: float) -> None:
    wait = timedelta(seconds=min(max(seconds, 0), LONGEST_ASKED_PAUSE.total_seconds())) or SHORTEST_PAUSE
    until = clock.to_milliseconds(at + wait)
    endpoint.rate_limited_until = max(until, endpoint.rate_limited_until or until)


def end_pause(endpoint: WebhookEndpoint) -> None:
    """Someone has reason to think that the receiver is back."""
    if endpoint.backoff_until:
        endpoint.backoff_until = clock.now()


def start_afresh(endpoint: WebhookEndpoint) -> None:
    """It has another three days. Only a success resets the count of failures."""
    endpoint.failing_since = endpoint.rate_limited_until = None
    end_pause(endpoint)
