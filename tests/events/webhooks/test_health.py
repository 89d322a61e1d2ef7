"""Receivers that are down, rate-limited, choosy or gone. The clock moves only when a test moves it."""

from datetime import datetime, timedelta
from email.utils import format_datetime

import pytest

from audit.models import Operation
from events.models import Delivery, Event, WebhookEndpoint
from events.webhooks.upkeep import prune_deliveries
from junjo import clock
from tests.support.deliveries import invite, log_of
from tests.support.receivers import hang, reply

pytestmark = pytest.mark.one_database

START = datetime.fromisoformat("2040-01-01T00:00:00Z")


@pytest.fixture
def endpoint(api, group, courier, receiver, travel, monkeypatch):
    monkeypatch.setattr("events.webhooks.senders.HEAD_START_SECONDS", 60)
    travel(to=START)
    return receiver.subscribe(api)


@pytest.fixture
def after(courier, travel):
    """Move the clock on, and send what is then due."""

    def move(**delta):
        travel(to=clock.now() + timedelta(**delta))
        courier.deliver()

    return move


def statuses(api, endpoint):
    return [item["status"] for item in log_of(api, endpoint)]


def is_disabled(api, endpoint):
    return api.get(f"/v1/webhooks/{endpoint}").ok()["disabledAt"] is not None


def refusing(receiver, status, *event_types):
    receiver.answer = lambda handler: status if handler.headers["x-junjo-event"] in event_types else 200


def test_an_outage_backs_the_endpoint_off_and_then_it_drains_in_order(api, group, endpoint, receiver, after):
    receiver.answer = 503
    invite(api, group, 30)
    after(seconds=1)
    api.member(group, "ann")
    for pause in 1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300:
        due_at = datetime.fromisoformat(log_of(api, endpoint)[0]["nextAttemptAt"])
        assert due_at - clock.now() == timedelta(seconds=pause)
        after(seconds=pause - 0.001)
        assert 2 <= len(receiver.requests) <= 3
        receiver.requests.clear()
        after(milliseconds=1)
    receiver.answer = 200
    receiver.requests.clear()
    after(minutes=5)
    assert receiver.events == [
        event.body for event in Event.objects.filter(created_at__gte=START).order_by("number")
    ]
    assert statuses(api, endpoint) == ["delivered"] * 31


def test_a_delivery_that_always_fails_holds_up_no_other(api, group, endpoint, receiver, after):
    refusing(receiver, 500, "webhook.test")
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    for _ in range(3):
        after(hours=1)
    for _ in range(30):
        after(seconds=1)
        invite(api, group, 2)
        after(seconds=1)
        assert set(statuses(api, endpoint)[1:]) == {"delivered"}
        after(hours=2)
    assert (statuses(api, endpoint)[0], is_disabled(api, endpoint)) == ("pending", False)
    after(hours=12)
    assert (statuses(api, endpoint)[0], is_disabled(api, endpoint)) == ("failed", False)


def test_nor_does_it_hide_the_end_of_an_outage(api, group, endpoint, receiver, after):
    receiver.answer = 503
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    invite(api, group, 3)
    for _ in range(6):
        after(minutes=5)
    refusing(receiver, 500, "webhook.test")
    after(minutes=5)
    assert statuses(api, endpoint) == ["pending", *["delivered"] * 3]


def test_nor_does_a_run_of_them(api, group, endpoint, receiver, after):
    refusing(receiver, 500, "member.invited")
    invite(api, group, 80)
    api.member(group, "ann")
    after(seconds=1)
    after(seconds=1)
    assert statuses(api, endpoint)[-1] == "delivered"


def test_nor_does_one_that_hangs(api, group, endpoint, receiver, courier, after, travel, monkeypatch):
    receiver.answer = 500
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    after(seconds=1)
    monkeypatch.setattr("events.webhooks.senders.HEAD_START_SECONDS", 0.01)
    monkeypatch.setattr("events.webhooks.transport.DEADLINE_SECONDS", 600)
    receiver.answer = lambda handler: hang(handler) if "test" in handler.headers["x-junjo-event"] else 200
    travel(to=clock.now() + timedelta(seconds=1))
    courier.run_until(lambda: len(receiver.requests) == 2)
    api.member(group, "ann")
    courier.run_until(lambda: statuses(api, endpoint) == ["pending", "delivered"])


