from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection, transaction

from games.actors import Actor
from groups.models import Group
from groups.rules.attempts import Write
from groups.rules.table import RULES
from groups.services.bans import ban_from_game, unban_from_game
from groups.services.change import changing
from junjo.errors import PlayerDenied
from tests.support.client import Api
from tests.support.database import count_queries, events_of, every_row
from tests.support.environment import ADMIN_TOKEN
from tests.support.guilds import Guild, denial, from_now, set_policy
from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone
from tests.support.servers import wait_for

G, M = "/v1/groups/{groupId}", "/v1/groups/{groupId}/members/{userId}"
# What an outsider is told by each write that has a rule. Every other is the server's.
TOLD_TO_AN_OUTSIDER = {
    None: ["POST /v1/groups", "POST /v1/invitations/{code}/decline", "POST /v1/reports"],
    "not_found": ["DELETE /v1/messages/{messageId}"],
    "not_self": [
        *(
            f"POST {G}/{verb}"
            for verb in ("join", "leave", "join-requests", "join-requests/{requestId}/withdraw")
        ),
        "POST /v1/invitations/{code}/accept",
        "DELETE /v1/users/{userId}/tokens",
        "PATCH /v1/users/{userId}/profile",
        "POST /v1/users/{userId}/conversations/{otherUserId}/messages",
        "PUT /v1/users/{userId}/conversations/{otherUserId}/read",
    ],
    "not_a_member": [
        *(f"{method} {G}" for method in ("PATCH", "DELETE")),
        *(f"PUT {G}/{part}" for part in ("owner", "parent", "relationships/{otherId}")),
        *(f"POST {G}/{part}" for part in ("restore", "invitations", "bulk-invite", "roles")),
        *(f"POST {G}/join-requests/{{requestId}}/{verb}" for verb in ("approve", "reject")),
        *(
            f"{method} {M}/{part}"
            for method in ("POST", "DELETE")
            for part in ("roles/{roleId}", "permissions/{permission}")
        ),
        *(f"{method} /v1/roles/{{roleId}}" for method in ("PATCH", "DELETE")),
        f"DELETE {G}/relationships/{{otherId}}",
        f"POST {G}/proposals",
        f"POST {G}/channels/{{channel}}/messages",
        f"PUT {G}/channels/{{channel}}/read",
        *(f"POST /v1/proposals/{{proposalId}}/{verb}" for verb in ("accept", "decline", "withdraw")),
        f"PATCH {M}",
        f"POST {M}/kick",
        f"POST {M}/ban",
        "DELETE /v1/invitations/{code}",
        "POST /v1/roles/{roleId}/permissions",
        "DELETE /v1/roles/{roleId}/permissions/{permission}",
    ],
}


def test_every_write_route_has_a_rule_or_is_closed(db):
    game = FurnishedGame("ours")
    expected = {name: reason for reason, names in TOLD_TO_AN_OUTSIDER.items() for name in names}
    before = list(every_row())
    # Signing in takes no key, so there is no one to act for a player.
    for route in (route for route in all_routes() if route.is_write and not route.path.endswith("/sign-in")):
        client = (Api(ADMIN_TOKEN) if is_admin_route(route) else game.api).acting_as("outsider")
        with undone():
            response = route.send(client, game)
            assert response.status < 300 or list(every_row()) == before, route
        if route.path.startswith("/api/"):
            assert response.status == 403, route
        elif "friend" in route.path or "block" in route.path or "visibility" in route.path:
            assert denial(response) in ("not_self", "server_only"), route
        else:
            assert denial(response) == expected.pop(str(route), "server_only"), route
    assert expected == {}
    assert set(RULES) == set(Write)


def test_a_service_that_names_no_attempt_is_closed_to_players(guild):
    actor = Actor.game_server("jk").acting_as("owner")
    with pytest.raises(PlayerDenied, match="server"), changing(Group.objects.get(), actor):
        pass
    for write in (
        lambda: ban_from_game(guild.api.game_id, "recruit", actor=actor),
        lambda: unban_from_game(guild.api.game_id, "recruit", actor=actor),
    ):
        with pytest.raises(PlayerDenied, match="server"):
            write()


