"""What is sent for a delivery, in its endpoint's format."""

import hmac

import orjson

from events.models import Delivery, WebhookEndpoint, WebhookFormat
from events.webhooks.chat import discord_message, slack_message
from junjo import clock

_CHAT_MESSAGES = {WebhookFormat.DISCORD.value: discord_message, WebhookFormat.SLACK.value: slack_message}


def headers_and_body(endpoint: WebhookEndpoint, delivery: Delivery) -> tuple[dict[str, str], bytes]:
    event = delivery.event
    if chat_message := _CHAT_MESSAGES.get(endpoint.format):
        return {}, orjson.dumps(chat_message(event))
    body, timestamp = orjson.dumps(event), clock.iso(clock.now())
    signature = hmac.digest(endpoint.secret.encode(), f"{timestamp}.".encode() + body, "sha256")
    headers = {
        "x-junjo-event": event["type"],
        "x-junjo-event-id": event["id"],
        "x-junjo-delivery-id": delivery.id,
        "x-junjo-timestamp": timestamp,
        "x-junjo-signature": f"v1={signature.hex()}",
    }
    return headers, body
