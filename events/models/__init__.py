from events.models.events import Event
from events.models.webhooks import Delivery, DeliveryStatus, Spare, WebhookEndpoint, WebhookFormat

__all__ = ["Delivery", "DeliveryStatus", "Event", "Spare", "WebhookEndpoint", "WebhookFormat"]
