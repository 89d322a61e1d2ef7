import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from chat.models import Message, ReadMarker, Thread
from chat.services.retention import expire_messages, forget_deleted_texts
from groups.services.purging import purge_gone_groups
from tests.chat.support import CHANNELS
from tests.friends.support import Social
from tests.support.database import tables_holding
from tests.support.guilds import denial, from_now, set_policy
from tests.support.tokens import configure


def test_a_message_is_posted_by_a_token_an_acting_key_and_the_server(clan):
    audited = clan.api.actions(clan.id)
    posted = clan["recruit"].post(clan.messages(), {"text": "Look", "data": {"item": 7}})
    assert (posted.status, posted.body | {"id": "", "createdAt": ""}) == (
        201,
        {"id": "", "groupId": clan.id, "channel": "general", "userId": "recruit", "toUserId": None}
        | {"text": "Look", "data": {"item": 7}, "createdAt": ""},
    )
    clan.api.acting_as("veteran").post(clan.messages(), {"text": "Nice"}).ok()
    clan.say(None, "Raid at eight")
    page = clan["owner"].get(f"{clan.messages()}?include=profile").ok()["items"]
    assert [(one["userId"], bool(one["profile"])) for one in page] == [
        (None, False),
        ("veteran", True),
        ("recruit", True),
    ]
    assert clan.api.actions(clan.id) == audited


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"text": " \u200b\n"}, "text"),
        ({"text": "x" * 2001}, "text"),
        ({"text": "x", "data": {"a": "é" * 1021}}, "data"),
        ({"text": "x", "data": [1]}, "data"),
    ],
)
def test_bad_messages_name_their_field(api, body, field):
    answer = api.post("/v1/groups/any/channels/general/messages", body)
    assert answer.error == (400, "bad_request") and answer.message.startswith(field)


def test_who_may_read_and_write(clan):
    listed = {
        user: {name: one["canWrite"] for name, one in clan.channels(user).items()}
        for user in (None, "owner", "officer", "recruit", "stranger")
    }
    assert listed[None] == listed["owner"] == listed["officer"] == dict.fromkeys(CHANNELS, True)
    assert (listed["recruit"], listed["stranger"]) == ({"general": True, "news": False}, {})
    assert denial(clan.post("recruit", channel="news")) == "missing_permission"
    assert denial(clan.post("stranger")) == denial(clan["stranger"].get(clan.messages())) == "not_a_member"
    for reader in clan["recruit"], clan.api.acting_as("recruit"):
        assert denial(reader.get(clan.messages("officers"))) == "missing_permission"
    assert denial(clan.api.get(clan.messages("officers") + "?viewer=recruit")) == "missing_permission"
    assert clan.post("owner", channel="trade").error == (404, "not_found")
    clan.api.post("/v1/bans", {"userId": "veteran"}).ok()
    assert clan.api.acting_as("veteran").post(clan.messages(), {"text": "Hi"}).error == (403, "banned")


def test_a_policy_keeps_its_channels_until_they_are_removed_and_removal_only_hides(clan):
    clan.say("recruit", "Still here")
    assert set_policy(clan.api)["channels"] == CHANNELS
    set_policy(clan.api, channels=None)
    assert clan.api.get(clan.messages()).status == 404
    set_policy(clan.api, channels={"general": {}})
    assert clan.texts("recruit") == ["Still here"]
    assert clan.api.put("/v1/kinds/guild", {"channels": {str(n): {} for n in range(11)}}).status == 400


def test_an_officer_mutes_and_unmutes_a_member(clan, travel):
    until = from_now(minutes=5)
    clan.deny_chat("recruit", by="officer", expiresAt=until).ok()
    refused = clan.post("recruit")
    assert (*refused.error, refused.body["expiresAt"]) == (403, "muted", until)
    assert not clan.channels("recruit")["general"]["canWrite"]
    assert [clan.api.check(one, clan.id, "junjo.chat")["allowed"] for one in ("recruit", "veteran", "x")] == [
        False,
        True,
        False,
    ]
    clan["peer"].delete(f"{clan.of('recruit')}/permissions/junjo.chat").ok()
    clan.say("recruit")
    clan.deny_chat("recruit", expiresAt=until).ok()
    travel(minutes=6)
    clan.say("recruit")


