"""No delivery loop runs here, so none of these URLs is ever looked up or called."""

from ipaddress import ip_address

import pytest

from events.models import Delivery, WebhookEndpoint
from events.webhooks.addresses import is_public, parse_url
from events.webhooks.upkeep import finish_work, has_unfinished_work, prune_deliveries
from junjo import clock
from junjo.db import batches
from tests.support.deliveries import invite, log_of
from tests.support.games import read_only
from tests.support.races import race

URL = "https://bot:hunter2@hooks.example:8443/services/T0/token?key=abc"


@pytest.fixture
def endpoint(api):
    return api.post("/v1/webhooks", {"url": URL}).ok()["id"]


def test_the_secret_is_shown_once(api):
    created = api.post("/v1/webhooks", {"url": URL, "events": ["member.left", "friend.blocked"]})
    assert created.status == 201
    assert len(created.body.pop("secret")) == 43
    assert created.body["events"] == ["member.left", "friend.blocked"]
    assert api.get(f"/v1/webhooks/{created.body['id']}").ok() == created.body
    assert api.get("/v1/webhooks").ok() == {"items": [created.body], "nextCursor": None}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *[("url", url) for url in ("", 7, "hooks.example", "ftp://a.example", "http://", "http://a b/")],
        *[("url", f"http://{host}/") for host in ("a:99999", "a:0", "[::g]", "1.2.3.4.5", "a..b", "a" * 64)],
        ("url", "http://a.example/\r\nHost: b"),
        ("url", "http://a.example\\@b.example/"),
        ("url", "http://a.example/" + "p" * 2000),
        ("events", "member.left"),
        ("events", ["webhook.test"]),
        ("format", "pigeon"),
        ("secret", "s" * 15),
    ],
)
def test_bad_input_names_its_field(api, field, value):
    answer = api.post("/v1/webhooks", {"url": URL, field: value})
    assert answer.error == (400, "bad_request")
    assert answer.message.startswith(field)
    assert not WebhookEndpoint.objects.exists()


def test_private_hosts_are_refused_however_they_are_spelled(api, endpoint, settings):
    hosts = """localhost LOCALHOST. a.localhost %6cocalhost ｌocalhost 127.0.0.1 127.1 2130706433 0x7f.1
        0177.0.0.1 127.0.0.1. １２７。0。0。1 0 0.1.2.3 10.0.0.1 100.127.0.1 169.254.0.1 172.31.0.1
        192.168.0.1 [::] [::1] [::ffff:127.0.0.1] [::ffff:a00:1] [fe80::1] [fd00::1] a.example@127.0.0.1"""
    for host in hosts.split():
        for send, path in (api.post, "/v1/webhooks"), (api.patch, f"/v1/webhooks/{endpoint}"):
            assert "private" in send(path, {"url": f"http://{host}:81/"}).message, host
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = True
    assert api.post("/v1/webhooks", {"url": "http://localhost/"}).status == 201


def test_other_hosts_are_accepted_without_a_look_up(api):
    for host in "localhost.example", "my_bot", "bücher.example", "172.32.0.1", "192.0.2.1", "[2001:db8::1]":
        assert api.post("/v1/webhooks", {"url": f"http://{host}/"}).status == 201, host


def test_a_url_is_encoded_for_the_wire():
    target = parse_url("HTTPS://Bücher.example/ä b/%2F?q=é#fragment")
    assert (target.authority, target.path) == ("xn--bcher-kva.example", "/%C3%A4%20b/%2F?q=%C3%A9")


def test_only_global_unicast_addresses_are_public():
    public = "172.32.0.1 100.128.0.1 2600::1 ::ffff:172.32.0.1 64:ff9b::172.32.0.1"
    others = """0.0.0.0 10.0.0.1 100.64.0.1 127.0.0.1 169.254.0.1 192.0.0.100 192.0.2.1 198.18.0.1 203.0.113.1
        224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::10.0.0.1 ::ffff:10.0.0.1 64:ff9b::10.0.0.1 2001:db8::1
        2002:a00:1:: 3fff::1 fc00::1 fe80::1 fec0::1 ff0e::1"""
    assert [text for text in f"{public} {others}".split() if is_public(ip_address(text))] == public.split()


