from collections.abc import Callable
from functools import partial

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from events.models import DeliveryStatus, WebhookEndpoint, WebhookFormat
from events.types import EVERY_TYPE, EventType
from events.webhooks import services
from events.webhooks.log import delivery_page
from events.webhooks.wire import (
    DeliveryWire,
    NewWebhookEndpointWire,
    RecoveryWire,
    WebhookEndpointWire,
    delivery_wire,
    endpoint_wire,
)
from games.views import GameViewSet
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body
from junjo.http.paging import Page, PageQuery, cursor_page
from junjo.http.views import Handler

MAX_URL_LENGTH = 2000

# Each runs a write's handler. The operations log, which is above this app, registers here.
WRITE_WRAPPERS: list[Callable[["WebhookViewSet", Handler], HttpResponseBase]] = []


class EndpointSettingsBody(Body):
    events = fields.Many(
        fields.Choice([*EventType.values, EVERY_TYPE]), min_length=0, max_length=100, required=False
    )
    format = fields.Choice(WebhookFormat.values, required=False)
    secret = fields.Text(256, min_length=16, required=False)


class NewEndpointBody(EndpointSettingsBody):
    url = fields.Text(MAX_URL_LENGTH)


class EndpointChangesBody(EndpointSettingsBody):
    needs_a_field = True
    url = fields.Text(MAX_URL_LENGTH, required=False)
    disabled = fields.Flag(required=False)


class RecoveryBody(Body):
    since = fields.Timestamp()


class DeliveryQuery(PageQuery):
    status = fields.Choices(DeliveryStatus.values, default=None)


class WebhookViewSet(GameViewSet):
    def endpoint(self, webhook_id: str) -> WebhookEndpoint:
        return services.get_endpoint(self.game_id, webhook_id)

    def perform_write(self, handler: Handler) -> HttpResponseBase:
        for wrapper in WRITE_WRAPPERS:
            handler = partial(wrapper, self, handler)
        return super().perform_write(handler)

    def present(self, endpoint: WebhookEndpoint) -> WebhookEndpointWire:
        return endpoint_wire(endpoint, self.viewer)

    @open_to(Callers.SERVER)
    @extend_schema(request=NewEndpointBody, responses={201: NewWebhookEndpointWire})
    def create(self, request: Request) -> Response:
        """Add an endpoint. Its secret is shown only here."""
        endpoint = services.create_endpoint(self.game_id, **NewEndpointBody.read(request))
        return Response(NewWebhookEndpointWire(**self.present(endpoint), secret=endpoint.secret), 201)

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[PageQuery], responses=Page[WebhookEndpointWire])
    def list(self, request: Request) -> Response:
        """List the game's endpoints, newest first."""
        endpoints = WebhookEndpoint.objects.filter(game_id=self.game_id)
        return Response(cursor_page(endpoints, self.present, within=self.game_id, **PageQuery.read(request)))

    @open_to(Callers.SERVER)
    @extend_schema(responses=WebhookEndpointWire)
    def retrieve(self, request: Request, webhook_id: str) -> Response:
        """Read an endpoint."""
        return Response(self.present(self.endpoint(webhook_id)))

    @open_to(Callers.SERVER)
    @extend_schema(request=EndpointChangesBody, responses=WebhookEndpointWire)
    def partial_update(self, request: Request, webhook_id: str) -> Response:
        """Change, disable or enable an endpoint, or replace its secret."""
        endpoint = self.endpoint(webhook_id)
        return Response(self.present(services.update_endpoint(endpoint, **EndpointChangesBody.read(request))))

    @open_to(Callers.SERVER)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, webhook_id: str) -> Response:
        """Remove an endpoint, with its queue and log."""
        services.delete_endpoint(self.endpoint(webhook_id))
        return Response(status=204)

    @open_to(Callers.SERVER)
    @extend_schema(request=None, responses=DeliveryWire)
    def send_test(self, request: Request, webhook_id: str) -> Response:
        """Queue a test event for an endpoint."""
        return Response(delivery_wire(services.send_test(self.endpoint(webhook_id)), self.viewer))

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[DeliveryQuery], responses=Page[DeliveryWire])
    def list_deliveries(self, request: Request, webhook_id: str) -> Response:
        """List an endpoint's deliveries, newest first."""
        present = partial(delivery_wire, viewer=self.viewer)
        return Response(delivery_page(self.endpoint(webhook_id), present, **DeliveryQuery.read(request)))

    @open_to(Callers.SERVER)
    @extend_schema(request=None, responses=DeliveryWire)
    def retry_delivery(self, request: Request, webhook_id: str, delivery_id: str) -> Response:
        """Send a delivery again now."""
        return Response(
            delivery_wire(services.retry_delivery(self.endpoint(webhook_id), delivery_id), self.viewer)
        )

    @open_to(Callers.SERVER)
    @extend_schema(request=RecoveryBody, responses=RecoveryWire)
    def recover(self, request: Request, webhook_id: str) -> Response:
        """Queue again the failed deliveries that were made since a time."""
        recovery = services.recover_deliveries(self.endpoint(webhook_id), **RecoveryBody.read(request))
        return Response(RecoveryWire(queued=recovery.queued, hasMore=recovery.has_more))