def test_the_header_must_name_one_player(api, guild):
    for header in ("", "a,b", "%00", "%FF", "x" * 256):
        assert api.post(f"{guild.path}/leave", headers={"x-junjo-act-as": header}).error == (
            400,
            "bad_request",
        )
        api.get(guild.path, headers={"x-junjo-act-as": header}).ok()
    owner = api.acting_as("owner")
    assert owner.post(f"{guild.of('recruit')}/kick", {"actorUserId": "peer"}).status == 400
    assert owner.delete(f"{guild.path}?actorUserId=peer").status == 400
    owner.post(f"{guild.of('recruit')}/kick", {"actorUserId": "owner"}).ok()


def test_the_player_is_part_of_an_idempotent_request(api, guild):
    def kick(client):
        return client.post(f"{guild.of('recruit')}/kick", headers={"idempotency-key": "once"})

    assert [denial(kick(api.acting_as("veteran"))) for _ in range(2)] == ["missing_permission"] * 2
    assert denial(kick(api.acting_as("owner"))) == denial(kick(api)) == "idempotency_conflict"


@pytest.mark.parametrize(
    ("method", "part", "body"),
    [
        ("POST", "/kick", None),
        ("POST", "/ban", None),
        ("PATCH", "", {"notesPrivate": "slow"}),
        ("POST", "/permissions/chat", {"grant": False}),
        ("DELETE", "/permissions/chat", None),
        ("POST", "/roles/{Veteran}", None),
        ("DELETE", "/roles/{Veteran}", None),
    ],
)
def test_a_member_can_be_touched_only_with_the_right_and_from_above(api, guild, method, part, body):
    def attempt(actor, target):
        with undone():
            return denial(
                api.acting_as(actor).request(method, guild.of(target) + part.format(**guild.roles), body)
            )

    assert attempt("veteran", "recruit") == "missing_permission"
    assert [attempt("officer", who) for who in ("owner", "peer")] == ["rank_too_low"] * 2
    own = None if method == "DELETE" and "roles" in part else "rank_too_low"  # Giving up a role.
    assert attempt("officer", "officer") == attempt("owner", "owner") == own
    assert attempt("officer", "veteran") is attempt("owner", "officer") is None


def test_no_role_at_or_above_ones_rank_can_be_named(api, guild):
    officer, own, lower = api.acting_as("officer"), guild.roles["Officer"], guild.roles["Veteran"]
    asked = api.post(f"{guild.path}/join-requests", {"userId": "new"}).ok()["id"]

    def naming(role, priority):
        for call in (
            ("POST", f"{guild.path}/roles", {"name": "New", "priority": priority}),
            ("PATCH", f"/v1/roles/{lower}", {"priority": priority}),
            ("PATCH", f"/v1/roles/{role}", {"priority": 2}),
            ("POST", f"/v1/roles/{role}/permissions", {"permission": "chat"}),
            ("DELETE", f"/v1/roles/{role}/permissions/chat"),
            ("POST", f"{guild.of('recruit')}/roles/{role}"),
            ("DELETE", f"{guild.of('recruit')}/roles/{role}"),
            ("POST", f"{guild.path}/invitations", {"roleId": role}),
            ("POST", f"{guild.path}/bulk-invite?roleId={role}", ["new"]),
            ("POST", f"{guild.path}/join-requests/{asked}/approve", {"roleId": role}),
            ("PATCH", guild.path, {"defaultRoleId": role}),
        ):
            with undone():
                yield denial(officer.request(*call))

    assert set(naming(own, 50)) == {"rank_too_low"}
    assert set(naming(lower, 49)) == {None}
    assert denial(officer.delete(f"/v1/roles/{own}")) == "rank_too_low"


@pytest.mark.parametrize("held", ["not", "for a while", "for good"])
def test_no_one_gives_a_key_that_they_do_not_hold_for_good(api, guild, held):
    treasurer, officer = guild.roles["Treasurer"], api.acting_as("officer")
    if held != "not":
        until = from_now(days=1) if held == "for a while" else None
        api.post(f"{guild.of('officer')}/roles/{treasurer}", {"expiresAt": until}).ok()
    vault = f"{guild.of('recruit')}/permissions/vault"
    api.acting_as("peer").post(vault, {"grant": False, "expiresAt": from_now(hours=2)}).ok()
    for call in (
        ("POST", f"/v1/roles/{guild.roles['Recruit']}/permissions", {"permission": "vault"}),
        ("POST", vault, {"grant": True}),
        ("POST", vault, {"grant": False, "expiresAt": from_now(hours=1)}),
        ("DELETE", vault),
        ("POST", f"{guild.of('recruit')}/roles/{treasurer}"),
        ("POST", f"{guild.path}/invitations", {"roleId": treasurer}),
        ("PATCH", guild.path, {"defaultRoleId": treasurer}),
    ):
        with undone():
            response = officer.request(*call)
        told = denial(response), response.body.get("permission") if response.status == 403 else None
        assert told == ((None, None) if held == "for good" else ("missing_permission", "vault")), call
    for longer in (from_now(hours=3), None):
        officer.post(vault, {"grant": False, "expiresAt": longer}).ok()


