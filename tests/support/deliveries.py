"""Running the delivery loop a turn at a time, on the test's own thread and transaction."""

from events.models import Event
from events.webhooks.dispatcher import Dispatcher
from tests.support.servers import wait_for


class Courier(Dispatcher):
    def turn(self):
        self.store_ended()
        self.start_due()

    def run_until(self, condition):
        wait_for(lambda: self.turn() or condition(), "the delivery loop")

    def deliver(self):
        """Until nothing is due."""
        self.run_until(lambda: not self.in_flight)


def invite(api, group, count):
    first = Event.objects.count()
    lines = "\n".join(f"u{first + number}" for number in range(count))
    assert api.post(f"/v1/groups/{group}/bulk-invite", raw=lines.encode()).ok()["invited"] == count


def log_of(api, endpoint, query=""):
    """The endpoint's latest deliveries, oldest first."""
    return api.get(f"/v1/webhooks/{endpoint}/deliveries?limit=100&{query}").ok()["items"][::-1]


def try_once(api, courier, url):
    """Send a test event to a new endpoint, and return its delivery."""
    endpoint = api.post("/v1/webhooks", {"url": url}).ok()["id"]
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    courier.deliver()
    return log_of(api, endpoint)[0]
