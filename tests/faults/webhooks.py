"""A scenario in which the webhook receiver misbehaves."""

import time
from http.server import BaseHTTPRequestHandler

from tests.faults.checks import expect, expect_served
from tests.faults.stage import Stage
from tests.support.receivers import Receiver, reply
from tests.support.servers import wait_for

ATTEMPTS_IN_A_TURN = 3


def receiver_misbehaves(stage: Stage) -> str:
    """By turns it fails, hangs up, is slow, rate-limits and is gone. Afterwards it must hold every event."""
    receiver, start = stage.receiver, time.monotonic()
    (endpoint,) = stage.api.get("/v1/webhooks").ok()["items"]
    path = f"/v1/webhooks/{endpoint['id']}"
    for fault in 503, _hang_up, _slow, reply(429, Retry_After=1):
        _respond(receiver, fault)
        _respond(receiver, 200)
    with receiver.away():
        wait_for(lambda: _was_refused(stage, path), "an attempt to find the port closed")
    expect_served(stage.traffic.since(start))
    stage.check_consistency()
    expect(stage.api.get(path).ok()["disabledAt"] is None, "the endpoint was disabled")
    failed = stage.api.get(f"{path}/deliveries?status=failed").ok()["items"]
    expect(not failed, f"deliveries failed: {failed[:1]}")
    return f"{sum(not request.accepted for request in receiver.requests)} attempts turned away so far"


def _respond(receiver: Receiver, response: object) -> None:
    """Counted and not timed, so that no turn can pass unseen while the endpoint is backing off."""
    receiver.answer = response
    receiver.wait_for_requests(len(receiver.requests) + ATTEMPTS_IN_A_TURN)


def _was_refused(stage: Stage, path: str) -> bool:
    pending = stage.api.every(f"{path}/deliveries?status=pending")
    return any("refused" in (delivery["lastError"] or "") for delivery in pending)


def _hang_up(handler: BaseHTTPRequestHandler) -> None:
    handler.close_connection = True


def _slow(handler: BaseHTTPRequestHandler) -> int:
    time.sleep(1)
    return 200
