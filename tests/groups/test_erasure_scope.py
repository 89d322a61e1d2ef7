"""Erasure takes all of one player, and nothing of anyone else."""

import pytest

from events.models import Delivery
from games.actors import Actor
from games.models import Player
from groups.privacy.erasure import begin_erasure, erase_player
from tests.audit.seals.support import keep_for, prune, seal
from tests.support.client import segment
from tests.support.database import events_of, every_row, tables_holding
from tests.support.games import new_game


@pytest.fixture(autouse=True)
def webhook(api):
    api.post("/v1/webhooks", {"url": "https://example.com/hook", "events": ["*"]}).ok()


def test_member_events_still_say_who_after_an_erasure(api, group):
    member = api.member(group, "ada", api.role(group))
    for method, part in ("POST", "kick"), ("POST", "ban"), ("DELETE", "ban"):
        api.request(method, f"/v1/groups/{group}/members/ada/{part}").ok()
    api.delete("/v1/users/ada").ok()
    assert [event["memberId"] for event in events_of(group) if "userId" in event] == [member["id"]] * 6


def test_a_short_number_is_the_player_only_where_its_name_says_so(api):
    metadata = {"tier": "7", "leaderId": "7"}
    own, other = api.group(creatorUserId="7"), api.group()
    for group in own, other:
        api.patch(f"/v1/groups/{group}", {"metadata": metadata}, headers={"idempotency-key": group}).ok()
    api.delete("/v1/users/7").ok()
    sent = {
        row.event["groupId"]: row.event["group"]["metadata"]
        for row in Delivery.objects.all()
        if row.event["type"] == "group.updated"
    }
    assert (sent[other], sent[own]["tier"], sent[own]["leaderId"][:7]) == (metadata, "7", "erased-")
    assert (
        api.patch(f"/v1/groups/{other}", {"metadata": metadata}, headers={"idempotency-key": other}).ok()[
            "metadata"
        ]
        == metadata
    )


def test_an_id_that_is_nobodys_changes_nothing(api, admin):
    api.post("/v1/bans", {"userId": "ada", "reason": "cheating"}).ok()
    prefix = admin.post(f"/v1/admin/games/{api.game_id}/api-keys").ok()["prefix"]
    before = list(every_row())
    for word in ("cheating", prefix):
        api.delete(f"/v1/users/{word}").ok()
    assert list(every_row()) == before


@pytest.mark.parametrize(
    ("user_id", "reason"),
    [
        ("player_12345", "因为player_12345使用外挂"),
        ("player_12345", "player_12345님이 신고함"),
        ("夜行水獭", "被夜行水獭举报"),
    ],
)
def test_an_id_is_found_in_text_that_has_no_spaces(api, group, user_id, reason):
    api.member(group, user_id)
    api.post(f"/v1/groups/{group}/members/bo/ban", {"reason": reason}).ok()
    api.delete(f"/v1/users/{segment(user_id)}").ok()
    assert tables_holding(user_id) == []


def test_what_was_written_under_an_earlier_internal_id_is_followed(api, admin, travel):
    elsewhere = new_game("Elsewhere")
    elsewhere.group(creatorUserId="person")
    person = Player.objects.get().junjo_user_id
    group, codes = api.group(), {}
    for user_id in ("ada", "bo"):
        link = f"/v1/admin/users/{person}/identities", {"gameId": api.game_id, "externalUserId": user_id}
        admin.post(*link).ok()
        travel(minutes=1)
        codes[user_id] = api.invitation(group)["code"]
        api.post(f"/v1/invitations/{codes[user_id]}/decline", {"userId": user_id}).ok()
        api.post("/v1/bans", {"userId": user_id, "reason": f"{user_id} PRIVATE"}).ok()
        travel(minutes=1)
        admin.delete(*link).ok()
    for user_id, code in codes.items():
        assert [one["code"] for one in api.get(f"/v1/users/{user_id}/export").ok()["invitations"]] == [code]
    api.delete("/v1/users/ada").ok()
    assert [api.get(f"/v1/invitations/{code}").ok()["usedBy"] == person for code in codes.values()] == [
        False,
        True,
    ]
    assert tables_holding("ada PRIVATE") == []
    assert "events_delivery" in tables_holding("bo PRIVATE")


def test_what_is_written_while_it_runs_goes_too(api, group, monkeypatch):
    monkeypatch.setattr("groups.privacy.erasure.RENAMED_AT_ONCE", 0)
    api.member(group, "ada-lovelace")
    actor = Actor.game_server("jk")
    alias = begin_erasure(api.game_id, "ada-lovelace", actor=actor)
    api.post(f"/v1/groups/{group}/members/ada-lovelace/kick", headers={"idempotency-key": "late"}).ok()
    api.post("/v1/bans", {"userId": "bo", "reason": "stole from ada-lovelace"}).ok()
    assert erase_player(api.game_id, "ada-lovelace", actor=actor) == alias
    assert tables_holding("ada-lovelace") == []


def test_a_receivers_reply_goes_with_the_event_that_it_quotes(api, group):
    api.member(group, "ada")
    Delivery.objects.update(last_response_body="saw YWRh")
    api.delete("/v1/users/ada").ok()
    kept = {row.event["type"] for row in Delivery.objects.exclude(last_response_body=None)}
    assert kept == {"group.created"}


def test_an_author_leaves_the_events_of_a_group_of_which_nothing_else_is_left(api, admin, travel):
    api.put("/v1/kinds/guild", {"channels": {"general": {}}}).ok()
    api.post("/v1/webhooks", {"url": "https://example.com/chat", "events": ["message.created"]}).ok()
    group = api.group(creatorUserId="ada-lovelace")
    keep_for(admin, api, 7).ok()
    seal()
    travel(days=8)
    prune(api)
    api.acting_as("ada-lovelace").post(f"/v1/groups/{group}/channels/general/messages", {"text": "Hi"}).ok()
    api.delete(f"/v1/groups/{group}?hard=true").ok()
    api.delete("/v1/users/ada-lovelace").ok()
    assert tables_holding("ada-lovelace") == []
