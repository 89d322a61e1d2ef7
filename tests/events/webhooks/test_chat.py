import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from events.models import Event
from events.types import EventType
from events.webhooks.chat import discord_message, slack_message
from junjo.text import wire_length

HEAD = {"id": "0" * 24, "gameId": "game", "groupId": "group", "occurredAt": "2027-02-03T08:15:00.250Z"}
MARKUP = "@everyone <@1> <!channel> <https://a.test|b> [a](https://a.test) **b** __c__ _d_ ~e~ `f` ||g|| &"
PIECES = [*MARKUP.split(), "\n> ", "\n# ", "\\", "_", "a", " ", "😀", "\u202e", "&" * 400, "*" * 600]


def rejection(text):
    return {**HEAD, "type": "join_request.rejected", "userId": f"u{text}", "request": {"reason": text}}


def test_a_join_in_both_formats():
    event = {**HEAD, "type": "member.joined", "userId": "user_42"}
    assert discord_message(event)["embeds"] == [
        {
            "title": "Member joined",
            "description": "User user_42 joined the group.",
            "color": 0x4ADE80,
            "timestamp": HEAD["occurredAt"],
            "fields": [
                {"name": "User", "value": "user_42", "inline": True},
                {"name": "Group", "value": "group", "inline": True},
            ],
            "footer": {"text": HEAD["id"]},
        }
    ]
    slack = slack_message(event)
    assert slack["text"] == "Member joined: User user_42 joined the group."
    assert [block["type"] for block in slack["blocks"]] == ["header", "section", "section", "context"]
    assert [field["text"] for field in slack["blocks"][2]["fields"]] == ["*User*\nuser_42", "*Group*\ngroup"]


@pytest.mark.parametrize("event_type", EventType.values)
def test_every_type_has_a_message(event_type):
    event = {**HEAD, "type": event_type}
    assert discord_message(event)["embeds"][0]["title"] == slack_message(event)["blocks"][0]["text"]["text"]


def test_real_events_fill_their_messages_and_give_away_no_code(api, group):
    role, other = api.role(group, "Scout", "chat"), api.group()
    code = api.invitation(group, targetUserId="ann")["code"]
    api.member(group, "bob", role)
    api.patch(f"/v1/groups/{group}", {"name": "Voles"}).ok()
    api.put(f"/v1/groups/{group}/relationships/{other}", {"type": "ally"}).ok()
    api.delete(f"/v1/groups/{group}/relationships/{other}").ok()
    api.post(f"/v1/groups/{group}/members/bob/kick").ok()
    api.post("/v1/bans", {"userId": "cheat", "reason": "aimbot"}).ok()
    for message in discord_message, slack_message:
        said = str([message(event.body) for event in Event.objects.all()])
        assert all(word in said for word in ("Scout", "chat", "ann", "bob", "Voles", "ally", "kicked", role))
        assert not any(word in said for word in (code, "aimbot", "None", "  "))


@given(st.lists(st.sampled_from(PIECES)).map("".join))
@example(MARKUP)
def test_text_stays_text_in_discord(text):
    message = discord_message(rejection(text))
    (embed,) = message["embeds"]
    assert message["allowed_mentions"] == {"parse": []}
    assert all(0 < wire_length(field["value"]) <= 1024 for field in embed["fields"])
    for said in embed["description"], *(field["value"] for field in embed["fields"]):
        unescaped = re.sub(r"\\.", "", re.sub(r"(?<=[a-z0-9])_(?=[a-z0-9])", "", said))
        assert not re.search(r"[\\*_~`|<>\[\]#\n\u202e]|@\w|://", unescaped)


@given(st.lists(st.sampled_from(PIECES)).map("".join))
@example(MARKUP)
def test_text_stays_text_in_slack(text):
    message = slack_message(rejection(text))
    line, facts = message["blocks"][1]["text"], message["blocks"][2]["fields"]
    assert all(part["verbatim"] and wire_length(part["text"]) <= 2000 for part in facts)
    for said in message["text"], line["text"], *(fact["text"].partition("\n")[2] for fact in facts):
        assert not re.search(r"[*~`<>\n\u202e]|\b_|_\b|&(?!amp;|lt;|gt;)|@\w|://", said)