def test_an_unchanged_private_url_does_not_block_other_changes(api, settings):
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = True
    endpoint = api.post("/v1/webhooks", {"url": "http://localhost/"}).ok()["id"]
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = False
    changed = api.patch(f"/v1/webhooks/{endpoint}", {"url": "http://localhost/", "format": "slack"})
    assert changed.ok()["format"] == "slack"


def test_disabling_again_keeps_the_time_and_nothing_is_queued(api, endpoint, group, travel):
    path = f"/v1/webhooks/{endpoint}"
    disabled = api.patch(path, {"disabled": True}).ok()
    travel(minutes=1)
    assert api.patch(path, {"disabled": True}).ok() == disabled
    api.member(group, "ann")
    assert api.post(f"{path}/test").error == (400, "bad_request")
    assert log_of(api, endpoint) == []
    assert api.patch(path, {"disabled": False}).ok()["disabledAt"] is None


def test_another_game_finds_nothing(api, outsider, endpoint):
    path = f"/v1/webhooks/{endpoint}"
    delivery = api.post(f"{path}/test").ok()["id"]
    own = outsider.post("/v1/webhooks", {"url": URL}).ok()["id"]
    for answer in (
        outsider.get(path),
        outsider.patch(path, {}),
        outsider.delete(path),
        outsider.post(f"{path}/test"),
        outsider.get(f"{path}/deliveries"),
        outsider.post(f"{path}/recover", {"since": "2020-01-01"}),
        outsider.post(f"{path}/deliveries/{delivery}/retry"),
        outsider.post(f"/v1/webhooks/{own}/deliveries/{delivery}/retry"),
    ):
        assert answer.error == (404, "not_found")


def test_a_read_only_key_sees_no_credential(api, endpoint, group):
    code, reader = api.invitation(group)["code"], read_only(api)
    Delivery.objects.update(last_response_body=code)
    assert reader.get(f"/v1/webhooks/{endpoint}").ok()["url"] == "https://hooks.example:8443"
    assert reader.get("/v1/webhooks").ok()["items"][0]["url"] == "https://hooks.example:8443"
    (delivery,) = log_of(reader, endpoint)
    assert delivery["eventType"] == "member.invited"
    assert code not in str(delivery)
    assert (delivery["payload"], delivery["lastResponseBody"]) == (None, None)
    (whole,) = log_of(api, endpoint)
    assert (whole["payload"]["invitation"]["code"], whole["lastResponseBody"]) == (code, code)
    assert reader.post(f"/v1/webhooks/{endpoint}/test").error == (403, "permission_denied")


def test_the_log_is_paged_and_filtered(api, endpoint):
    path = f"/v1/webhooks/{endpoint}/deliveries"
    ids = [api.post(f"/v1/webhooks/{endpoint}/test").ok()["id"] for _ in range(3)]
    Delivery.objects.filter(id=ids[1]).update(status="failed", next_attempt_at=None)
    first = api.get(f"{path}?limit=2").ok()
    rest = api.get(f"{path}?cursor={first['nextCursor']}").ok()
    assert [item["id"] for item in first["items"] + rest["items"]] == ids[::-1]
    assert [item["id"] for item in log_of(api, endpoint, "status=failed")] == [ids[1]]
    assert api.get(f"{path}?status=lost").error == (400, "bad_request")


def test_only_deliveries_that_finished_long_ago_are_pruned(api, endpoint, travel):
    old, pending, recent = (api.post(f"/v1/webhooks/{endpoint}/test").ok()["id"] for _ in range(3))
    Delivery.objects.update(last_attempt_at=clock.now())
    Delivery.objects.filter(id__in=[old, recent]).update(status="delivered", next_attempt_at=None)
    travel(days=2)
    Delivery.objects.filter(id=recent).update(last_attempt_at=clock.now())
    travel(days=13)
    prune_deliveries()
    assert [item["id"] for item in log_of(api, endpoint)] == [pending, recent]
    assert log_of(api, endpoint, f"cursor={old}") == []


