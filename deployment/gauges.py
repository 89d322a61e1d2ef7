"""What the database says of the whole deployment, for /metrics. Each figure is found through an index."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from django.db import connection
from django.db.models import Count, Min, OuterRef, Q, Subquery, Sum
from prometheus_client.core import GaugeMetricFamily

from audit.seals.waiting import oldest_unsealed_age
from events.models import Delivery, WebhookEndpoint
from events.webhooks.failures import undismissed_failures
from games.models import Game
from groups.queries.counts import count_of
from junjo import clock
from junjo.models import Job
from moderation.models import Report
from players.models import Connection

Gauges = Iterator[GaugeMetricFamily]


def deployment_gauges() -> list[GaugeMetricFamily]:
    return [*_webhooks(), *_players(), *_background_work(), *_database()]


def _webhooks() -> Gauges:
    # Endpoint by endpoint, so that the indexes are used: a join would visit every delivery.
    queue = Delivery.objects.filter(endpoint=OuterRef("id"), next_attempt_at__isnull=False)
    endpoints = WebhookEndpoint.objects.filter(game__deleted_at=None).annotate(
        length=count_of(queue),
        due_since=Subquery(queue.order_by("next_attempt_at").values("next_attempt_at")[:1]),
        failures=count_of(undismissed_failures()),
    )
    found = endpoints.aggregate(
        pending=Sum("length", default=0),
        first=Min("due_since", filter=Q(disabled_at=None)),
        failed=Sum("failures", default=0),
        disabled=Count("id", filter=Q(disabled_by_failures=True, disabled_at__isnull=False)),
    )
    yield GaugeMetricFamily("junjo_webhook_backlog", "Deliveries that are pending.", found["pending"])
    yield GaugeMetricFamily(
        "junjo_webhook_overdue_seconds", "The longest that one has been due.", _age(found["first"])
    )
    yield GaugeMetricFamily(
        "junjo_webhook_failed_deliveries", "Failed deliveries that are not dismissed.", found["failed"]
    )
    yield GaugeMetricFamily(
        "junjo_webhook_disabled_endpoints", "Endpoints that their failures have disabled.", found["disabled"]
    )


def _players() -> Gauges:
    connected = Connection.objects.filter(lease__expires_at__gt=clock.now()).values("profile").distinct()
    yield GaugeMetricFamily("junjo_connected_players", "Players who follow their stream.", connected.count())
    games = Game.objects.annotate(reported=count_of(Report.objects.open().filter(game=OuterRef("id"))))
    reports = games.aggregate(count=Sum("reported", default=0))["count"]
    yield GaugeMetricFamily("junjo_open_reports", "Reports that wait for a moderator.", reports)


def _background_work() -> Gauges:
    jobs = Job.objects.filter(finished_at=None).aggregate(
        waiting=Count("*"), failing=Count("id", filter=Q(failures__gt=0)), due=Min("due_at")
    )
    yield GaugeMetricFamily("junjo_waiting_jobs", "Jobs that have not finished.", jobs["waiting"])
    yield GaugeMetricFamily("junjo_failing_jobs", "Of those, the ones that have raised.", jobs["failing"])
    yield GaugeMetricFamily(
        "junjo_job_overdue_seconds", "The longest that a job has had no runner.", _age(jobs["due"])
    )
    unsealed = oldest_unsealed_age().total_seconds()
    yield GaugeMetricFamily("junjo_audit_unsealed_seconds", "The age of the oldest unsealed entry.", unsealed)


def _database() -> Gauges:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_database_size(current_database())")
            size = cursor.fetchone()[0]
        else:
            cursor.execute("SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()")
            log = Path(f"{connection.settings_dict['NAME']}-wal")
            size = cursor.fetchone()[0] + (log.stat().st_size if log.exists() else 0)
    yield GaugeMetricFamily("junjo_database_size_bytes", "The room that the database takes.", size)


def _age(since: datetime | None) -> float:
    return max(0, (clock.now() - since).total_seconds()) if since else 0
