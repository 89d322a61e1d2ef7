"""Webhook endpoints and their deliveries."""

from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.template.defaultfilters import pluralize, truncatechars
from django.template.loader import render_to_string
from unfold.decorators import display

from console import markup
from console.admin.base import ConsoleAdmin
from console.admin.bulk import BulkAction
from console.admin.filters import ANY, choice_filter, options_for
from console.endpoint_health import with_health
from console.markup import cell, small, tag
from console.screens.webhooks import events_in_words
from events.models import Delivery, DeliveryStatus, WebhookEndpoint, WebhookFormat
from events.webhooks.addresses import without_secrets
from games.models import Game
from groups.queries.counts import count_of
from operators.models import OperatorRole


@admin.register(WebhookEndpoint)
class WebhookEndpointAdmin(ConsoleAdmin):
    title, nouns = "Webhooks", ("endpoint", "endpoints")
    lead = "Junjo posts a game's events to these endpoints."
    when_empty = (
        "webhook",
        "No endpoints yet",
        "Add one to tell your own service, Discord or Slack what happens.",
    )
    change_route, delete_route = "webhook", "webhook-delete"

    list_display = ["address", "game_name", "format", "wanted", "status", "backlog"]
    list_select_related = ["game"]
    list_filter = [
        choice_filter(
            "Status",
            "status",
            ANY
            | {
                "failing": ("Failing", Q(is_failing=True)),
                "undelivered": ("With undelivered events", Q(undelivered__gt=0)),
                "disabled": ("Disabled", ~Q(disabled_at=None)),
            },
        ),
        choice_filter("Format", "format", ANY | options_for("format", WebhookFormat.choices)),
    ]
    search_fields, search_help_text = ["url"], "Part of a URL"
    ordering = ["-created_at", "-id"]
    actions = [
        BulkAction("webhook-test", "Send a test", "given a test to send"),
        BulkAction("webhook-delete", "Delete", "deleted"),
    ]

    def get_search_fields(self, request: Any) -> list[str]:
        """Whoever can search a URL can spell out the secret in it."""
        may_see = request.user.has_role(OperatorRole.OWNER, self.screen and self.screen.game_id)
        return self.search_fields if may_see else []

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        return super().get_search_results(
            request, queryset, search_term if self.get_search_fields(request) else ""
        )

    def with_details(self, rows: Any) -> QuerySet[Any]:
        waiting = Delivery.objects.filter(endpoint=OuterRef("pk"), next_attempt_at__isnull=False)
        return with_health(rows).annotate(waiting=count_of(waiting))

    def describe(self, endpoint: WebhookEndpoint) -> str:
        """Only its path tells it from another of the same host, and that may be its secret."""
        return endpoint.url if self.may("webhook-edit", endpoint) else without_secrets(endpoint.url)

    @display(description="Endpoint", ordering="created_at")
    def address(self, endpoint: WebhookEndpoint) -> str:
        shown = truncatechars(self.describe(endpoint), 56)
        return cell(markup.link(shown, "webhook", endpoint.id), small(markup.day(endpoint.created_at)))

    @display(description="Events")
    def wanted(self, endpoint: WebhookEndpoint) -> str:
        return events_in_words(endpoint) or f"{len(endpoint.events)} type{pluralize(endpoint.events)}"

    @display(description="Status")
    def status(self, endpoint: WebhookEndpoint) -> str:
        return render_to_string("console/parts/endpoint_status.html", {"endpoint": endpoint})

    @display(description="Waiting", ordering="waiting")
    def backlog(self, endpoint: Any) -> str:
        return markup.number(endpoint.waiting)


@admin.register(Delivery)
class DeliveryAdmin(ConsoleAdmin):
    title, nouns = "Deliveries", ("delivery", "deliveries")
    when_empty = ("send", "Nothing has been sent yet", "Send a test to see whether the endpoint responds.")
    change_route = "delivery"

    list_display = ["what", "endpoint_name", "game_name", "outcome", "reply", "attempts", "tried", "do"]
    list_select_related = ["endpoint__game"]
    list_filter = [choice_filter("Status", "status", ANY | options_for("status", DeliveryStatus.choices))]
    search_fields, search_help_text = ["id"], "A delivery's whole id"
    actions = [BulkAction("delivery-retry", "Send again", "queued again")]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        deleted = WebhookEndpoint.with_deleted.exclude(deleted_at=None)
        return super().get_queryset(request).exclude(endpoint__in=deleted)

    def get_ordering(self, request: HttpRequest) -> list[str]:
        """Ids rise with time too, and have an index across endpoints."""
        return ["-created_at", "-id"] if hasattr(self.screen, "endpoint") else ["-id"]

    def visible_rows(self, request: Any) -> QuerySet[Any]:
        return super().visible_rows(request).filter(endpoint__deleted_at=None).defer("last_response_body")

    def search(self, rows: Any, text: str) -> QuerySet[Any]:
        return rows.filter(id=text)

    def game_of(self, delivery: Delivery) -> Game:
        return delivery.endpoint.game

    def describe(self, delivery: Delivery) -> str:
        return f"{delivery.event['type']} to {without_secrets(delivery.endpoint.url)}"

    @display(description="Event", ordering="created_at")
    def what(self, delivery: Delivery) -> str:
        return cell(
            markup.link(delivery.event["type"], "delivery", delivery.id),
            small(markup.when(delivery.created_at)),
        )

    @display(description="Endpoint")
    def endpoint_name(self, delivery: Delivery) -> str:
        return markup.link(without_secrets(delivery.endpoint.url), "webhook", delivery.endpoint_id)

    @display(description="Status", ordering="status")
    def outcome(self, delivery: Delivery) -> str:
        return tag(delivery.get_status_display(), f"is-{delivery.status}")

    @display(description="Reply")
    def reply(self, delivery: Delivery) -> str:
        return cell(
            delivery.last_error or (delivery.last_response_status and f"HTTP {delivery.last_response_status}")
        )

    @display(description="Last tried", ordering="last_attempt_at")
    def tried(self, delivery: Delivery) -> str:
        due = delivery.due_at and small(cell("Next:", markup.when(delivery.due_at)))
        return cell(markup.when(delivery.last_attempt_at), due)

    @display(description="Actions")
    def do(self, delivery: Delivery) -> str:
        return self.buttons(delivery, "delivery-retry", of=delivery.event["type"])
