from events.models.events import Event, FeedMarks
from events.models.webhooks import Delivery, DeliveryStatus, Spare, WebhookEndpoint, WebhookFormat

__all__ = ["Delivery", "DeliveryStatus", "Event", "FeedMarks", "Spare", "WebhookEndpoint", "WebhookFormat"]
