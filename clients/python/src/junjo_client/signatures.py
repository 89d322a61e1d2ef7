"""Checking that a webhook request came from Junjo."""

import hmac
import json
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Protocol

from junjo_client._wire import several
from junjo_client.errors import InvalidWebhook
from junjo_client.events import Event, parse_event


class Headers(Protocol):
    """A dict, or the headers of any web framework."""

    def items(self) -> Iterable[tuple[str, str]]: ...


def verify_webhook(
    body: bytes | str, headers: Headers, secret: str | Iterable[str], *, tolerance: float = 300
) -> Event:
    """The event in a request, if it was signed with `secret` within `tolerance` seconds of now.

    While a secret is being replaced, pass the old and the new in a list.
    Pass the body exactly as it came: parsing and serialising it again changes the signed bytes.
    """
    secrets = several(secret)
    if not secrets or not all(secrets):
        raise ValueError("the webhook secret is empty, so anyone could sign with it")
    if not isinstance(body, bytes | bytearray | str):
        raise TypeError(f"pass the request's raw body, not a {type(body).__name__}")
    sent = {name.lower(): value for name, value in headers.items()}
    timestamp, signature = sent.get("x-junjo-timestamp"), sent.get("x-junjo-signature")
    if not timestamp or not signature:
        raise InvalidWebhook("the x-junjo-timestamp or x-junjo-signature header is missing")
    signed = _bytes(f"{timestamp}.") + (_bytes(body) if isinstance(body, str) else body)
    expected = [f"v1={hmac.digest(one.encode(), signed, 'sha256').hex()}" for one in secrets]
    if not any(hmac.compare_digest(_bytes(one), _bytes(signature)) for one in expected):
        raise InvalidWebhook("the signature does not match: check the secret, and pass the body unchanged")
    try:
        age = (datetime.now(UTC) - datetime.fromisoformat(timestamp)).total_seconds()
        event = parse_event(json.loads(body))
    except (TypeError, ValueError) as problem:
        raise InvalidWebhook(f"the request is signed, but is not a Junjo event: {problem}") from problem
    if abs(age) > tolerance:
        raise InvalidWebhook(f"it was signed at {timestamp}, more than {tolerance:g} seconds from now")
    return event


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
