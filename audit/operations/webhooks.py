"""What a game's key does to its webhooks. An endpoint is sent the game's events, so operators must see it."""

from typing import Any

from django.http import HttpResponseBase

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from events.webhooks.addresses import without_secrets
from events.webhooks.api import EndpointChangesBody, WebhookViewSet
from games.actors import Actor
from junjo.http.views import Handler

_ACTIONS = {
    "create": OperationAction.WEBHOOK_CREATE,
    "partial_update": OperationAction.WEBHOOK_UPDATE,
    "destroy": OperationAction.WEBHOOK_DELETE,
    "send_test": OperationAction.WEBHOOK_TEST,
    "retry_delivery": OperationAction.WEBHOOK_RETRY,
    "recover": OperationAction.WEBHOOK_RECOVER,
}


def record_write(view: WebhookViewSet, handler: Handler) -> HttpResponseBase:
    """The entries are the console's. They hold neither a secret nor a URL's path, which can be one."""
    actor, action = Actor.game_server(view.credential.prefix), _ACTIONS[view.action]
    name, details = "", dict[str, Any]()
    if "webhook_id" in view.kwargs:
        endpoint = view.endpoint(view.kwargs["webhook_id"])
        name, details = without_secrets(endpoint.url), {"webhookId": endpoint.id}
    with recorded(actor, action, "webhook", name, game_id=view.game_id, **details) as entry:
        response: Any = handler()
        match action:
            case OperationAction.WEBHOOK_CREATE:
                entry.target_name = without_secrets(response.data["url"])
                details = {"webhookId": response.data["id"], "format": response.data["format"]}
            case OperationAction.WEBHOOK_UPDATE:
                details["changed"] = list(EndpointChangesBody.read(view.request))
                if "url" in details["changed"]:
                    details["movedTo"] = without_secrets(response.data["url"])
            case OperationAction.WEBHOOK_RETRY:
                details["deliveryId"] = response.data["id"]
            case OperationAction.WEBHOOK_RECOVER:
                details["queued"] = response.data["queued"]
        entry.details = details
    return response
