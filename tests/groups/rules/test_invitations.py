"""An invitation that a player made is good only while they could still make it."""

import random

import pytest

from games.models import Player
from groups.models import Group, Invitation, PendingRevocation
from groups.rules.attempts import Attempt, Write
from groups.rules.policy import find_policy
from groups.rules.table import authorize
from groups.services import revocation
from junjo import clock
from junjo.errors import JunjoError
from tests.support.database import count_queries, events_of
from tests.support.guilds import ROLES, denial, from_now, set_policy
from tests.support.routes import undone


def inbox(api, user_id):
    return [item["invitation"]["code"] for item in api.every(f"/v1/users/{user_id}/invitations")]


def accept(api, code, user_id="tam"):
    return denial(api.acting_as(user_id).post(f"/v1/invitations/{code}/accept"))


def invite(api, guild, maker="officer", target="tam", **fields):
    return api.acting_as(maker).invitation(guild.id, targetUserId=target, **fields)["code"]


def block(api, user_id, target):
    api.post(f"/v1/users/{user_id}/blocks", {"targetJunjoUserId": target}).ok()


def test_it_is_as_if_revoked_once_its_maker_could_not_make_it(api, guild):
    officer, veteran = guild.of("officer"), guild.roles["Veteran"]
    code = invite(api, guild, roleId=veteran)
    for change in (
        ("DELETE", f"{officer}/roles/{guild.roles['Officer']}"),
        ("POST", f"{officer}/roles/{guild.roles['Officer']}", {"expiresAt": from_now(days=1)}),
        ("POST", f"{guild.path}/leave", {"userId": "officer"}),
        ("DELETE", "/v1/users/officer"),
        ("POST", f"{officer}/permissions/junjo.invite", {"grant": False}),
        ("POST", f"{officer}/permissions/junjo.assign", {"grant": False}),
        ("POST", f"{officer}/permissions/map", {"grant": False, "expiresAt": from_now(days=1)}),
        ("PATCH", f"/v1/roles/{veteran}", {"priority": 50}),
        ("POST", f"/v1/roles/{veteran}/permissions", {"permission": "vault"}),
        ("PUT", "/v1/kinds/guild", {"rights": {"invite": "recruiting"}}),
    ):
        with undone():
            api.request(*change).ok()
            assert inbox(api, "tam") == api.every(f"{guild.path}/invitations?includeExpired=true") == []
            assert api.get(f"/v1/invitations/{code}").body == api.get("/v1/invitations/missing").body
            assert denial(api.post(f"/v1/invitations/{code}/decline")) == accept(api, code) == "not_found"
            assert api.post(f"{guild.path}/bulk-invite", ["tam"]).ok()["invited"] == 1
    assert (inbox(api, "tam"), accept(api, code), guild.roles_of("tam")) == ([code], None, {"Veteran"})
    api.post(f"{officer}/kick").ok()
    assert api.get(f"/v1/invitations/{code}").ok()["usedAt"]


def test_it_follows_a_right_that_runs_out_and_a_void_one_can_be_revoked(api, guild, travel):
    right = f"{guild.of('veteran')}/permissions/junjo.invite"
    api.post(right, {"grant": True, "expiresAt": from_now(hours=1)}).ok()
    kept, revoked = invite(api, guild, "veteran"), invite(api, guild, "veteran", "una")
    travel(hours=2)
    assert accept(api, kept) == "not_found"
    api.delete(f"/v1/invitations/{revoked}").ok()
    api.post(right, {"grant": True}).ok()
    assert (accept(api, kept), accept(api, revoked, "una")) == (None, "not_found")


def test_the_filter_agrees_with_the_rule_for_making_one(api, guild, travel):
    chance, verdicts = random.Random(0), set()
    makers, roles = ["owner", "officer", "veteran"], list(guild.roles.values())
    Invitation.objects.bulk_create(
        Invitation(group_id=guild.id, created_by=player, role_id=role, created_at=clock.now())
        for player in Player.objects.filter(user_id__in=makers)
        for role in (None, "no-such-role", *roles[1:4])
    )
    for _ in range(25):
        who, role = chance.choice(makers), chance.choice(roles)
        key = chance.choice(["junjo.invite", "junjo.assign", "map", "vault", "recruiting"])
        until = {"expiresAt": chance.choice([None, from_now(hours=8)])}
        changes = [
            ("POST", f"{guild.of(who)}/roles/{role}", until),
            ("POST", f"{guild.of(who)}/roles/{role}", until),
            ("DELETE", f"{guild.of(who)}/roles/{role}"),
            ("POST", f"{guild.of(who)}/permissions/{key}", {"grant": True, **until}),
            ("POST", f"{guild.of(who)}/permissions/{key}", {"grant": chance.random() < 0.5, **until}),
            ("POST", f"/v1/roles/{role}/permissions", {"permission": key}),
            ("PATCH", f"/v1/roles/{role}", {"priority": chance.choice([1, 20, 50])}),
            ("PUT", f"{guild.path}/owner", {"userId": chance.choice([who, None])}),
            ("PUT", "/v1/kinds/guild", {"rights": {chance.choice(["invite", "assign"]): key}}),
        ]
        api.request(*chance.choice(changes)).ok()
        travel(to=clock.now().replace(microsecond=0) + clock.MILLISECOND * 3_600_000)
        group, policy = Group.objects.get(), find_policy(api.game_id, "guild")
        valid = set(Invitation.objects.valid())
        assert set(Invitation.objects.valid_in_bulk()) == valid
        for invitation in Invitation.objects.select_related("created_by"):
            attempt = Attempt(Write.INVITE, role_id=invitation.role_id)
            try:
                authorize(group, policy, invitation.created_by.user_id, attempt)
                reason = None
            except JunjoError as error:
                reason = error.reason
            assert (invitation in valid) == (reason is None), (invitation.created_by.user_id, reason)
            verdicts.add(reason)
    assert verdicts == {None, "missing_permission", "rank_too_low"}


