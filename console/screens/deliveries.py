"""One delivery's page, and sending an endpoint's events again or giving them up."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django import forms
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Unchanged
from console.endpoint_health import when_sent, with_health
from console.fields import Day, Tick
from console.forms import ActionForm
from console.navigation import NavLink
from console.phrases import counted
from console.screens.webhooks import OfEndpoint
from console.views import PageView
from events.models import Delivery, DeliveryStatus, WebhookEndpoint
from events.webhooks import services
from junjo import clock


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


class Sending(OfEndpoint, ActionView):
    def queued(self, what: str, go_to: str | None = None) -> Done:
        """`what` is the start of a sentence, to which this adds when."""
        when = when_sent(services.get_endpoint(self.game.id, self.endpoint.id))
        return Done(f"{what} {when}.", go_to, is_warning=when != "now")


class SendTest(Sending):
    op, label, icon = OperationAction.WEBHOOK_TEST, "Send test", "send"
    explanation = "This sends a webhook.test event to the endpoint. The delivery log shows its reply."

    def perform(self) -> Done:
        services.send_test(self.endpoint)
        return self.queued("A test event is queued, to be sent", self.back())


class RecoveryForm(ActionForm):
    since = Day("From", help_text="Leave it empty for all that are still in the log.")
    enable = Tick("Enable the endpoint too", initial=True)

    def prepare(self) -> None:
        if not self.view.endpoint.disabled_at:
            del self.fields["enable"]


class RecoverDeliveries(Sending):
    op, form_class = OperationAction.WEBHOOK_RECOVER, RecoveryForm
    label, icon, submit = "Send failed again", "replay", "Send them"
    title = "Send the failed deliveries again?"
    explanation = "Each event keeps its id, so a receiver that has already had it can tell."

    def perform(self, since: datetime | None, enable: bool = False) -> Outcome:
        waiting = self.endpoint.deliveries.filter(status=DeliveryStatus.PENDING).count()
        was_held = enable or self.endpoint.backoff_until is not None
        if enable:
            services.update_endpoint(self.endpoint, disabled=False)
        queued, has_more = services.recover_deliveries(self.endpoint, since=since or clock.EPOCH)
        self.note(since=since, queued=queued, enabled=enable)
        failed = counted(queued, "failed delivery", "failed deliveries") + (" and more" if has_more else "")
        held = counted(waiting, "waiting delivery", "waiting deliveries")
        if queued:
            return self.queued(f"{failed}{f', and {held},' if waiting else ''} will be sent")
        if waiting and was_held:
            return self.queued(f"None had failed for good. {held} will be sent")
        if enable:
            return Done("The endpoint was enabled. It has nothing to send.")
        return Unchanged("No delivery of that time has failed for good, so none was queued.")


class RetryDelivery(OfDelivery, Sending):
    op, label, submit, title = OperationAction.WEBHOOK_RETRY, "Retry", "Send again", "Send this event again?"
    explanation = "An event keeps its id, so a receiver that has already had it can tell."

    def perform(self) -> Outcome:
        self.note(deliveryId=self.delivery.id)
        due_at = services.retry_delivery(self.endpoint, self.delivery.id).next_attempt_at
        if due_at == self.delivery.next_attempt_at and self.endpoint.backoff_until is None:
            return Unchanged(f"It was already queued, to be sent {when_sent(self.endpoint)}.")
        return self.queued("It will be sent")


class DismissalForm(ActionForm):
    # What fails while the form is open has not been seen, and is not dismissed.
    seen_at = forms.DateTimeField(required=False, widget=forms.HiddenInput)


class DismissFailures(OfEndpoint, ActionView):
    op, form_class, destructive = OperationAction.WEBHOOK_UPDATE, DismissalForm, True
    label, title = "Dismiss", "Dismiss the failed deliveries?"
    explanation = "They stay in the delivery log, from where you can still send them."
    endpoint: Any

    def initial(self) -> dict[str, Any]:
        return {"seen_at": clock.iso(clock.now())}

    def consequences(self) -> Iterator[str]:
        events = counted(self.endpoint.undelivered, "event")
        yield f"The console will no longer warn of {events} that the endpoint has not received."

    def perform(self, seen_at: datetime | None) -> Outcome:
        if not self.endpoint.undelivered:
            return Unchanged("There is no failed delivery to dismiss.")
        services.dismiss_failures(self.endpoint, until=min(seen_at or clock.now(), clock.now()))
        left = with_health(WebhookEndpoint.objects.filter(id=self.endpoint.id)).get().undelivered
        self.note(dismissed=(dismissed := self.endpoint.undelivered - left))
        return Done(f"{counted(dismissed, 'failed delivery was', 'failed deliveries were')} dismissed.")
