"""The delivery loop: it hands due deliveries to the senders and stores what comes of them.

A delivery stays due until its attempt is stored, so a crash at any point means a repeat, never a loss.
"""

import logging
import threading
import time
from collections import defaultdict, deque
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

from django.db import Error, close_old_connections, connection

from events.contents import with_contents
from events.models import Delivery, WebhookEndpoint
from events.webhooks import heartbeat, leases
from events.webhooks.attempts import DeliveryAttempt, OnDisable, record
from events.webhooks.chat_services import is_chat
from events.webhooks.choosing import next_deliveries
from events.webhooks.outcomes import Outcome
from events.webhooks.senders import Line, Senders
from junjo import clock
from junjo.db.fields import new_id
from junjo.db.sharing import release_connection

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
        # Without an attempt, if its line was halted first.
        self.ended: deque[tuple[Delivery, DeliveryAttempt | None]] = deque()
        self.lines: dict[str, Line] = {}
        self.attempt_ended = threading.Event()

    def store_ended(self) -> None:
        self.attempt_ended.clear()
        ended = list(self.ended.copy())
        if attempts := [attempt for _, attempt in ended if attempt]:
            record(attempts, self.on_disable)
        for _ in ended:
            del self.in_flight[self.ended.popleft()[0].id]
        # A halt has done its work once its cause is stored: the endpoint's row now says when to go on.
        self.lines = {
            endpoint_id: line
            for endpoint_id in set(self.in_flight.values())
            if (line := self.lines.get(endpoint_id))
            and (not line.halted_by or line.halted_by in self.in_flight)
        }

    def start_due(self) -> None:
        endpoints = leases.lease_endpoints_with_work(self.holder)
        busy = defaultdict(set)
        for delivery_id, endpoint_id in self.in_flight.items():
            busy[endpoint_id].add(delivery_id)
        for endpoint in sorted(endpoints, key=lambda endpoint: endpoint.failures_in_a_row):
            if (room := self._allowance(endpoint, among=len(endpoints)) - len(busy[endpoint.id])) > 0:
                due = next_deliveries(endpoint, busy[endpoint.id], room)
                for delivery, event in zip(due, with_contents([one.event for one in due]), strict=True):
                    # It then differs from the stored one, so a response that may quote it is not kept.
                    delivery.event = event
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
        if is_chat(endpoint):
            return 1  # A channel shows messages in order, and none may follow an error that ends its URL.
        return max(1, min(MAX_PER_ENDPOINT, SHARED // among))

    def _start(self, endpoint: WebhookEndpoint, delivery: Delivery) -> None:
        self.in_flight[delivery.id] = endpoint.id
        line = self.lines.setdefault(endpoint.id, Line())
        self.senders.send(endpoint, delivery, line).add_done_callback(partial(self._on_end, delivery))

    def _on_end(self, delivery: Delivery, sending: Future[Outcome | None]) -> None:
        if not sending.cancelled():
            outcome = sending.result()
            self.ended.append(
                (delivery, DeliveryAttempt(delivery, outcome, clock.now()) if outcome else None)
            )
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
        heartbeat.beat()
    except Error as error:
        logger.warning("webhooks are waiting for the database: %s", str(error).partition("\n")[0])
    except Exception:
        logger.exception("the delivery loop failed")
    else:
        return True
    finally:
        release_connection()
    return False
