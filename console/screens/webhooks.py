from datetime import datetime
from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Shown, Unchanged
from console.endpoint_health import with_health
from console.fields import Day, LineField, Pick, Tick
from console.forms import ActionForm
from console.navigation import NavLink
from console.scopes import GameList, InGame
from console.views import ListView, PageView, url
from events.models import Delivery, WebhookEndpoint, WebhookFormat
from events.types import BY_NAME_ONLY, EVERY_TYPE, ON_REQUEST_ONLY, EventType
from events.webhooks import services
from events.webhooks.addresses import without_secrets
from events.webhooks.api import EndpointChangesBody, NewEndpointBody
from games.models import Game
from junjo import clock
from junjo.http.inputs import Input


def events_in_words(endpoint: WebhookEndpoint) -> str:
    """Empty for one that names its types."""
    if EVERY_TYPE in endpoint.events:
        return "Every type"
    return "" if endpoint.events else "The standard types"


class WebhookList(GameList):
    section, model, adds = "webhooks", WebhookEndpoint, "webhook-create"


class OfEndpoint(InGame):
    section, target_type = "webhooks", "webhook"

    @cached_property
    def endpoint(self) -> WebhookEndpoint:
        return self.find(with_health(WebhookEndpoint.objects.select_related("game")), "webhook endpoint")

    @cached_property
    def game(self) -> Game:
        return self.endpoint.game

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink("Webhooks", url("webhooks", self.game.id))]

    def back(self) -> str:
        return url("webhook", self.endpoint.id)

    def target_name(self) -> str:
        """A chat service's URL is its secret, and every operator reads the log."""
        return without_secrets(self.endpoint.url)

    def details(self) -> dict[str, Any]:
        return {"webhookId": self.endpoint.id}


class Webhook(OfEndpoint, ListView):
    template, model, implied_columns = "webhook", Delivery, ("game_name", "endpoint_name")

    @property
    def title(self) -> str:
        return self.target_name()

    def rows(self, rows: Any) -> Any:
        return rows.filter(endpoint=self.endpoint)

    def context(self) -> dict[str, Any]:
        return {"endpoint": self.endpoint, "events_in_words": events_in_words(self.endpoint)}


class OfDelivery(OfEndpoint):
    @cached_property
    def delivery(self) -> Delivery:
        return self.find(
            Delivery.objects.filter(endpoint__deleted_at=None).select_related("endpoint__game"), "delivery"
        )

    @cached_property
    def endpoint(self) -> WebhookEndpoint:
        return self.delivery.endpoint


class DeliveryPage(OfDelivery, PageView):
    template = "delivery"

    @property
    def title(self) -> str:
        return self.delivery.event["type"]

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink(self.target_name(), self.back())]

    def context(self) -> dict[str, Any]:
        """A payload can hold an invitation's code."""
        return {"delivery": self.delivery, "sees_payload": self.viewer.sees_secrets}


class EndpointForm(ActionForm):
    rules: type[Input] = NewEndpointBody
    url = LineField("URL", placeholder="https://example.com/hooks/junjo")
    format = Pick(
        "Format",
        WebhookFormat.choices,
        required=True,
        help_text="Junjo is signed JSON. Its secret is shown only when an endpoint is added in that format.",
    )
    events = forms.MultipleChoiceField(
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none ticked, it gets the standard types: all but those marked † or ‡. "
        "Not even “Every type” includes those marked ‡.",
    )

    def prepare(self) -> None:
        names = dict.fromkeys([EVERY_TYPE, *EventType.values, *self.initial.get("events", [])])
        words = {EVERY_TYPE: "Every type"} | {name: f"{name} †" for name in ON_REQUEST_ONLY}
        words |= {name: f"{name} ‡" for name in BY_NAME_ONLY}
        self.choose_from("events", [(name, words.get(name, name)) for name in names])


class EndpointChangesForm(EndpointForm):
    rules, changes_only = EndpointChangesBody, True
    disabled = Tick("Disabled", help_text="Nothing is sent to a disabled endpoint.")


