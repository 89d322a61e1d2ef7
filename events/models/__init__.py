from events.models.events import Event
from events.models.webhooks import Delivery, DeliveryStatus, WebhookEndpoint, WebhookFormat

__all__ = ["Delivery", "DeliveryStatus", "Event", "WebhookEndpoint", "WebhookFormat"]