@pytest.mark.parametrize(
    ("refusal", "seconds"),
    [
        (reply(429, Retry_After=2), 2),
        (reply(429, Retry_After=0.25), 0.25),
        (reply(429, Retry_After=format_datetime(START + timedelta(seconds=601), usegmt=True)), 600),
        (reply(429, b'{"retry_after": 1.5}'), 1.5),
        (reply(429, b'{"retry_after": 1.9}', Retry_After=1900), 1.9),
        (reply(429, b'{"retry_after": 1900}', Retry_After=2), 2),
        (reply(429, b'{"retry_after": 0}', Retry_After=30), 30),
        (reply(429, Retry_After="1e300"), 86_400),
        *[(reply(429, b"[]", Retry_After=odd), 1) for odd in ("soon", "nan", -5, 0)],
    ],
)
def test_a_rate_limit_pauses_the_endpoint_and_is_no_failure(
    api, group, endpoint, receiver, after, refusal, seconds
):
    receiver.answer = lambda handler: refusal(handler) if len(receiver.requests) == 6 else 200
    invite(api, group, 20)
    after(seconds=1)
    after(seconds=seconds - 0.001)
    assert (len(receiver.requests), WebhookEndpoint.objects.get().failures_in_a_row) == (6, 0)
    after(milliseconds=1)
    assert statuses(api, endpoint) == ["delivered"] * 20


def test_deliveries_that_are_refused_fail_alone_and_can_be_recovered(api, group, endpoint, receiver, after):
    refusing(receiver, 400, "member.invited")
    for _ in range(2):
        invite(api, group, 30)
        after(days=4)
    api.member(group, "ann")
    after(seconds=1)
    assert statuses(api, endpoint) == [*["failed"] * 60, "delivered"]
    receiver.answer = 200
    recovery = api.post(f"/v1/webhooks/{endpoint}/recover", {"since": clock.iso(START)})
    assert recovery.ok() == {"queued": 60, "hasMore": False}
    after(seconds=0)
    assert statuses(api, endpoint) == ["delivered"] * 61


@pytest.mark.parametrize("status", [503, 404])
def test_disabling_takes_three_days_and_25_failures(api, group, endpoint, receiver, after, status):
    for receiver.answer, rounds, hours in (status, 3, 48), (200, 1, 1), (status, 36, 2):
        for _ in range(rounds):
            invite(api, group, 1)
            after(hours=hours)
        assert not is_disabled(api, endpoint)
    invite(api, group, 1)
    after(hours=2)
    assert is_disabled(api, endpoint)
    entry = Operation.objects.get(action="webhook.disable")
    assert (entry.actor, entry.target_name) == ("system:webhook-delivery", receiver.url.removesuffix("/hook"))
    assert entry.details["webhookId"] == endpoint


def test_events_wait_within_retention_for_an_endpoint_that_was_given_up(
    api, group, endpoint, receiver, after
):
    receiver.answer = 503
    invite(api, group, 2)
    while not is_disabled(api, endpoint):
        after(hours=4)
    receiver.answer = 200
    receiver.requests.clear()
    api.member(group, "stale")
    after(days=10)
    api.member(group, "ann")
    after(days=5)
    prune_deliveries()
    assert (Delivery.objects.count(), receiver.requests) == (1, [])
    api.patch(f"/v1/webhooks/{endpoint}", {"disabled": True}).ok()
    api.member(group, "unheard")
    api.patch(f"/v1/webhooks/{endpoint}", {"disabled": False}).ok()
    after(seconds=0)
    assert [event["userId"] for event in receiver.events] == ["ann"]


@pytest.mark.parametrize("hiccup", [503, reply(429, Retry_After=1)], ids=["503", "429"])
def test_what_was_tried_in_the_outage_has_three_more_days_after_enabling(
    api, group, endpoint, receiver, after, hiccup
):
    receiver.answer = 503
    invite(api, group, 5)
    after(seconds=1)
    after(days=1)
    api.patch(f"/v1/webhooks/{endpoint}", {"disabled": True}).ok()
    after(days=4)
    api.patch(f"/v1/webhooks/{endpoint}", {"disabled": False}).ok()
    for receiver.answer in hiccup, hiccup, hiccup, 200:
        after(minutes=5)
    assert statuses(api, endpoint) == ["delivered"] * 5


def test_a_receiver_that_only_ever_rate_limits_is_tried_for_three_days(api, group, endpoint, receiver, after):
    receiver.answer = reply(429, Retry_After=1)
    invite(api, group, 1)
    for expected in "pending", "pending", "pending", "failed":
        after(days=1)
        assert statuses(api, endpoint) == [expected]


@pytest.mark.parametrize("nudge", ["test", "url"])
def test_a_test_or_a_new_url_ends_the_pause(api, group, endpoint, receiver, after, nudge):
    receiver.answer = 503
    invite(api, group, 3)
    after(hours=1)
    after(hours=1)
    receiver.answer = 200
    if nudge == "test":
        api.post(f"/v1/webhooks/{endpoint}/test").ok()
    else:
        api.patch(f"/v1/webhooks/{endpoint}", {"url": f"{receiver.url}/new"}).ok()
    after(seconds=0)
    assert set(statuses(api, endpoint)) == {"delivered"}