def test_promising_a_role_also_takes_the_right_to_assign(api, guild):
    api.post(f"{guild.of('veteran')}/permissions/junjo.invite", {"grant": True}).ok()
    veteran = api.acting_as("veteran")
    veteran.post(f"{guild.path}/invitations", {}).ok()
    denied = veteran.post(f"{guild.path}/invitations", {"roleId": guild.roles["Recruit"]})
    assert denied.body["permission"] == "junjo.assign"


def test_a_ban_is_lifted_or_replaced_only_from_as_high(api, guild):
    api.post(f"{guild.of('a')}/ban", {"actorUserId": "recruit"}).ok()
    api.acting_as("owner").post(f"{guild.of('b')}/ban").ok()
    api.acting_as("peer").post(f"{guild.of('c')}/ban").ok()
    api.post(f"{guild.of('d')}/ban", {"expiresAt": from_now(hours=-1)}).ok()
    officer = api.acting_as("officer")
    for method in ("POST", "DELETE"):
        told = [denial(officer.request(method, f"{guild.of(who)}/ban")) for who in "abcd"]
        assert told == ["server_only", "rank_too_low", None, None]
    api.post(f"{guild.of('owner')}/kick").ok()
    api.acting_as("peer").delete(f"{guild.of('b')}/ban").ok()


def test_what_is_the_owners(api, guild):
    owner, officer = api.acting_as("owner"), api.acting_as("officer")
    for call in (
        ("PUT", f"{guild.path}/owner", {"userId": "officer"}),
        ("PUT", f"{guild.path}/parent", {"parentGroupId": None}),
        ("DELETE", guild.path),
        ("POST", f"{guild.path}/restore"),
    ):
        assert denial(officer.request(*call)) == "owner_only"
    assert denial(officer.put(f"{guild.path}/owner", {"userId": None})) == "server_only"
    assert denial(owner.delete(f"{guild.path}?hard=true")) == "server_only"
    owner.delete(guild.path).ok()
    owner.post(f"{guild.path}/restore").ok()
    for deleters in ([api], [owner, api]):
        for deleter in deleters:
            deleter.delete(guild.path).ok()
        assert denial(owner.post(f"{guild.path}/restore")) == "server_only"
        api.post(f"{guild.path}/restore").ok()


def test_a_second_group_has_its_say(api, guild):
    set_policy(api, "alliance", rights={"edit": "alliance.manage"})
    other, owner = api.group(kind="alliance"), api.acting_as("owner")

    def told():
        return {
            denial(owner.put(f"{guild.path}/parent", {"parentGroupId": other})),
            denial(owner.put(f"{guild.path}/relationships/{other}", {"type": "ally", "mutual": True})),
            denial(owner.delete(f"{guild.path}/relationships/{other}?mutual=true")),
        }

    owner.put(f"{guild.path}/relationships/{other}", {"type": "rival"}).ok()
    assert told() == {"not_a_member"}
    api.patch(f"/v1/groups/{other}", {"visibility": "secret"}).ok()
    assert told() == {"not_found"}
    api.member(other, "owner")
    assert told() == {"missing_permission"}
    api.post(f"/v1/groups/{other}/members/owner/permissions/alliance.manage", {"grant": True}).ok()
    assert told() == {None}


def test_only_the_server_goes_beyond_the_policys_cap(api):
    guild, owner = Guild(api, maxMembers=10), api.acting_as("owner")
    told = [denial(owner.patch(guild.path, {"maxMembers": cap})) for cap in (11, None, 8, 10)]
    assert told == ["server_only", "server_only", None, None]
    assert denial(owner.post("/v1/groups", {"kind": "guild", "name": "B", "maxMembers": 11})) == "server_only"
    api.patch(guild.path, {"maxMembers": 50}).ok()
    owner.patch(guild.path, {"name": "Voles", "maxMembers": 50}).ok()


