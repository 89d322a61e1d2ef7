"""Which events a player is shown, read by pages. A stream is judged by the same code."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from events.player_rules import PLAYER_RULES
from events.retention import prune_events
from events.types import EventType
from tests.support.guilds import Guild
from tests.support.player_streams import Reader, inbox_of
from tests.support.tokens import open_kind, player_of


@pytest.fixture
def guild(api):
    return Guild(api, clients={})


def types_of(events):
    return [event["type"] for event in events]


def test_it_is_for_the_player_or_a_key_and_a_token_opens_no_other_feed(api, guild, outsider):
    api.patch(guild.of("veteran"), {"notesPrivate": "slow"}).ok()
    path, recruit = "/v1/users/recruit/events?after=start", player_of(api, "recruit")
    assert api.get(path).ok() == recruit.get(path).ok() != outsider.get(path).ok()
    assert outsider.get(path).ok()["items"] == []
    assert player_of(api, "veteran").get(path).body["reason"] == "not_self"
    for other in "/v1/events", f"/v1/events/{guild.id}":
        assert recruit.get(other).body["reason"] == "server_only"


@pytest.mark.parametrize("query", ["after=7-abc", "wait=31", "types=gossip", "addressed=maybe", "limit=0"])
def test_a_bad_parameter_is_named(api, query):
    response = api.get(f"/v1/users/ada/events?{query}")
    assert response.status == 400 and query.partition("=")[0] in response.message


def test_a_groups_events_begin_with_the_present_stay(api, guild):
    ada = Reader(api, "ada")
    api.patch(guild.path, {"name": "Before"}).ok()
    api.member(guild.id, "ada")
    api.patch(guild.path, {"name": "First stay"}).ok()
    assert ada.types() == ["member.joined", "role.changed", "group.updated"]
    api.post(f"{guild.path}/leave", {"userId": "ada"}).ok()
    api.patch(guild.path, {"name": "Away"}).ok()
    api.member(guild.id, "ada")
    assert ada.types() == Reader(api, "ada", "start").types() == ["member.left", "member.joined"]


def test_after_a_kick_a_replay_holds_only_that(api, guild):
    api.patch(guild.path, {"name": "Before"}).ok()
    api.acting_as("officer").post(f"{guild.of('recruit')}/kick", {"reason": "idle"}).ok()
    api.patch(guild.path, {"name": "After"}).ok()
    [left] = Reader(api, "recruit", "start").read()
    assert (left["type"], left["reason"], left["note"]) == ("member.left", "kicked", "idle")
    assert left["actor"] == {"type": "player", "name": "officer"}


def test_reasons_take_the_rights_that_the_reader_has_now(api, guild):
    readers = [Reader(api, user_id) for user_id in ("peer", "veteran", "officer")]
    api.member(guild.id, "ada")
    api.post(f"{guild.of('ada')}/kick", {"reason": "idle"}).ok()
    api.post(f"{guild.of('recruit')}/ban", {"reason": "rude"}).ok()
    api.delete(f"{guild.of('officer')}/roles/{guild.roles['Officer']}").ok()
    told = [{event["type"]: event for event in reader.read()} for reader in readers]
    reasons = [(one["member.left"]["note"], one["member.banned"]["reason"]) for one in told]
    assert reasons == [("idle", "rude"), (None, None), (None, None)]
    assert told[0]["member.left"]["actor"]["name"] is None  # A key's id.


def test_what_happens_to_a_former_member_is_for_those_who_may_list_them(api, guild):
    api.post(f"{guild.path}/leave", {"userId": "recruit"}).ok()
    officer, veteran = Reader(api, "officer"), Reader(api, "veteran")
    api.patch(guild.of("recruit"), {"notesPublic": "gone"}).ok()
    api.post(f"{guild.of('recruit')}/ban").ok()
    api.delete(f"{guild.of('recruit')}/ban").ok()
    assert officer.types() == ["member.updated", "member.banned", "member.unbanned"]
    assert veteran.types() == []


def test_a_kind_without_clients_is_in_no_stream(api, guild):
    api.invitation(guild.id, targetUserId="ada")
    api.put("/v1/kinds/guild", {"clients": None}).ok()
    assert Reader(api, "owner", "start").read() == inbox_of(api, "ada") == []


def test_a_ban_tells_nobody_of_a_secret_group(api):
    open_kind(api)
    secret, ada = api.group(visibility="secret"), Reader(api, "ada")
    api.post(f"/v1/groups/{secret}/members/ada/ban").ok()
    assert ada.read() == []


def test_proposals_reach_editors_who_know_the_other_group(api, guild):
    officer, veteran = Reader(api, "officer"), Reader(api, "veteran")
    known, secret = api.group(), api.group(visibility="secret")
    for other in known, secret:
        made = api.post(f"/v1/groups/{other}/proposals", {"toGroupId": guild.id, "type": "ally"}).ok()
        api.post(f"/v1/proposals/{made['id']}/accept").ok()
    events = officer.read()
    assert sorted(types_of(events)) == ["group.relationship.changed", "proposal.accepted", "proposal.created"]
    assert secret not in str(events) and veteran.types() == ["group.relationship.changed"]


def test_the_inbox_holds_what_is_addressed_to_the_player(api, guild):
    code = api.invitation(guild.id, targetUserId="ada")["code"]
    api.delete(f"/v1/invitations/{code}").ok()
    request = api.post(f"{guild.path}/join-requests", {"userId": "ada"}).ok()
    api.post(f"{guild.path}/join-requests/{request['id']}/approve").ok()
    api.patch(guild.path, {"name": "Not addressed"}).ok()
    api.post(f"{guild.path}/notices", {"code": "raid"}).ok()
    api.post("/v1/users/ada/notices", {"code": "gift", "data": {"gold": 5}}).ok()
    api.post("/v1/users/bo/friend-requests", {"targetJunjoUserId": "ada"}).ok()
    inbox = inbox_of(api, "ada")
    assert types_of(inbox) == [
        *("member.invited", "invitation.revoked", "join_request.approved"),
        *("notice", "notice", "friend.request.sent"),
    ]
    assert inbox[0]["invitation"]["code"] == code and inbox[4]["data"] == {"gold": 5}


@pytest.mark.parametrize("how", ["", "?hard=true"])
def test_those_who_were_active_learn_of_a_deletion(api, guild, how):
    api.post(f"{guild.of('recruit')}/kick").ok()
    api.delete(guild.path + how).ok()
    assert types_of(inbox_of(api, "veteran")) == Reader(api, "veteran", "start").types() == ["group.deleted"]
    assert "group.deleted" not in types_of(inbox_of(api, "recruit"))


def test_a_restored_group_is_followed_again(api, guild):
    veteran = Reader(api, "veteran")
    api.delete(guild.path).ok()
    assert veteran.types() == ["group.deleted"]
    api.post(f"{guild.path}/restore").ok()
    assert veteran.types() == ["group.updated"]


@pytest.mark.parametrize("ending", ["friend.removed", "friend.request.declined", "friend.request.cancelled"])
def test_a_block_looks_to_its_target_like_an_ordinary_ending(api, ending):
    ada = player_of(api, "ada")

    def told(other, by_block):
        sender, target = ("ada", other) if ending.endswith("cancelled") else (other, "ada")
        request = api.post(f"/v1/users/{sender}/friend-requests", {"targetJunjoUserId": target}).ok()
        path = f"/v1/friend-requests/{request['request']['id']}"
        if ending == "friend.removed":
            api.post(f"{path}/accept").ok()
            path = f"/v1/users/ada/friends/{other}"
        reader = Reader(api, other, query=f"types={ending},friend.blocked")
        if by_block:
            ada.post("/v1/users/ada/blocks", {"targetJunjoUserId": other}).ok()
        else:
            (ada.post(f"{path}/decline") if ending.endswith("declined") else ada.delete(path)).ok()
        [event] = reader.read()
        varying = (other, event["id"], event["occurredAt"], request["request"]["id"])
        return [(name, "…" if value in varying else value) for name, value in event.items()]

    assert told("bo", by_block=True) == told("cy", by_block=False)


def test_a_block_that_ends_nothing_is_told_only_to_its_maker(api):
    ada, bo = Reader(api, "ada"), Reader(api, "bo")
    api.post("/v1/users/ada/blocks", {"targetJunjoUserId": "bo"}).ok()
    api.delete("/v1/users/ada/blocks/bo").ok()
    assert (ada.types(), bo.types()) == (["friend.blocked", "friend.unblocked"], [])


def test_pages_of_any_size_give_each_event_once_in_order(api):
    open_kind(api)
    groups = [api.group(creatorUserId="ada") for _ in range(3)]
    ada = Reader(api, "ada")
    paths = [*(f"/v1/groups/{group}" for group in groups), "/v1/users/ada", "/v1/users/bo"]
    for number in range(150):
        api.post(f"{paths[number % 5]}/notices", {"code": str(number)}).ok()
    for limit in 7, 100:
        codes = [int(event["code"]) for event in Reader(api, "ada", ada.cursor).read(limit)]
        assert codes == [number for number in range(150) if number % 5 != 4]


def test_a_cursor_expires_with_the_events_that_follow_it(api, guild, travel):
    cursor = Reader(api, "veteran").cursor
    api.patch(guild.path, {"name": "Old"}).ok()
    travel(days=8)
    api.patch(guild.path, {"name": "New"}).ok()
    prune_events()
    assert api.get(f"/v1/users/veteran/events?after={cursor}").error == (410, "cursor_expired")
    assert [event["group"]["name"] for event in Reader(api, "veteran", "start").read()] == ["New"]


def test_a_replay_takes_no_more_statements_in_a_busy_game(api, guild):
    def statements():
        with CaptureQueriesContext(connection) as queries:
            assert len(api.get("/v1/users/veteran/events?after=start").ok()["items"]) == 4
        return len(queries)

    statements()
    quiet, other = statements(), api.group()
    api.post(f"/v1/groups/{other}/bulk-invite", raw="\n".join(map(str, range(500))).encode()).ok()
    api.get("/v1/events").ok()  # On PostgreSQL, the first to look numbers them.
    assert statements() == quiet


def test_a_notice_is_the_servers_and_is_checked(api, guild, outsider):
    notice = api.post(f"{guild.path}/notices", {"code": "raid", "data": {"at": 8}})
    assert notice.status == 201 and inbox_of(api, "veteran")[-1]["id"] == notice.body["id"]
    api.member(guild.id, "ada")
    assert inbox_of(api, "ada") == []
    assert outsider.post(f"{guild.path}/notices", {"code": "raid"}).status == 404
    for path in guild.path, "/v1/users/owner":
        for client in player_of(api, "owner"), api.acting_as("owner"):
            assert client.post(f"{path}/notices", {"code": "raid"}).body["reason"] == "server_only"
        for body in {}, {"code": ""}, {"code": "a", "data": [1]}, {"code": "a", "data": {"a": "x" * 9000}}:
            assert api.post(f"{path}/notices", body).status == 400


def test_the_admin_api_sends_notices_too(api, admin, guild):
    for path in "users/veteran", f"groups/{guild.id}":
        admin.post(f"/v1/admin/games/{api.game_id}/{path}/notices", {"code": "downtime"}).ok()
    assert [event["actor"]["type"] for event in inbox_of(api, "veteran")] == ["admin"] * 2


def test_a_type_that_has_no_rule_reaches_nobody(api, guild, monkeypatch):
    veteran = Reader(api, "veteran")
    api.patch(guild.path, {"name": "New"}).ok()
    monkeypatch.delitem(PLAYER_RULES, EventType.GROUP_UPDATED)
    assert veteran.read() == []