def test_pages_go_both_ways_and_past_a_deleted_message(clan):
    ids = [clan.say(None, str(number)) for number in range(7)]
    clan.api.delete(f"/v1/messages/{ids[2]}").ok()

    def texts(query):
        return "".join(one["text"] for one in clan["recruit"].every(f"{clan.messages()}?{query}", limit=2))

    assert (texts(""), texts(f"after={ids[0]}"), texts(f"after={ids[2]}")) == ("654310", "13456", "3456")
    elsewhere = clan.say(None, channel="officers")
    assert clan["recruit"].get(f"{clan.messages()}?after={elsewhere}").message.startswith("after")


def test_unread_counts_others_messages_after_the_marker(clan, travel):
    first, second, third = (clan.say(author) for author in ("owner", None, "veteran"))
    clan.say("recruit")
    travel(seconds=1)  # A message of the very millisecond of a join counts as unread.
    clan.api.member(clan.id, "newcomer")
    assert (clan.unread("recruit"), clan.unread("newcomer")) == (3, 0)
    clan.mark_read("recruit", second).ok()
    clan.mark_read("recruit", first).ok()
    assert clan.unread("recruit") == 1
    clan.api.delete(f"/v1/messages/{third}").ok()
    assert clan.unread("recruit") == 0
    assert clan.mark_read("recruit", clan.say(None, channel="news")).status == 404
    for _ in range(101):
        clan.say(None)
    assert clan.unread("newcomer") == 100
    clan.api.post(f"{clan.of('newcomer')}/kick").ok()
    travel(seconds=1)
    clan.api.member(clan.id, "newcomer")
    assert clan.unread("newcomer") == 0


def test_blocked_authors_are_left_out_for_the_blocker_alone(clan):
    clan.say("veteran", "Pest")
    clan.say("recruit", "Mine")
    clan.say(None, "Notice")
    clan.block("recruit", "veteran").ok()
    assert (clan.texts("recruit"), clan.unread("recruit")) == (["Mine", "Notice"], 1)
    assert clan.texts("veteran") == ["Pest", "Mine", "Notice"]
    clan.api.delete("/v1/users/recruit/blocks/veteran").ok()
    assert clan.unread("recruit") == 2


def test_a_player_posts_ten_messages_in_ten_seconds(clan, travel):
    clan.configure(messagesPerTenSeconds=10, directMessages="anyone")
    ids = [clan.say("recruit") for _ in range(9)]
    clan.send("recruit", "owner").ok()
    clan["recruit"].delete(f"/v1/messages/{ids[0]}").ok()
    refused = clan.post("recruit")
    assert refused.status == 429 and 1 <= int(refused.headers["retry-after"]) <= 10
    clan.say("veteran")
    travel(seconds=10)
    clan.say("recruit")


def test_chat_uses_up_none_of_a_players_daily_writes_even_with_idempotency_keys(clan):
    configure(clan.api, players={"writesPerDay": 1}).ok()
    for key in "abc":
        message = clan.post("recruit", headers={"idempotency-key": key}).ok()
        read = {"messageId": message["id"]}
        clan["recruit"].put(
            f"{clan.path}/channels/general/read", read, headers={"idempotency-key": key * 2}
        ).ok()
    assert [clan["recruit"].patch(clan.of("recruit"), {"notesPublic": note}).status for note in "ab"] == [
        200,
        429,
    ]
    clan.post("recruit", headers={"idempotency-key": "d"}).ok()


def test_a_post_and_a_page_take_few_statements(clan):
    clan.configure(blockedWords=["grue"])
    clan.say("recruit")
    for request, most in (lambda: clan.post("recruit"), 8), (lambda: clan["recruit"].get(clan.messages()), 3):
        with CaptureQueriesContext(connection) as queries:
            request().ok()
        statements = [query["sql"] for query in queries if "SAVEPOINT" not in query["sql"]]
        assert len(statements) <= most + (connection.vendor == "postgresql"), statements


