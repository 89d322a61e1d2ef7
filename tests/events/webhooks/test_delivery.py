import pytest

from deployment.background import record_disabling
from events.models import Delivery, Event
from events.webhooks import dispatcher
from events.webhooks.leases import LEASE
from games.deletion import delete_game
from games.models import Game
from junjo import clock
from tests.support.database import events_of
from tests.support.deliveries import Courier, invite, log_of, try_once
from tests.support.receivers import Receiver, hang, reply
from tests.support.servers import wait_for


def test_an_event_is_sent_signed_to_the_endpoints_that_want_it(api, outsider, group, courier, receiver):
    endpoint = receiver.subscribe(api, events=["member.joined"])
    receiver.subscribe(api, events=["role.deleted"])
    receiver.subscribe(outsider)
    api.member(group, "zoë")
    api.role(group)
    courier.deliver()
    (request,), (delivery,) = receiver.requests, log_of(api, endpoint)
    assert request.is_signed()
    assert request.json == Event.objects.get(type="member.joined").body
    assert request.headers["content-type"] == "application/json"
    assert request.headers["x-junjo-event"] == delivery["eventType"] == "member.joined"
    assert request.headers["x-junjo-event-id"] == delivery["eventId"] == request.json["id"]
    assert request.headers["x-junjo-delivery-id"] == delivery["id"]
    assert (delivery["status"], delivery["attempts"], delivery["lastResponseStatus"]) == ("delivered", 1, 200)


def test_the_status_decides_whether_to_try_again(api, courier, receiver, travel):
    travel(to=clock.now())
    expected = {204: "delivered", 299: "delivered", 400: "failed", 410: "failed"}
    expected |= dict.fromkeys([304, 407, 408, 429, 503], "pending")
    found = [try_once(api, courier, f"{receiver.url}/{receiver.answer}") for receiver.answer in expected]
    assert {item["lastResponseStatus"]: item["status"] for item in found} == expected


@pytest.mark.parametrize("first_answer", [200, 404, 500])
def test_a_retry_by_hand_uses_the_current_url_and_format(api, courier, receiver, first_answer):
    receiver.answer, endpoint = first_answer, receiver.subscribe(api)
    path = f"/v1/webhooks/{endpoint}"
    delivery = api.post(f"{path}/test").ok()["id"]
    courier.deliver()
    receiver.answer = 200
    api.patch(path, {"url": f"{receiver.url}/new", "format": "discord"}).ok()
    assert api.post(f"{path}/deliveries/{delivery}/retry").ok()["status"] == "pending"
    courier.deliver()
    second = receiver.requests[1]
    assert (second.path, second.json["embeds"][0]["title"]) == ("/hook/new", "Test delivery")
    assert not [name for name in second.headers if name.startswith("x-junjo")]
    assert [(item["status"], item["attempts"]) for item in log_of(api, endpoint)] == [("delivered", 2)]


def test_a_burst_is_sent_once_each(api, group, courier, receiver):
    receiver.subscribe(api)
    invite(api, group, 200)
    courier.deliver()
    assert sorted(event["id"] for event in receiver.events) == sorted(
        event["id"] for event in events_of(group)
    )


def test_a_prompt_receiver_gets_events_in_order(api, group, courier, receiver, monkeypatch):
    monkeypatch.setattr("events.webhooks.senders.HEAD_START_SECONDS", 60)
    receiver.subscribe(api)
    invite(api, group, 40)
    courier.deliver()
    assert receiver.events == events_of(group)


def test_hanging_endpoints_are_bounded_and_delay_no_other(api, group, courier, receiver, monkeypatch):
    monkeypatch.setattr("events.webhooks.transport.DEADLINE_SECONDS", 600)
    monkeypatch.setattr(dispatcher, "CROWDED", 40)
    with Receiver(hang) as hanging:
        hanging.subscribe(api)
        invite(api, group, 30)
        courier.run_until(lambda: len(hanging.requests) >= dispatcher.MAX_PER_ENDPOINT)
        assert len(courier.in_flight) == dispatcher.MAX_PER_ENDPOINT
        for _ in range(20):
            hanging.subscribe(api)
        receiver.subscribe(api)
        invite(api, group, 20)
        courier.run_until(lambda: len(receiver.events) == 20)
        assert len(courier.in_flight) <= 40 + dispatcher.MAX_PER_ENDPOINT + 20


def test_another_process_takes_over_only_when_the_lease_runs_out(api, courier, receiver, travel):
    receiver.answer, endpoint = hang, receiver.subscribe(api)
    travel(to=clock.now())
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    other = Courier(courier.senders, record_disabling)
    for _ in range(3):
        courier.turn()
        travel(to=clock.now() + LEASE * 0.9)
        other.deliver()
    assert len(receiver.wait_for_requests(1)) == 1

    receiver.answer = 200
    travel(to=clock.now() + LEASE)
    other.deliver()
    receiver.released.set()
    courier.deliver()
    assert len(receiver.events) == 2
    assert [(item["status"], item["attempts"]) for item in log_of(api, endpoint)] == [("delivered", 1)]


def test_a_process_that_stops_hands_over_at_once(api, courier, receiver, travel):
    travel(to=clock.now())
    endpoint = receiver.subscribe(api)
    for process in courier, Courier(courier.senders, record_disabling):
        api.post(f"/v1/webhooks/{endpoint}/test").ok()
        process.deliver()
        process.finish()
    assert len(receiver.events) == 2


def test_changes_during_an_attempt_are_not_undone(api, courier, receiver):
    receiver.answer, kept, deleted = (
        lambda handler: hang(handler) and reply(200, b"ann")(handler),
        receiver.subscribe(api),
        receiver.subscribe(api),
    )
    for endpoint in kept, deleted:
        api.post(f"/v1/webhooks/{endpoint}/test").ok()
    courier.turn()
    wait_for(lambda: len(receiver.requests) == 2)
    api.delete(f"/v1/webhooks/{deleted}").ok()
    Delivery.objects.update(event={"rewritten": True})
    receiver.released.set()
    courier.deliver()
    assert list(Delivery.objects.values_list("status", "event", "last_response_body")) == [
        ("delivered", {"rewritten": True}, None)
    ]


def test_an_idle_turn_is_one_read(api, courier, receiver, django_assert_num_queries):
    receiver.answer, endpoint = 500, receiver.subscribe(api)
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    courier.deliver()
    with django_assert_num_queries(1):
        courier.turn()


def test_a_new_secret_signs_what_is_still_queued(api, courier, receiver):
    endpoint, secret = receiver.subscribe(api), "another-secret-of-some-length"
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    assert api.patch(f"/v1/webhooks/{endpoint}", {"secret": "short"}).message.startswith("secret")
    assert secret not in str(api.patch(f"/v1/webhooks/{endpoint}", {"secret": secret}).ok())
    courier.deliver()
    assert [(request.is_signed(), request.is_signed(secret)) for request in receiver.requests] == [
        (False, True)
    ]


def test_a_deleted_games_deliveries_stop(api, outsider, group, courier, receiver):
    receiver.subscribe(api)
    invite(api, group, 5)
    outsider.post(f"/v1/webhooks/{receiver.subscribe(outsider)}/test").ok()
    delete_game(Game.objects.get(id=api.game_id))
    courier.deliver()
    assert [event["gameId"] for event in receiver.events] == [outsider.game_id]