def test_the_list_goes_on_from_a_deleted_endpoint(api, outsider, endpoint):
    later = api.post("/v1/webhooks", {"url": URL}).ok()["id"]
    api.delete(f"/v1/webhooks/{later}").ok()
    assert [item["id"] for item in api.get(f"/v1/webhooks?cursor={later}").ok()["items"]] == [endpoint]
    assert outsider.get(f"/v1/webhooks?cursor={later}").status == 400


@pytest.mark.django_db(transaction=True)
def test_deleting_an_endpoint_fails_no_write_that_races_it(api):
    groups = [api.group() for _ in range(3)]
    for turn in range(5):
        endpoint = api.post("/v1/webhooks", {"url": URL}).ok()["id"]
        calls = [("POST", f"/v1/groups/{group}/join", {"userId": f"u{turn}"}) for group in groups]
        answers = race(lambda call: api.request(*call), [*calls, ("DELETE", f"/v1/webhooks/{endpoint}")])
        assert [answer.status for answer in answers] == [201, 201, 201, 204]
    assert not Delivery.objects.exists()


@pytest.mark.parametrize("limit", [1, 2, 3, 8, 9])
def test_several_statuses_page_as_one_list(api, endpoint, group, limit):
    invite(api, group, 12)
    ids = [item["id"] for item in log_of(api, endpoint)]
    Delivery.objects.filter(id__in=ids[:5]).update(status="failed")
    Delivery.objects.filter(id__in=ids[1::3]).update(status="delivered")
    seen, cursor = [], ""
    while cursor is not None:
        page = api.get(
            f"/v1/webhooks/{endpoint}/deliveries?status=failed,pending&limit={limit}&cursor={cursor}"
        ).ok()
        assert 0 < len(page["items"]) <= limit
        seen, cursor = seen + [item["id"] for item in page["items"]], page["nextCursor"]
    assert seen == [one for one in ids[::-1] if one not in ids[1::3]]


def test_a_long_log_is_hidden_at_once_and_removed_in_the_background(api, endpoint, group, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_SIZE", 2)
    invite(api, group, 5)
    api.delete(f"/v1/webhooks/{endpoint}").ok()
    api.member(group, "ann")
    assert api.get("/v1/webhooks").ok()["items"] == []
    for answer in api.get(f"/v1/webhooks/{endpoint}/deliveries"), api.delete(f"/v1/webhooks/{endpoint}"):
        assert answer.error == (404, "not_found")
    assert (Delivery.objects.count(), has_unfinished_work()) == (5, True)
    finish_work()
    assert (Delivery.objects.count(), WebhookEndpoint.with_deleted.count()) == (0, 0)


def test_a_long_recovery_is_finished_in_the_background(api, endpoint, group, monkeypatch, travel):
    monkeypatch.setattr(batches, "BATCH_SIZE", 2)
    invite(api, group, 1)
    travel(minutes=1)
    since = clock.iso(clock.now())
    invite(api, group, 6)
    ids = [item["id"] for item in log_of(api, endpoint)]
    Delivery.objects.update(status="failed", next_attempt_at=None, last_attempt_at=clock.now())
    Delivery.objects.filter(id=ids[-1]).update(status="delivered")
    assert api.post(f"/v1/webhooks/{endpoint}/recover", {}).message.startswith("since")
    assert api.post(f"/v1/webhooks/{endpoint}/recover", {"since": since}).ok() == {
        "queued": 2,
        "hasMore": True,
    }
    travel(minutes=1)
    Delivery.objects.filter(id=ids[2]).update(
        status="failed", next_attempt_at=None, last_attempt_at=clock.now()
    )
    finish_work()
    assert [item["id"] for item in log_of(api, endpoint, "status=pending")] == [ids[1], *ids[3:6]]
    assert not has_unfinished_work()
