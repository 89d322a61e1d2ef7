from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Shown
from console.endpoint_health import with_health
from console.fields import LineField, Pick, Tick
from console.forms import ActionForm
from console.navigation import NavLink
from console.phrases import counted
from console.scopes import GameList, InGame
from console.views import ListView, url
from events.models import Delivery, DeliveryStatus, WebhookEndpoint, WebhookFormat
from events.types import BY_NAME_ONLY, EVERY_TYPE, ON_REQUEST_ONLY, EventType
from events.webhooks import services
from events.webhooks.addresses import without_secrets
from events.webhooks.api import EndpointChangesBody, NewEndpointBody
from games.models import Game
from junjo.http.inputs import Input

UNDELIVERED = (DeliveryStatus.PENDING, DeliveryStatus.FAILED)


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
        waiting = self.endpoint.deliveries.filter(next_attempt_at__isnull=False).count()
        return {
            "endpoint": self.endpoint,
            "waiting": waiting,
            "events_in_words": events_in_words(self.endpoint),
        }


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
        saved = services.update_endpoint(self.endpoint, **changes)
        if saved.disabled_at:
            return Done("The endpoint was saved. It is disabled, so nothing is sent to it.")
        if "format" in changes and saved.format == WebhookFormat.JUNJO:
            return Done("The endpoint was saved. To check its signatures, make a new secret.")
        return Done("The endpoint was saved.")


class ReplaceSecret(OfEndpoint, ActionView):
    op, destructive = OperationAction.WEBHOOK_UPDATE, True
    label, icon, submit, title = "New secret", "key", "Replace secret", "Replace the signing secret?"

    def consequences(self) -> Iterator[str]:
        yield f"{self.endpoint.url} will refuse events until it has the new one. Send those again afterwards."

    def perform(self) -> Shown:
        self.note(changed=["secret"])
        secret = services.update_endpoint(self.endpoint, secret=services.new_secret()).secret
        return Shown("secret", {"title": "The signing secret", "secret": secret, "what": "secret"})


class DeleteWebhook(OfEndpoint, ActionView):
    op, destructive = OperationAction.WEBHOOK_DELETE, True
    label, icon, submit, title = "Delete", "delete", "Delete endpoint", "Delete this endpoint?"
    explanation = "An endpoint's delivery log and secret go with it."

    def consequences(self) -> Iterator[str]:
        yield f"Nothing more is sent to {self.endpoint.url}."
        if undelivered := self.endpoint.deliveries.filter(status__in=UNDELIVERED).count():
            yield f"{counted(undelivered, 'event')} that it has not received will be lost."

    def perform(self) -> Done:
        services.delete_endpoint(self.endpoint)
        return Done("The endpoint was deleted.", url("webhooks", self.game.id))