def test_who_may_delete_a_message(clan):
    def deletes(user_id, author, channel="general"):
        return denial(clan[user_id].delete(f"/v1/messages/{clan.say(author, 'SECRET', channel)}"))

    assert deletes("recruit", "recruit") is None
    assert "message.deleted" not in clan.api.actions(clan.id)
    assert deletes("veteran", "recruit") == "missing_permission"
    assert deletes("recruit", "officer", "officers") == deletes("stranger", "recruit") == "not_found"
    assert deletes("officer", "peer") == "rank_too_low"
    assert deletes("officer", None) is deletes(None, "owner") is deletes("officer", "recruit") is None
    entry = clan.api.audit(clan.id)[-1]
    assert (entry["action"], entry["targetId"], entry["actor"]["name"]) == (
        "message.deleted",
        "recruit",
        "officer",
    )
    assert "SECRET" not in str(entry)
    parting = clan.say("peer")
    clan["peer"].post(f"{clan.path}/leave").ok()
    clan["officer"].delete(f"/v1/messages/{parting}").ok()


def test_the_feed_and_webhooks_get_messages_only_by_name(clan):
    hooks = [
        clan.api.post("/v1/webhooks", {"url": "https://example.com/hook", "events": events}).ok()["id"]
        for events in ([], ["*"], ["message.created"])
    ]
    message = clan.post("recruit").ok()
    assert [event["message"] for event in clan.feed()] == [message]
    assert not [one for types in ("", "*") for one in clan.feed(types) if one["type"].startswith("message")]
    assert {"message.created", "member.joined"} <= {one["type"] for one in clan.feed("*,message.created")}
    queued = [clan.api.get(f"/v1/webhooks/{hook}/deliveries").ok()["items"] for hook in hooks]
    assert [[one["payload"]["message"] for one in items] for items in queued] == [[], [], [message]]


def test_a_deleted_messages_text_is_gone_from_everywhere(clan, travel):
    hook = clan.api.post("/v1/webhooks", {"url": "https://example.com/h", "events": ["message.created"]}).ok()
    once = {"headers": {"idempotency-key": "once"}}
    first = clan.post("recruit", "SECRET", **once).ok()
    assert (clan.post("recruit", "SECRET", **once).ok(), clan.texts()) == (first, ["SECRET"])
    clan["recruit"].delete(f"/v1/messages/{first['id']}").ok()
    told = [
        clan.post("recruit", "SECRET", **once).ok(),
        clan.texts(),
        clan.feed(),
        clan.api.get(f"/v1/webhooks/{hook['id']}/deliveries").ok(),
        clan.api.get("/v1/users/recruit/export").ok(),
    ]
    assert "SECRET" not in str(told)
    assert (clan.feed()[-1]["messageId"], clan.feed()[-1]["channel"]) == (first["id"], "general")
    assert forget_deleted_texts() == 0
    travel(days=1)
    assert forget_deleted_texts() == 1
    assert not tables_holding("SECRET")


def test_messages_expire_and_leave_no_trace_of_a_conversation(clan, travel):
    Social(clan.api).befriend("recruit", "owner")
    clan.configure(retentionDays=2)
    clan.mark_read("recruit", clan.say(None, "Old")).ok()
    clan.send("recruit", "owner").ok()
    travel(days=1)
    clan.say(None, "New", "news")
    travel(days=1, minutes=1)
    expire_messages()
    assert (clan.texts(), clan.texts(channel="news")) == ([], ["New"])
    assert (Thread.objects.count(), ReadMarker.objects.count()) == (1, 0)
    clan.say(None, "Again")
    assert clan.api.get(f"{clan.path}/channels?viewer=recruit").ok()["items"][0]["unread"] == 1


@pytest.mark.parametrize("batch_size", [500, 1])
def test_messages_go_with_their_groups_hard_deletion(clan, monkeypatch, batch_size):
    monkeypatch.setattr("groups.services.purging.BATCH_SIZE", batch_size)
    clan.mark_read("recruit", clan.say("owner", "SECRET")).ok()
    clan.api.delete(f"{clan.path}?hard=true").ok()
    assert "SECRET" not in str(clan.feed())
    purge_gone_groups()
    assert [model.objects.count() for model in (Message, ReadMarker, Thread)] == [0, 0, 0]
