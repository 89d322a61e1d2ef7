from django.db import models

from games.models import Game
from junjo import clock
from junjo.db.fields import ExactTextField, Identified, JsonTextField


class WebhookFormat(models.TextChoices):
    JUNJO = "junjo"
    DISCORD = "discord"
    SLACK = "slack"


class WebhookEndpoint(Identified):
    game = models.ForeignKey(Game, models.CASCADE, related_name="webhook_endpoints")
    url = models.TextField()
    events = JsonTextField(default=list, help_text="The event types wanted; empty means all.")
    format = ExactTextField(choices=WebhookFormat, default=WebhookFormat.JUNJO)
    secret = models.TextField()
    failures_in_a_row = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(default=clock.now)
    disabled_at = models.DateTimeField(null=True)
    # The process that is sending its deliveries.
    leased_by = ExactTextField(null=True, editable=False)
    leased_until = models.DateTimeField(null=True, editable=False)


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
    # Set exactly while it is pending.
    next_attempt_at = models.DateTimeField(null=True)
    last_attempt_at = models.DateTimeField(null=True)
    last_response_status = models.PositiveSmallIntegerField(null=True)
    last_error = models.TextField(null=True)
    created_at = models.DateTimeField(default=clock.now)

    class Meta:
        indexes = [
            models.Index(fields=["endpoint", "created_at", "id"], name="delivery_log"),
            models.Index(
                fields=["endpoint", "next_attempt_at", "id"],
                condition=models.Q(next_attempt_at__isnull=False),
                name="delivery_queue",
            ),
            models.Index(
                fields=["last_attempt_at"], condition=models.Q(next_attempt_at=None), name="delivery_finished"
            ),
        ]
