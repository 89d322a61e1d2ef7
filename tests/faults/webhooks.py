"""A scenario in which the webhook receiver misbehaves."""

import time
from http.server import BaseHTTPRequestHandler

from tests.faults.checks import expect, expect_served
from tests.faults.stage import Stage
from tests.support.receivers import reply

PHASE_SECONDS = 2.5


def receiver_misbehaves(stage: Stage) -> str:
    """By turns it fails, hangs up, is slow and rate-limits. Afterwards it must have taken every event."""
    receiver, start = stage.receiver, time.monotonic()
    for receiver.answer in 503, 200, _hang_up, _slow, reply(429, Retry_After=1):
        time.sleep(PHASE_SECONDS)
    receiver.answer = 200
    expect_served(stage.traffic.since(start))
    (endpoint,) = stage.api.get("/v1/webhooks").ok()["items"]
    expect(endpoint["disabledAt"] is None, "the endpoint was disabled")
    stage.check_consistency()
    failed = stage.api.get(f"/v1/webhooks/{endpoint['id']}/deliveries?status=failed").ok()["items"]
    expect(not failed, f"deliveries failed: {failed[:1]}")
    return f"{sum(not request.accepted for request in receiver.requests)} attempts turned away so far"


def _hang_up(handler: BaseHTTPRequestHandler) -> None:
    handler.close_connection = True


def _slow(handler: BaseHTTPRequestHandler) -> int:
    time.sleep(1)
    return 200