def test_a_personal_one_replaces_those_of_players_in_that_group(api, guild):
    elsewhere = api.acting_as("owner").invitation(api.group(creatorUserId="owner"), targetUserId="tam")[
        "code"
    ]
    servers = api.invitation(guild.id, targetUserId="tam")["code"]
    first, others = invite(api, guild), invite(api, guild, target="una")
    second = invite(api, guild, "peer")
    assert (set(inbox(api, "tam")), inbox(api, "una")) == ({elsewhere, servers, second}, [others])
    assert [event["invitation"]["code"] for event in events_of(guild.id, "invitation.revoked")] == [first]


@pytest.mark.parametrize("way_in", ["its own", "another", "join", "members", "request", "was in"])
def test_none_brings_a_kicked_player_back(api, guild, way_in):
    if way_in == "was in":
        api.member(guild.id, "tam")
    code, servers = invite(api, guild, maxUses=2), api.invitation(guild.id, targetUserId="tam")["code"]
    if way_in in ("its own", "another"):
        assert accept(api, code if way_in == "its own" else api.invitation(guild.id)["code"]) is None
    elif way_in == "request":
        asked = api.post(f"{guild.path}/join-requests", {"userId": "tam"}).ok()["id"]
        api.post(f"{guild.path}/join-requests/{asked}/approve").ok()
    elif way_in != "was in":
        api.post(f"{guild.path}/{way_in}", {"userId": "tam"}).ok()
    assert (code in inbox(api, "tam")) == (way_in == "was in")
    api.post(f"{guild.of('tam')}/kick").ok()
    assert (accept(api, code), accept(api, servers)) == ("not_found", None)


@pytest.mark.parametrize("pair", [("tam", "officer"), ("officer", "tam")])
def test_a_block_either_way_stops_it(api, guild, pair):
    sent, others = invite(api, guild), invite(api, guild, target="una")
    api.acting_as(pair[0]).post(f"/v1/users/{pair[0]}/blocks", {"targetJunjoUserId": pair[1]}).ok()
    assert [event["invitation"]["code"] for event in events_of(guild.id, "invitation.revoked")] == [sent]
    assert "tam" not in [entry["actor"]["name"] for entry in api.audit(guild.id)]

    officer = api.acting_as("officer")
    befriending = officer.post("/v1/users/officer/friend-requests", {"targetJunjoUserId": "tam"})
    refused = officer.post(f"{guild.path}/invitations", {"targetUserId": "tam"})
    assert (refused.status, refused.body) == (404, befriending.body)
    uploaded = officer.post(f"{guild.path}/bulk-invite", ["tam", "vic"]).ok()
    assert uploaded == {"invited": 1, "skipped": 1, "errors": []}
    assert (inbox(api, "tam"), inbox(api, "una")) == ([], [others])

    invite(api, guild, "peer")
    api.invitation(guild.id, targetUserId="tam", actorUserId="officer")
    api.delete(f"/v1/users/{pair[0]}/blocks/{pair[1]}").ok()
    assert (len(inbox(api, "tam")), accept(api, sent)) == (2, "not_found")


def test_a_block_ends_more_than_it_can_revoke_at_once(api, monkeypatch):
    monkeypatch.setattr(revocation, "GROUPS_IN_A_BATCH", 1)
    set_policy(api, owned=True, roles=ROLES)
    mira = api.acting_as("mira")
    for group in [mira.group() for _ in range(3)]:
        for target in ("tam", "una"):
            mira.invitation(group, targetUserId=target)
    block(api, "tam", "mira")
    api.delete("/v1/users/tam/blocks/mira").ok()
    assert (inbox(api, "tam"), len(inbox(api, "una")), Invitation.objects.count()) == ([], 3, 5)
    revocation.finish_revocations()
    assert [row.target_user_id for row in Invitation.objects.all()] == ["una"] * 3


@pytest.mark.parametrize("way_out", ["kick", "ban", "game ban"])
def test_throwing_out_the_maker_of_many_costs_one_batch(api, guild, way_out, monkeypatch, travel):
    monkeypatch.setattr(revocation, "BATCH_SIZE", 5)
    path = "/v1/bans" if way_out == "game ban" else f"{guild.of('officer')}/{way_out}"
    others = invite(api, guild, "peer")

    def throw_out_after_inviting(count):
        api.acting_as("officer").post(f"{guild.path}/bulk-invite", [f"p{n}" for n in range(count)]).ok()
        queries = count_queries(lambda: api.post(path, {"userId": "officer"}).ok())
        return queries, len(events_of(guild.id, "invitation.revoked"))

    with undone():
        few = throw_out_after_inviting(6)
    assert throw_out_after_inviting(23) == few == (few[0], 5)

    # They stay revoked, though their maker is back before the background work has come by.
    travel(minutes=1)
    api.delete("/v1/bans/officer" if way_out == "game ban" else f"{guild.of('officer')}/ban")
    api.member(guild.id, "officer")
    later = invite(api, guild, target="una")
    assert {row["code"] for row in api.every(f"{guild.path}/invitations")} == {others, later}
    revocation.finish_revocations()
    assert len(events_of(guild.id, "invitation.revoked")) == 23
    assert (Invitation.objects.count(), PendingRevocation.objects.count()) == (2, 0)
