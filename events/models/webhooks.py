from datetime import datetime

from django.db import models

from games.models import Game
from junjo import clock
from junjo.db.fields import ExactTextField, Identified, JsonTextField


class WebhookFormat(models.TextChoices):
    JUNJO = "junjo"
    DISCORD = "discord"
    SLACK = "slack"


class Spare(models.IntegerChoices):
    """Which delivery may be tried although the endpoint is backing off."""

    NONE = 0
    NEW = 1
    ANY = 2


class LiveEndpointManager(models.Manager["WebhookEndpoint"]):
    def get_queryset(self) -> models.QuerySet["WebhookEndpoint"]:
        return super().get_queryset().filter(deleted_at=None)


class WebhookEndpoint(Identified):
    game = models.ForeignKey(Game, models.CASCADE, related_name="webhook_endpoints")
    url = models.TextField()
    events = JsonTextField(default=list, help_text="The event types wanted; empty means all.")
    format = ExactTextField(choices=WebhookFormat, default=WebhookFormat.JUNJO)
    secret = models.TextField()
    created_at = models.DateTimeField(default=clock.now)
    disabled_at = models.DateTimeField(null=True)
    # Unlike one that was disabled by hand, it still has events queued for it.
    disabled_by_failures = models.BooleanField(default=False, db_default=False)
    # Set if it was disabled at once, because Discord or Slack said that its URL is dead.
    disabled_reason = models.TextField(null=True, editable=False)
    # From then on it is hidden, until its deliveries are gone and it goes too.
    deleted_at = models.DateTimeField(null=True, editable=False)

    # Its health; see `events.webhooks.health`.
    failures_in_a_row = models.PositiveIntegerField(default=0)
    failing_since = models.DateTimeField(null=True, editable=False)
    responded_at = models.DateTimeField(null=True, editable=False)
    backoff_from = models.DateTimeField(null=True, editable=False)
    backoff_until = models.DateTimeField(null=True, editable=False)
    spare = models.PositiveSmallIntegerField(choices=Spare, default=0, db_default=0, editable=False)
    rate_limited_until = models.DateTimeField(null=True, editable=False)

    # What is left of a recovery: the deliveries made from the first time on that had failed by the second.
    recover_from = models.DateTimeField(null=True, editable=False)
    recover_asked_at = models.DateTimeField(null=True, editable=False)

    # The console no longer warns of the deliveries that had failed by then.
    failures_dismissed_at = models.DateTimeField(null=True, editable=False)

    # The process that is sending its deliveries.
    leased_by = ExactTextField(null=True, editable=False)
    leased_until = models.DateTimeField(null=True, editable=False)

    objects = LiveEndpointManager()
    with_deleted = models.Manager()

    @property
    def paused_until(self) -> datetime | None:
        return max(filter(None, [self.backoff_until, self.rate_limited_until]), default=None)


class DeliveryStatus(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Delivery(Identified):
    endpoint = models.ForeignKey(WebhookEndpoint, models.CASCADE, related_name="deliveries", db_index=False)
    # A copy, since a delivery can wait for longer than events are kept.
    event = JsonTextField()
    status = ExactTextField(choices=DeliveryStatus, default=DeliveryStatus.PENDING)
    attempts = models.PositiveIntegerField(default=0)
    # Set exactly while it is pending. It is also its place in the queue.
    next_attempt_at = models.DateTimeField(null=True)
    last_attempt_at = models.DateTimeField(null=True)
    last_response_status = models.PositiveSmallIntegerField(null=True)
    last_response_body = models.TextField(null=True)
    last_error = models.TextField(null=True)
    failing_since = models.DateTimeField(null=True, editable=False)
    # From then on it has failed while others got through, so it waits by itself.
    set_aside_at = models.DateTimeField(null=True, editable=False)
    created_at = models.DateTimeField(default=clock.now)

    bulky_field = "event"

    class Meta:
        indexes = [
            models.Index(fields=["endpoint", "created_at", "id"], name="delivery_log"),
            models.Index(fields=["endpoint", "status", "created_at", "id"], name="delivery_by_status"),
            models.Index(
                fields=["endpoint", "next_attempt_at", "id"],
                condition=models.Q(next_attempt_at__isnull=False),
                name="delivery_queue",
            ),
            models.Index(
                fields=["last_attempt_at"], condition=models.Q(next_attempt_at=None), name="delivery_finished"
            ),
        ]

    @property
    def due_at(self) -> datetime | None:
        """The earliest that its turn can come."""
        own = self.next_attempt_at
        return own and max(own, self.endpoint.paused_until or own)
