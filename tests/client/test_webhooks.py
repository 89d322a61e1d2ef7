import hmac
import json
from datetime import UTC, datetime, timedelta

import pytest

from junjo_client import InvalidWebhook, events, verify_webhook
from tests.support.receivers import SECRET, Receiver
from tests.support.servers import wait_for

BODY = json.dumps(
    {"id": "e", "type": "guild.wär", "gameId": "g", "occurredAt": "2027-02-03T08:15:00.250Z"},
    ensure_ascii=False,
).encode()


def signed(body=BODY, secret=SECRET, age=0, timestamp=None):
    timestamp = timestamp or (datetime.now(UTC) - timedelta(seconds=age)).isoformat()
    signature = hmac.new(secret.encode(), f"{timestamp}.".encode() + body, "sha256").hexdigest()
    return {"X-Junjo-Timestamp": timestamp, "X-Junjo-Signature": f"v1={signature}"}


def test_endpoints_are_managed_and_their_requests_verified(junjo):
    with Receiver() as receiver:
        made = junjo.webhooks.create(receiver.url, events="member.left", format="slack")
        assert (made.events, made.format) == (["member.left"], "slack")
        assert made.secret not in repr(made)
        endpoint = junjo.webhooks.update(made.id, events=[], format="junjo")
        assert list(junjo.webhooks.iterate()) == [junjo.webhooks.get(made.id)] == [endpoint]

        test = junjo.webhooks.send_test(made.id)
        junjo.bans.create("ada")
        junjo.bans.lift("ada")
        junjo.users.erase("ada")
        received = [
            junjo.webhooks.verify(r.body, r.headers, made.secret) for r in receiver.wait_for_requests(4)
        ]
        expected = {events.WebhookTest, events.UserBanned, events.UserUnbanned, events.UserErased}
        assert {type(event) for event in received} == expected

        wait_for(lambda: not junjo.webhooks.deliveries(made.id, status="pending").items)
        assert [row.status for row in junjo.webhooks.iterate_deliveries(made.id, limit=3)] == [
            "delivered"
        ] * 4
        assert junjo.webhooks.update(made.id, disabled=True).disabled_at is not None
        assert junjo.webhooks.retry_delivery(made.id, test.id).status == "pending"
        assert junjo.webhooks.deliveries(made.id).items[-1].payload["type"] == "webhook.test"
        assert junjo.webhooks.recover(made.id, made.created_at).queued == 0
        assert junjo.webhooks.update(made.id, secret=SECRET).id == made.id
        junjo.webhooks.delete(made.id)
        assert junjo.webhooks.list().items == []


def test_a_body_may_be_bytes_or_text_and_of_an_unknown_type():
    assert verify_webhook(BODY, signed(), SECRET).type == "guild.wär"
    assert verify_webhook(BODY.decode(), signed(age=900), SECRET, tolerance=3600).type == "guild.wär"


@pytest.mark.parametrize(
    ("body", "headers", "complaint"),
    [
        (BODY + b" ", signed, "does not match"),
        (BODY, lambda: signed(secret="another secret"), "does not match"),
        (
            BODY,
            lambda: signed(age=900) | {"X-Junjo-Timestamp": datetime.now(UTC).isoformat()},
            "does not match",
        ),
        (BODY, lambda: signed() | {"X-Junjo-Signature": "v1=é\udc80"}, "does not match"),
        (BODY, dict, "missing"),
        (BODY, lambda: signed(age=310), "more than 300 seconds"),
        (BODY, lambda: signed(age=-900), "more than 300 seconds"),
        (BODY, lambda: signed(timestamp="yesterday"), "not a Junjo event"),
        (b"[]", lambda: signed(b"[]"), "not a Junjo event"),
    ],
)
def test_anything_else_is_refused(body, headers, complaint):
    with pytest.raises(InvalidWebhook, match=complaint):
        verify_webhook(body, headers(), SECRET)


def test_any_of_several_secrets_will_do():
    assert verify_webhook(BODY, signed(), ["the old one", SECRET]).id == "e"
    with pytest.raises(InvalidWebhook, match="does not match"):
        verify_webhook(BODY, signed(), ["the old one", "another"])
    for secrets in [], [SECRET, ""]:
        with pytest.raises(ValueError, match="secret is empty"):
            verify_webhook(BODY, signed(secret=""), secrets)


def test_mistakes_of_the_receiver_are_named():
    with pytest.raises(ValueError, match="secret is empty"):
        verify_webhook(BODY, signed(secret=""), "")
    with pytest.raises(TypeError, match="raw body"):
        verify_webhook(json.loads(BODY), signed(), SECRET)
