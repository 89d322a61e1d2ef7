"""Which process sends for which endpoint. If it dies, its leases run out and another takes over."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q

from events.models import Delivery, WebhookEndpoint
from junjo import clock
from junjo.db.prepared import Param, Prepared

LEASE = timedelta(seconds=10)
RENEW_WITH_LEFT = timedelta(seconds=7)

_DUE = Delivery.objects.filter(next_attempt_at__lte=Param("now"))
_WITH_WORK = Prepared(
    WebhookEndpoint.objects.filter(
        Exists(_DUE.filter(endpoint=OuterRef("id"))),
        Q(leased_by=Param("holder")) | Q(leased_until=None) | Q(leased_until__lte=Param("now")),
        disabled_at=None,
    ).order_by("id")
)
READ_AHEAD = 32
_EARLIEST = Prepared(
    _DUE.filter(endpoint_id=Param("endpoint")).order_by("next_attempt_at", "id")[:READ_AHEAD]
)


def lease_endpoints_with_work(holder: str) -> list[WebhookEndpoint]:
    """The enabled endpoints with deliveries due that no one else is sending for. Idle, it only reads."""
    now = clock.now()
    found = _WITH_WORK.all(holder=holder, now=_for_sql(now))
    held = [endpoint for endpoint in found if (endpoint.leased_until or now) > now + RENEW_WITH_LEFT]
    wanted = [endpoint for endpoint in found if (endpoint.leased_until or now) <= now + RENEW_WITH_LEFT]
    return held + _take(wanted, holder) if wanted else held


def release_endpoints(holder: str) -> None:
    if (held := WebhookEndpoint.objects.filter(leased_by=holder)).exists():
        held.update(leased_by=None, leased_until=None)


def earliest_due(endpoint: WebhookEndpoint) -> list[Delivery]:
    return _EARLIEST.all(endpoint=endpoint.id, now=_for_sql(clock.now()))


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


def _for_sql(moment: datetime) -> object:
    return connection.ops.adapt_datetimefield_value(moment)
