"""The delivery loop: it hands due deliveries to the senders and stores what comes of them.

A delivery stays due until its attempt is stored, so a crash at any point means a repeat, never a loss.
"""

import logging
import threading
import time
from collections import Counter, deque
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

from django.db import Error, close_old_connections, connection

from events.models import Delivery, WebhookEndpoint
from events.webhooks import leases, pulse
from events.webhooks.attempts import DISABLE_AFTER_FAILURES, Attempt, OnDisable, record
from events.webhooks.senders import Senders
from events.webhooks.transport import Outcome
from junjo import clock
from junjo.db.fields import new_id

logger = logging.getLogger("junjo.webhooks")

POLL_SECONDS = 0.2
# Lets the attempts of a burst end, to be stored in one transaction.
GATHER_SECONDS = 0.02
PAUSE_AFTER_ERROR_SECONDS = 1
FINISH_WITHIN_SECONDS = 2

MAX_PER_ENDPOINT = 16
# Attempts in flight in one process. The busy endpoints divide the first figure among them; past the
# second, only an endpoint with nothing in flight gets a turn.
SHARED, CROWDED, MAX_IN_FLIGHT = 256, 384, 768


class Dispatcher:
    def __init__(self, senders: Senders, on_disable: OnDisable) -> None:
        self.senders, self.on_disable = senders, on_disable
        self.holder = new_id()
        # The endpoint's id by the delivery's, from when it is handed over until its attempt is stored.
        self.in_flight: dict[str, str] = {}
        self.ended: deque[Attempt] = deque()
        self.attempt_ended = threading.Event()

    def store_ended(self) -> None:
        self.attempt_ended.clear()
        if attempts := list(self.ended.copy()):
            record(attempts, self.on_disable)
        for _ in attempts:
            del self.in_flight[self.ended.popleft().delivery.id]

    def start_due(self) -> None:
        endpoints = leases.lease_endpoints_with_work(self.holder)
        busy = Counter(self.in_flight.values())
        for endpoint in sorted(endpoints, key=lambda endpoint: endpoint.failures_in_a_row):
            room = self._allowance(endpoint, among=len(endpoints)) - busy[endpoint.id]
            if room > 0:
                waiting = [due for due in leases.earliest_due(endpoint) if due.id not in self.in_flight]
                for delivery in waiting[:room]:
                    self._start(endpoint, delivery)

    def finish(self) -> None:
        """Store what ends soon, and let another process take the rest at once."""
        deadline = time.monotonic() + FINISH_WITHIN_SECONDS
        while len(self.ended) < len(self.in_flight) and time.monotonic() < deadline:
            time.sleep(GATHER_SECONDS)
        self.store_ended()
        leases.release_endpoints(self.holder)

    def _allowance(self, endpoint: WebhookEndpoint, *, among: int) -> int:
        if len(self.in_flight) >= CROWDED:
            return int(len(self.in_flight) < MAX_IN_FLIGHT)
        failures_left = DISABLE_AFTER_FAILURES - endpoint.failures_in_a_row
        return max(1, min(MAX_PER_ENDPOINT, SHARED // among, failures_left))

    def _start(self, endpoint: WebhookEndpoint, delivery: Delivery) -> None:
        self.in_flight[delivery.id] = endpoint.id
        self.senders.send(endpoint, delivery).add_done_callback(partial(self._on_end, delivery))

    def _on_end(self, delivery: Delivery, sending: Future[Outcome]) -> None:
        if not sending.cancelled():
            self.ended.append(Attempt(delivery, sending.result(), clock.now()))
            self.attempt_ended.set()


def deliver_forever(on_disable: OnDisable, stop: threading.Event) -> None:
    with Senders() as senders:
        dispatcher = Dispatcher(senders, on_disable)
        while not stop.is_set():
            if not _take_a_turn(dispatcher):
                stop.wait(PAUSE_AFTER_ERROR_SECONDS)
            elif dispatcher.attempt_ended.wait(POLL_SECONDS):
                stop.wait(GATHER_SECONDS)
        with suppress(Error):  # The leases will run out instead.
            dispatcher.finish()
    connection.close()


def _take_a_turn(dispatcher: Dispatcher) -> bool:
    try:
        close_old_connections()
        dispatcher.store_ended()
        dispatcher.start_due()
        pulse.beat()
    except Error as error:
        logger.warning("webhooks are waiting for the database: %s", str(error).partition("\n")[0])
    except Exception:
        logger.exception("the delivery loop failed")
    else:
        return True
    return False