class AddWebhook(InGame, ActionView):
    section, op, target_type, form_class = "webhooks", OperationAction.WEBHOOK_CREATE, "webhook", EndpointForm
    label, icon = "Add endpoint", "add"

    def perform(self, **values: Any) -> Done | Shown:
        endpoint = services.create_endpoint(self.game.id, **values)
        self.note(without_secrets(endpoint.url), webhookId=endpoint.id, format=endpoint.format)
        if endpoint.format != WebhookFormat.JUNJO:
            return Done("The endpoint was added.", url("webhook", endpoint.id))
        return Shown("secret", {"title": "The signing secret", "secret": endpoint.secret, "what": "secret"})


class EditWebhook(OfEndpoint, ActionView):
    op, form_class = OperationAction.WEBHOOK_UPDATE, EndpointChangesForm
    label, icon, submit, title = "Edit", "edit", "Save", "Edit endpoint"

    def initial(self) -> dict[str, Any]:
        settings = {name: getattr(self.endpoint, name) for name in ("url", "format", "events")}
        return settings | {"disabled": self.endpoint.disabled_at is not None}

    def perform(self, **changes: Any) -> Done:
        self.note(changed=list(changes))
        services.update_endpoint(self.endpoint, **changes)
        return Done("The endpoint was saved.")


class ReplaceSecret(OfEndpoint, ActionView):
    op, destructive = OperationAction.WEBHOOK_UPDATE, True
    label, icon, submit, title = "New secret", "key", "Replace secret", "Replace the signing secret?"
    explanation = "A receiver refuses events until it has the new one. Send those again afterwards."

    def perform(self) -> Shown:
        self.note(changed=["secret"])
        secret = services.update_endpoint(self.endpoint, secret=services.new_secret()).secret
        return Shown("secret", {"title": "The signing secret", "secret": secret, "what": "secret"})


class DeleteWebhook(OfEndpoint, ActionView):
    op, destructive = OperationAction.WEBHOOK_DELETE, True
    label, icon, submit, title = "Delete", "delete", "Delete endpoint", "Delete this endpoint?"
    explanation = "An endpoint's delivery log goes with it, and so does whatever is still waiting to be sent."

    def perform(self) -> Done:
        services.delete_endpoint(self.endpoint)
        return Done("The endpoint was deleted.", url("webhooks", self.game.id))


class SendTest(OfEndpoint, ActionView):
    op, label, icon = OperationAction.WEBHOOK_TEST, "Send test", "send"
    explanation = "This sends a webhook.test event to the endpoint. The delivery log shows its reply."

    def perform(self) -> Done:
        services.send_test(self.endpoint)
        return Done("A test event is on its way.", self.back())


class RecoveryForm(ActionForm):
    since = Day("From", help_text="Leave it empty for all that are still in the log.")
    enable = Tick("Enable the endpoint too", initial=True)

    def prepare(self) -> None:
        if not self.view.endpoint.disabled_at:
            del self.fields["enable"]


class RecoverDeliveries(OfEndpoint, ActionView):
    op, form_class = OperationAction.WEBHOOK_RECOVER, RecoveryForm
    label, icon, submit, title = (
        "Send failed again",
        "replay",
        "Send them",
        "Send the failed deliveries again?",
    )
    explanation = "Each event keeps its id, so a receiver that has already had it can tell."

    def perform(self, since: datetime | None, enable: bool = False) -> Outcome:
        if enable:
            services.update_endpoint(self.endpoint, disabled=False)
        queued, has_more = services.recover_deliveries(self.endpoint, since=since or clock.EPOCH)
        self.note(since=since, queued=queued, enabled=enable)
        if not (queued or has_more or enable):
            return Unchanged("No delivery of that time has failed, so none was queued.")
        count = f"{queued:,} {'delivery was' if queued == 1 else 'deliveries were'}"
        return Done(f"{count} queued again{', and the rest follow' if has_more else ''}.")


class RetryDelivery(OfDelivery, ActionView):
    op, label, submit, title = OperationAction.WEBHOOK_RETRY, "Retry", "Send again", "Send this event again?"
    explanation = "An event keeps its id, so a receiver that has already had it can tell."

    def perform(self) -> Outcome:
        self.note(deliveryId=self.delivery.id)
        due_at = services.retry_delivery(self.endpoint, self.delivery.id).next_attempt_at
        if due_at == self.delivery.next_attempt_at and not self.endpoint.paused_until:
            return Unchanged("It was already waiting to be sent.")
        disabled = self.endpoint.disabled_at
        return Done(
            "It will be sent once the endpoint is enabled." if disabled else "It is being sent again."
        )
