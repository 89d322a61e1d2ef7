from events.webhooks.api import WebhookViewSet
from junjo.http.views import route

WEBHOOK = "webhooks/<webhook_id>"

urlpatterns = [
    route("webhooks", WebhookViewSet, get="list", post="create"),
    route(WEBHOOK, WebhookViewSet, get="retrieve", patch="partial_update", delete="destroy"),
    route(f"{WEBHOOK}/test", WebhookViewSet, post="send_test"),
    route(f"{WEBHOOK}/recover", WebhookViewSet, post="recover"),
    route(f"{WEBHOOK}/deliveries", WebhookViewSet, get="list_deliveries"),
    route(f"{WEBHOOK}/deliveries/<delivery_id>/retry", WebhookViewSet, post="retry_delivery"),
]
