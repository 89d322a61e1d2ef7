import pytest

from tests.friends.support import Social
from tests.support.guilds import denial


@pytest.mark.parametrize(
    ("setting", "reached"),
    [
        ("off", []),
        ("friends", ["friend"]),
        ("friends-and-members", ["friend", "owner"]),
        ("anyone", ["friend", "owner", "colleague"]),
    ],
)
def test_the_config_says_who_can_be_reached(clan, setting, reached):
    Social(clan.api).befriend("recruit", "friend")
    clan.api.member(clan.api.group(kind="staff", creatorUserId="recruit"), "colleague")
    clan.block("veteran", "recruit").ok()
    clan.configure(directMessages=setting)
    answers = {other: clan.send("recruit", other) for other in ("friend", "owner", "colleague", "veteran")}
    assert [other for other, answer in answers.items() if answer.status == 201] == reached
    refusals = [answer for answer in answers.values() if answer.status != 201]
    assert {(denial(answer), answer.message) for answer in refusals} == {
        ("not_reachable", refusals[0].message)
    }
    assert denial(clan.send("veteran", "recruit")) == "not_reachable"
    assert (clan.send("recruit", "nobody").status, clan.send("recruit", "recruit").status) == (404, 400)


def test_conversations_are_listed_latest_first_with_what_is_unread(clan):
    clan.configure(directMessages="anyone")
    first = clan.send("owner", "recruit", "One").ok()
    clan.send("veteran", "recruit", "Two").ok()
    last = clan.send("owner", "recruit", "Three").ok()
    assert (first["userId"], first["toUserId"], first["groupId"]) == ("owner", "recruit", None)
    assert clan.conversations("recruit") == [("owner", "Three", 2), ("veteran", "Two", 1)]
    assert clan.conversations("owner") == [("recruit", "Three", 0)]
    clan["recruit"].put("/v1/users/recruit/conversations/owner/read", {"messageId": first["id"]}).ok()
    assert clan.conversations("recruit")[0] == ("owner", "Three", 1)
    assert denial(clan["recruit"].delete(f"/v1/messages/{last['id']}")) == "not_self"
    assert denial(clan["officer"].delete(f"/v1/messages/{last['id']}")) == "not_found"
    clan["owner"].delete(f"/v1/messages/{last['id']}").ok()
    clan.block("recruit", "veteran").ok()
    assert clan.conversations("recruit") == [("owner", "One", 0)]
    assert clan["recruit"].get("/v1/users/recruit/conversations/veteran/messages").ok()["items"] == []


def test_a_made_up_cursor_does_not_start_the_conversations_over(clan):
    refused = clan["owner"].get("/v1/users/owner/conversations?cursor=junk")
    assert (refused.status, refused.body["message"][:7]) == (400, "cursor:")


def test_a_token_is_only_its_own_player(clan):
    theirs = "/v1/users/owner/conversations"
    answers = [
        clan["recruit"].get(theirs),
        clan["recruit"].get(f"{theirs}/recruit/messages"),
        clan["recruit"].post(f"{theirs}/recruit/messages", {"text": "Hello"}),
        clan["recruit"].put(f"{theirs}/recruit/read", {"messageId": "any"}),
    ]
    assert set(map(denial, answers)) == {"not_self"}


def test_erasure_takes_a_players_messages_and_conversations(clan):
    clan.configure(directMessages="anyone")
    theirs = clan.say("recruit", "SECRET")
    clan.say("owner", "Stays")
    clan.send("recruit", "owner", "SECRET").ok()
    clan.send("owner", "recruit", "Reply").ok()
    assert [one["text"] for one in clan.api.get("/v1/users/recruit/export").ok()["messages"]] == [
        "SECRET"
    ] * 2
    clan.api.delete("/v1/users/recruit").ok()
    assert (clan.texts(), clan.conversations("owner")) == (["Stays"], [])
    assert "SECRET" not in str(clan.feed()) and "recruit" not in str(clan.feed())
    assert len(clan.api.get(f"{clan.messages()}?after={theirs}").ok()["items"]) == 1
