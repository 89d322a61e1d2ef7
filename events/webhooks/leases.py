"""Which process sends for which endpoint. If it dies, its leases run out and another takes over."""

from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from events.models import Spare, WebhookEndpoint
from events.webhooks.choosing import DUE
from junjo import clock
from junjo.db.prepared import Param, Prepared

LEASE = timedelta(seconds=10)
RENEW_WITH_LEFT = timedelta(seconds=7)

_DUE = DUE.filter(endpoint=OuterRef("id"))
_NOT_BACKING_OFF = Q(backoff_until=None) | Q(backoff_until__lte=Param("now"))
_WITH_WORK = Prepared(
    WebhookEndpoint.objects.filter(
        (_NOT_BACKING_OFF | Q(spare=Spare.ANY)) & Exists(_DUE)
        | Q(spare=Spare.NEW) & Exists(_DUE.filter(next_attempt_at__gt=OuterRef("backoff_from"))),
        Q(rate_limited_until=None) | Q(rate_limited_until__lte=Param("now")),
        Q(leased_by=Param("holder")) | Q(leased_until=None) | Q(leased_until__lte=Param("now")),
        disabled_at=None,
        game__deleted_at=None,
    ).order_by("id")
)


def lease_endpoints_with_work(holder: str) -> list[WebhookEndpoint]:
    """The enabled endpoints with deliveries due that no one else is sending for. Idle, it only reads."""
    now = clock.now()
    found = _WITH_WORK.all(holder=holder, now=clock.for_sql(now))
    held = [endpoint for endpoint in found if (endpoint.leased_until or now) > now + RENEW_WITH_LEFT]
    wanted = [endpoint for endpoint in found if (endpoint.leased_until or now) <= now + RENEW_WITH_LEFT]
    return held + _take(wanted, holder) if wanted else held


def release_endpoints(holder: str) -> None:
    if (held := WebhookEndpoint.objects.filter(leased_by=holder)).exists():
        held.update(leased_by=None, leased_until=None)


def _take(endpoints: Sequence[WebhookEndpoint], holder: str) -> list[WebhookEndpoint]:
    with transaction.atomic():
        now = clock.now()
        free = WebhookEndpoint.objects.filter(
            Q(leased_by=holder) | Q(leased_until=None) | Q(leased_until__lte=now),
            id__in=[endpoint.id for endpoint in endpoints],
            disabled_at=None,
        )
        taken = list(free.select_for_update(no_key=True, skip_locked=True))
        WebhookEndpoint.objects.filter(id__in=[endpoint.id for endpoint in taken]).update(
            leased_by=holder, leased_until=now + LEASE
        )
    return taken