def test_creating_takes_a_policy_and_being_the_creator(api, guild):
    ada = api.acting_as("ada")
    assert denial(ada.post("/v1/groups", {"kind": "party", "name": "A"})) == "server_only"
    assert denial(ada.post("/v1/groups", {"kind": "guild", "name": "A", "creatorUserId": "bo"})) == "not_self"
    assert ada.post("/v1/groups", {"kind": "guild", "name": "A"}).ok()["ownerUserId"] == "ada"


def test_a_player_banned_from_the_game_can_only_leave(api, guild):
    api.post("/v1/bans", {"userId": "officer"}).ok()
    officer = api.acting_as("officer")
    assert officer.post(f"{guild.of('recruit')}/kick").error == (403, "banned")
    befriend = "/v1/users/officer/friend-requests", {"targetJunjoUserId": "peer"}
    assert officer.post(*befriend).error == (403, "banned")
    api.post(*befriend).ok()
    assert officer.post(f"{guild.path}/leave").ok()["status"] == "left"


def test_a_secret_group_shows_only_through_its_invitations(api, guild):
    api.patch(guild.path, {"visibility": "secret"}).ok()
    ada = api.acting_as("ada")
    for path in (f"{guild.of('recruit')}/kick", f"{guild.path}/join", f"{guild.path}/leave"):
        assert ada.post(path).body == ada.post(path.replace(guild.id, "missing")).body
    for probe in (
        lambda group: ada.delete(f"/v1/groups/{group}?hard=true"),
        lambda group: ada.put(f"/v1/groups/{group}/parent", {"parentGroupId": group}),
    ):
        assert probe(guild.id).body == probe("missing").body
    ada.post(f"/v1/invitations/{api.invitation(guild.id)['code']}/decline").ok()
    ada.post(f"/v1/invitations/{api.invitation(guild.id)['code']}/accept").ok()


@pytest.mark.parametrize("verb", ["accept", "decline"])
def test_another_players_invitation_is_not_ones_own_to_use(api, group, verb):
    path = f"/v1/invitations/{api.invitation(group, targetUserId='bo')['code']}/{verb}"
    assert denial(api.acting_as("ada").post(path)) == "not_self"
    assert denial(api.post(path, {"userId": "ada"})) == "permission_denied"


@pytest.mark.parametrize("way_out", ["leave", "kick", "ban", "game ban"])
def test_a_players_invitations_go_when_they_are_thrown_out(api, guild, way_out):
    own = api.acting_as("officer").invitation(guild.id)["code"]
    servers = api.invitation(guild.id, actorUserId="officer")["code"]
    path = {"leave": f"{guild.path}/leave", "game ban": "/v1/bans"}.get(
        way_out, f"{guild.of('officer')}/{way_out}"
    )
    api.post(path, {"userId": "officer"}).ok()
    assert api.get(f"/v1/invitations/{own}").status == 404
    assert len(events_of(guild.id, "invitation.revoked")) == (way_out != "leave")
    api.get(f"/v1/invitations/{servers}").ok()


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer")
@pytest.mark.django_db(transaction=True)
def test_no_invitation_slips_past_its_makers_game_ban(api, guild):
    def invite():
        with closing(connection):
            return api.acting_as("officer").post(f"{guild.path}/invitations", {})

    def is_waited_for():
        waiters = "SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
        with connection.cursor() as cursor:
            cursor.execute(waiters)
            return cursor.fetchone()

    with ThreadPoolExecutor() as threads, transaction.atomic():
        api.post("/v1/bans", {"userId": "officer"}).ok()
        invited = threads.submit(invite)
        wait_for(is_waited_for, "the invitation to wait for the ban")
    assert invited.result().error == (403, "banned")


def test_acting_adds_a_fixed_number_of_statements(api, guild):
    def extra(method, part):
        def cost(client):
            with undone():
                return count_queries(lambda: client.request(method, guild.of("recruit") + part, named).ok())

        named = {"actorUserId": "officer"}
        return cost(api.acting_as("officer")) - cost(api)

    for _ in range(2):
        assert (extra("POST", "/kick"), extra("POST", f"/roles/{guild.roles['Veteran']}")) == (4, 9)
        for number in range(10):
            api.member(guild.id, f"more-{number}", guild.roles["Officer"])
    assert (
        count_queries(lambda: api.check("owner", guild.id, "anything", inherit=True)) == 2
    )  # With the key's.
