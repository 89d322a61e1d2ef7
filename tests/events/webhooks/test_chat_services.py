"""Discord's and Slack's own rules, against a receiver that answers as they do."""

import time

import pytest

from audit.models import Operation
from events.models import WebhookEndpoint
from tests.console.support import Visitor
from tests.support.deliveries import invite, log_of
from tests.support.receivers import hang, reply

pytestmark = pytest.mark.one_database

DISCORD, SLACK = "/api/webhooks/123/t0k-en", "/services/T0/B0/token"
UNKNOWN_WEBHOOK = reply(404, b'{"message": "Unknown Webhook", "code": 10015}')


def subscribe(api, receiver, format, path):
    return receiver.subscribe(api, format=format, url=receiver.url.replace("/hook", path))


@pytest.mark.parametrize(
    ("format", "given", "posted_to"),
    [
        ("discord", DISCORD, "/api/v10/webhooks/123/t0k-en?wait=true"),
        (
            "discord",
            f"{DISCORD}?wait=false&thread_id=7",
            "/api/v10/webhooks/123/t0k-en?thread_id=7&wait=true",
        ),
        ("discord", "/api/v6/webhooks/1/t?wait=true", "/api/v10/webhooks/1/t?wait=true"),
        ("discord", "/api/v11/webhooks/1/t", "/api/v11/webhooks/1/t?wait=true"),
        ("slack", f"{DISCORD}/slack", "/api/v10/webhooks/123/t0k-en/slack?wait=true"),
        ("slack", SLACK, SLACK),
        ("junjo", DISCORD, DISCORD),
    ],
)
def test_discord_is_asked_in_a_current_version_and_waited_for(
    api, courier, receiver, format, given, posted_to
):
    endpoint = subscribe(api, receiver, format, given)
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    courier.deliver()
    assert [request.path for request in receiver.requests] == [posted_to]
    assert api.get(f"/v1/webhooks/{endpoint}").ok()["url"].endswith(given)


@pytest.mark.parametrize(
    ("format", "path", "error", "reason"),
    [
        ("discord", DISCORD, UNKNOWN_WEBHOOK, "webhook has been deleted"),
        ("discord", DISCORD, reply(401, b'{"code": 50027}'), "token"),
        ("discord", DISCORD, reply(400, b'{"code": 10003}'), "thread has been deleted"),
        ("slack", f"{DISCORD}/slack", UNKNOWN_WEBHOOK, "Discord says"),
        ("slack", SLACK, reply(404, b"no_service"), "removed"),
        ("slack", SLACK, reply(403, b"invalid_token"), "token"),
        ("slack", SLACK, reply(403, b"action_prohibited\n"), "restricted"),
        ("slack", SLACK, reply(410, b"channel_is_archived"), "archived"),
    ],
)
def test_a_final_error_disables_at_once(api, group, courier, receiver, format, path, error, reason):
    # Slower than the head start, after which a signed endpoint's next attempt would begin.
    receiver.answer = lambda handler: time.sleep(0.06) or error(handler)
    endpoint = subscribe(api, receiver, format, path)
    invite(api, group, 5)
    courier.deliver()
    assert len(receiver.requests) == 1
    assert reason in WebhookEndpoint.objects.get().disabled_reason
    assert reason in Operation.objects.get(action="webhook.disable").details["reason"]

    receiver.answer = 200
    api.patch(f"/v1/webhooks/{endpoint}", {"url": receiver.url, "disabled": False}).ok()
    courier.deliver()
    assert [item["status"] for item in log_of(api, endpoint)] == ["failed", *["delivered"] * 4]
    assert WebhookEndpoint.objects.get().disabled_reason is None


@pytest.mark.parametrize(
    ("format", "error"),
    [
        ("discord", reply(400, b'{"code": 50035, "message": "Invalid Form Body"}')),
        ("discord", reply(403, b"<html>blocked</html>")),
        ("discord", reply(400, b'{"code": [10003]}')),
        ("slack", reply(400, b"invalid_payload")),
        ("junjo", UNKNOWN_WEBHOOK),
    ],
)
def test_other_errors_fail_only_their_delivery(api, group, courier, receiver, format, error):
    receiver.answer = error
    endpoint = receiver.subscribe(api, format=format)
    invite(api, group, 2)
    courier.deliver()
    assert (len(receiver.requests), api.get(f"/v1/webhooks/{endpoint}").ok()["disabledAt"]) == (2, None)


def test_the_console_says_why(api, courier, receiver):
    receiver.answer = UNKNOWN_WEBHOOK
    endpoint = subscribe(api, receiver, "discord", DISCORD)
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    courier.deliver()
    assert "this webhook has been deleted" in Visitor.signed_in("viewer").read("webhook", endpoint)


def test_the_old_urls_error_does_not_disable_the_new_one(api, group, courier, receiver):
    receiver.answer = lambda handler: 200 if handler.path == "/hook" else hang(handler) and 404
    endpoint = subscribe(api, receiver, "discord", DISCORD)
    invite(api, group, 2)
    courier.run_until(lambda: receiver.requests)
    api.patch(f"/v1/webhooks/{endpoint}", {"url": receiver.url}).ok()
    receiver.released.set()
    courier.deliver()
    assert [item["status"] for item in log_of(api, endpoint)] == ["failed", "delivered"]
