"""What a token may read and write in groups, row by row. test_leaks.py looks for whatever else is shown."""

from collections import Counter

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from friends.services import blocks
from groups.services import client_limits
from tests.support.environment import ADMIN_TOKEN
from tests.support.races import race
from tests.support.tokens import configure, holding, player_of

CLIENTS = {"owned": True, "clients": {"create": True}}


def why(answer):
    return (
        None
        if answer.status < 300
        else answer.body.get("reason") or answer.body.get("limit") or answer.status
    )


@pytest.fixture
def ada(api):
    api.put("/v1/kinds/guild", CLIENTS).ok()
    return player_of(api, "ada")


@pytest.fixture
def bo(api):
    return player_of(api, "bo")


@pytest.fixture
def group(ada):
    return ada.group()


@pytest.fixture
def path(group):
    return f"/v1/groups/{group}"


def grant(api, path, user_id, *rights):
    for right in rights:
        api.post(f"{path}/members/{user_id}/permissions/junjo.{right}", {"grant": True}).ok()


def test_a_policy_that_leaves_out_clients_keeps_them_and_null_removes_them(api, ada, path):
    assert api.put("/v1/kinds/guild", {}).ok()["clients"] == {"create": True}
    assert api.put("/v1/kinds/guild", {"clients": {}}).ok()["clients"] == {"create": False}
    assert why(ada.post("/v1/groups", {"kind": "guild", "name": "Voles"})) == "server_only"
    assert [policy["kind"] for policy in ada.get("/v1/kinds").ok()["items"]] == ["guild"]
    assert api.put("/v1/kinds/guild", {"clients": None}).ok()["clients"] is None
    assert [why(ada.get(path)), why(ada.post(f"{path}/leave")), why(ada.get("/v1/kinds/guild"))] == [404] * 3
    assert ada.every("/v1/groups") == ada.every("/v1/users/ada/groups") == ada.every("/v1/kinds") == []


def test_a_secret_group_exists_for_the_invited_until_the_invitation_runs_out(api, ada, bo, travel):
    secret, child = ada.group(visibility="secret"), ada.group()
    ada.put(f"/v1/groups/{child}/parent", {"parentGroupId": secret}).ok()

    def seen():
        return why(bo.get(f"/v1/groups/{secret}")), bo.get(f"/v1/groups/{child}").ok()["parentGroupId"]

    assert seen() == (404, None)
    ada.invitation(secret, targetUserId="bo", expiresIn="1m")
    assert seen() == (None, secret)
    assert why(bo.get(f"/v1/groups/{secret}/members")) == "not_a_member"
    travel(minutes=2)
    assert seen() == (404, None)


def test_own_lists_follow_a_group_that_turns_secret_or_closes_to_clients(api, ada, bo, travel):
    group = ada.group(acceptsRequests=True)
    bo.post(f"/v1/groups/{group}/join-requests", {}).ok()

    def lengths():
        lists = [(ada, "users/ada/groups"), (bo, "users/ada/groups"), (bo, "groups")]
        lists += [(bo, "users/bo/invitations"), (bo, "users/bo/join-requests")]
        return [len(reader.get(f"/v1/{path}").ok()["items"]) for reader, path in lists]

    assert lengths() == [1, 1, 1, 0, 1]
    api.patch(f"/v1/groups/{group}", {"visibility": "secret"}).ok()
    assert lengths() == [1, 0, 0, 0, 0]
    ada.invitation(group, targetUserId="bo", expiresIn="1m")
    assert lengths() == [1, 0, 1, 1, 1]
    travel(minutes=2)
    assert lengths() == [1, 0, 0, 0, 0]
    ada.invitation(group, targetUserId="bo")
    api.put("/v1/kinds/guild", {"owned": True, "clients": None}).ok()
    assert lengths() == [0, 0, 0, 0, 0]


def test_invitations_are_judged_only_where_one_could_show_a_secret_group(ada):
    group = ada.group(visibility="secret")
    with CaptureQueriesContext(connection) as queries:
        for path in (
            f"groups/{group}",
            "groups",
            "groups?q=a",
            "users/ada/groups",
            "users/ada/join-requests",
        ):
            ada.get(f"/v1/{path}").ok()
    assert not any("groups_pendingrevocation" in query["sql"] for query in queries)


def test_a_key_that_names_a_viewer_is_shown_no_secret_child_or_ally(api, group, path):
    secret = api.group(visibility="secret", creatorUserId="cy")
    api.put(f"/v1/groups/{secret}/parent", {"parentGroupId": group}).ok()
    api.put(f"{path}/relationships/{secret}", {"type": "ally"}).ok()
    for tail in ("children", "relationships"):
        assert [len(api.get(f"{path}/{tail}?{query}").ok()) for query in ("", "viewer=cy", "viewer=bo")] == [
            1,
            1,
            0,
        ]
    assert api.get(f"{path}/relationships/{secret}?viewer=bo").status == 404
    assert api.get(f"/v1/groups/{secret}/children?viewer=bo").status == 404


@pytest.mark.parametrize(
    ("tail", "right"),
    [
        ("members?status=active,left", "ban"),
        ("members?sort=rank&status=banned", "ban"),
        ("members?permission=chat", "assign"),
        ("bans/history", "ban"),
        ("invitations", "invite"),
        ("join-requests", "invite"),
        ("audit", "audit"),
        ("members/ada/permissions", "assign"),
        ("members/ada/effective-permissions", "assign"),
    ],
)
def test_a_read_takes_its_right(api, bo, path, tail, right):
    assert why(bo.get(f"{path}/{tail}")) == "not_a_member"
    bo.post(f"{path}/join").ok()
    assert bo.get(f"{path}/{tail}").body["permission"] == f"junjo.{right}"
    grant(api, path, "bo", right)
    bo.get(f"{path}/{tail}").ok()


def test_members_are_the_active_ones_on_every_page(api, bo, group, path):
    for user_id in ("cy", "di", "ed"):
        api.member(group, user_id)
    api.post(f"{path}/members/di/kick").ok()
    assert [member["userId"] for member in bo.every(f"{path}/members", limit=1)] == ["ed", "cy", "ada"]
    assert bo.get(f"{path}/members/di").body == bo.get(f"{path}/members/nobody").body


def test_a_write_tells_of_a_former_member_only_those_who_may_list_them(api, bo, group, path):
    bo.post(f"{path}/join").ok()
    api.member(group, "bo", api.role(group, "Officer", "junjo.kick", "junjo.assign", priority=5))
    low = api.role(group, "Low", priority=1)
    api.member(group, "cy")
    api.member(group, "di", api.role(group, "High", priority=9))
    api.post(f"{path}/members/cy/ban").ok()
    api.post(f"{path}/leave", {"userId": "di"}).ok()

    def answers(user_id):
        member = f"{path}/members/{user_id}"
        sent = [
            bo.post(f"{member}/kick"),
            bo.patch(member, {"notesPublic": "Hello"}),
            bo.post(f"{member}/roles/{low}"),
            bo.delete(f"{member}/roles/{low}"),
            bo.post(f"{member}/permissions/junjo.chat", {"grant": False}),
            bo.delete(f"{member}/permissions/junjo.chat"),
        ]
        return [answer.body if answer.status >= 300 else None for answer in sent]

    assert answers("cy") == answers("di") == answers("nobody") == [bo.get(f"{path}/members/cy").body] * 6
    grant(api, path, "bo", "ban")
    assert answers("cy") == [None] * 6


def test_a_refusal_does_not_tell_whom_the_server_has_banned_or_muted(api, ada, bo, group, path):
    api.post(f"{path}/members/cy/ban").ok()
    api.member(group, "di")
    api.post(f"{path}/members/di/permissions/junjo.chat", {"grant": False}).ok()

    def reasons(client):
        sent = [client.delete(f"{path}/members/{tail}") for tail in ("cy/ban", "di/permissions/junjo.chat")]
        return list(map(why, sent))

    assert reasons(bo) == ["not_a_member"] * 2
    bo.post(f"{path}/join").ok()
    assert reasons(bo) == ["missing_permission"] * 2
    assert reasons(ada) == reasons(api.acting_as("bo")) == ["server_only"] * 2


def test_a_token_cannot_pass_off_text_as_a_roles_id(api, ada, bo, group, path):
    def answers(client, role_id):
        return [
            why(client.post(f"{path}/invitations", {"targetUserId": "bo", "roleId": role_id})),
            why(client.patch(path, {"defaultRoleId": role_id})),
            why(client.post("/v1/groups", {"kind": "guild", "name": "Voles", "defaultRoleId": role_id})),
        ]

    assert answers(ada, "Buy cheap gold") == answers(ada, api.role(api.group(), "Theirs")) == [404] * 3
    assert answers(ada, ada.role(group)) == [None, None, 404]
    assert answers(api.acting_as("ada"), "Anything") == [None] * 3


def test_a_player_asks_only_about_themselves(ada, bo, group):
    assert ada.check("ada", group, "chat") == {"allowed": True, "source": "owner"}
    check = {"userId": "ada", "groupId": group, "permission": "chat"}
    assert why(bo.post("/v1/permissions/check-batch", {"checks": [check]})) == "not_self"
    assert why(bo.get("/v1/groups?viewer=ada")) == "not_self"
    assert why(bo.acting_as("ada").post(f"/v1/groups/{group}/leave")) == "not_self"
    own = "invitations join-requests friend-requests blocks friend-tags friends/suggestions visibility"
    for tail in [*own.split(), "friends/cy/relationship"]:
        assert [why(client.get(f"/v1/users/ada/{tail}")) for client in (ada, bo)] == [None, "not_self"], tail


def test_an_applicant_reads_their_own_request(api, ada, bo):
    path = f"/v1/groups/{ada.group(visibility='invite-only', acceptsRequests=True)}/join-requests"
    own, other = bo.post(path).ok(), api.post(path, {"userId": "cy"}).ok()
    assert bo.get(f"{path}/{own['id']}").ok() == own
    assert bo.every(f"{path}?userId=bo") == [own]
    assert why(bo.get(f"{path}/{other['id']}")) == why(bo.get(f"{path}/none")) == "not_a_member"


def test_a_block_reads_as_none_and_suggestions_come_from_open_lists(api, ada, bo):
    bo.post("/v1/users/bo/blocks", {"targetJunjoUserId": "ada"}).ok()
    assert ada.get("/v1/users/ada/friends/bo/relationship").ok() == {"state": "none", "since": None}
    configure(api, friends={"requestsRequired": False, "discovery": {"minMutuals": 1}}).ok()
    for user_id, other in [("ada", "cy"), ("ada", "di"), ("cy", "ed"), ("di", "ed")]:
        api.post(f"/v1/users/{user_id}/friend-requests", {"targetJunjoUserId": other}).ok()
    assert ada.get("/v1/users/ada/friends/suggestions").ok() == {"items": []}
    assert why(ada.get("/v1/users/cy/friends")) == 404
    api.patch("/v1/users/cy/visibility", {"friendsListVisibility": "friends-only"}).ok()
    assert ada.get("/v1/users/ada/friends/suggestions").ok()["items"] == [
        {"junjoUserId": "ed", "mutualCount": 1, "sampleMutualJunjoUserIds": ["cy"]}
    ]
    assert len(ada.every("/v1/users/cy/friends")) == 2


def test_a_replayed_response_follows_the_rights_of_now(api, bo, path):
    bo.post(f"{path}/join").ok()
    grant(api, path, "bo", "invite")

    def invite():
        return bo.post(f"{path}/invitations", {}, headers={"idempotency-key": "once"}).ok()

    first = invite()
    assert first["code"] and invite() == first
    api.delete(f"{path}/members/bo/permissions/junjo.invite").ok()
    assert invite() == first | {"code": None}


def test_the_audit_log_names_players_alone(api, ada, group, path):
    holding(api, ADMIN_TOKEN).patch(f"/v1/admin/games/{api.game_id}/groups/{group}", {"name": "Voles"}).ok()
    api.member(group, "cy")
    entries = ada.audit(group)
    assert {(one["actor"]["type"], one["actor"]["name"], one["actorUserId"]) for one in entries} == {
        ("player", "ada", None),
        ("admin", None, None),
        ("key", None, None),
    }
    assert [one["payload"] for one in entries] == [one["payload"] for one in api.audit(group)]


def test_some_writes_are_the_servers_alone(api, ada, path):
    answers = [
        ada.post("/v1/groups", {"kind": "guild", "name": "Voles", "metadata": {}}),
        ada.patch(path, {"metadata": {"level": 99}}),
        ada.patch(f"{path}/members/ada", {"metadata": {}}),
        ada.post(f"{path}/bulk-invite", {"userIds": ["bo"]}),
        ada.delete(f"{path}?hard=true"),
    ]
    assert list(map(why, answers)) == ["server_only"] * 5
    api.acting_as("ada").patch(path, {"metadata": {"level": 2}}).ok()


def test_a_token_makes_no_players_and_no_permissions(api, ada, bo, group, path):
    answers = [
        ada.post(f"{path}/invitations", {"targetUserId": "ghost"}),
        ada.post(f"{path}/members/ghost/ban"),
        ada.post(f"{path}/members/bo/ban"),
        ada.post("/v1/users/ada/friend-requests", {"targetJunjoUserId": "ghost"}),
        ada.post("/v1/users/ada/blocks", {"targetJunjoUserId": "ghost"}),
    ]
    assert list(map(why, answers)) == [404] * 5
    assert api.get("/v1/users/ghost/export").ok()["junjoUserId"] is None
    ada.patch(path, {"acceptsRequests": True}).ok()
    bo.post(f"{path}/join-requests").ok()
    ada.post(f"{path}/members/bo/ban").ok()

    api.role(api.group(), "Banker", "bank.open")
    grants = f"/v1/roles/{ada.role(group)}/permissions"
    asked = ["junjo.audit", "bank.open", "junjo.anything", "made.up"]
    assert [why(ada.post(grants, {"permission": one})) for one in asked] == [None, None, 400, 400]
    api.member(group, "cy")
    assert why(ada.post(f"{path}/members/cy/permissions/made.up", {"grant": False})) == 400


def test_a_link_that_the_server_set_stays(api, ada, group, path):
    other = ada.group()
    parent, ally = (
        (f"{path}/parent", {"parentGroupId": other}),
        (f"{path}/relationships/{other}", {"type": "ally"}),
    )
    for link in (parent, ally):
        ada.put(*link).ok()
        ada.put(*link).ok()
        api.put(*link).ok()
    assert why(ada.put(parent[0], {"parentGroupId": None})) == why(ada.delete(ally[0])) == "server_only"
    back = f"/v1/groups/{other}/relationships/{group}"
    assert why(ada.put(back, {"type": "rival", "mutual": True})) == "server_only"
    ada.put(back, {"type": "rival"}).ok()
    api.acting_as("ada").delete(ally[0]).ok()


ADDITIONS = {
    "PENDING_REQUESTS": lambda api, ada, path, n: ada.post(
        f"/v1/groups/{api.group(acceptsRequests=True)}/join-requests"
    ),
    "INVITATIONS": lambda api, ada, path, n: ada.post(f"{path}/invitations", {}),
    "ROLES": lambda api, ada, path, n: ada.post(f"{path}/roles", {"name": f"Role {n}", "priority": n}),
    "OVERRIDES": lambda api, ada, path, n: ada.post(
        f"{path}/members/m0/permissions/junjo.{['kick', 'ban', 'edit'][n]}", {"grant": True}
    ),
    "BANS": lambda api, ada, path, n: ada.post(f"{path}/members/m{n}/ban"),
    "CHILDREN": lambda api, ada, path, n: ada.put(
        f"/v1/groups/{ada.group()}/parent", {"parentGroupId": path.rpartition("/")[2]}
    ),
    "RELATIONSHIPS": lambda api, ada, path, n: ada.put(
        f"{path}/relationships/{api.group()}", {"type": "ally"}
    ),
}


@pytest.mark.parametrize("name", ADDITIONS)
def test_what_a_token_adds_has_a_limit_that_the_server_has_not(api, ada, group, path, name, monkeypatch):
    limit = getattr(client_limits, name)
    monkeypatch.setattr(client_limits, name, limit._replace(most=2))
    for number in range(3):
        api.member(group, f"m{number}")
    answers = [ADDITIONS[name](api, ada, path, number) for number in range(3)]
    assert list(map(why, answers)) == [None, None, limit.name]
    assert answers[2].error == (409, "limit_reached")
    ADDITIONS[name](api, api.acting_as("ada"), path, 2).ok()


def test_a_players_blocks_have_a_limit(api, ada, bo, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCKS", blocks.BLOCKS._replace(most=1))
    player_of(api, "cy")
    asked = [(ada, "bo"), (ada, "bo"), (ada, "cy"), (api, "cy")]
    answers = [client.post("/v1/users/ada/blocks", {"targetJunjoUserId": other}) for client, other in asked]
    assert list(map(why, answers)) == [None, None, "blocksPerPlayer", None]


def test_a_role_takes_a_hundred_permissions(api, ada):
    keys = [f"key.{number}" for number in range(100)]
    api.put(
        "/v1/kinds/guild", CLIENTS | {"roles": [{"name": "Full", "priority": 1, "permissions": keys}]}
    ).ok()
    (role,) = ada.get(f"/v1/groups/{ada.group()}/roles").ok()
    grants = f"/v1/roles/{role['id']}/permissions"
    assert [why(ada.post(grants, {"permission": one})) for one in ("key.1", "junjo.kick")] == [
        None,
        "permissionsPerRole",
    ]


def test_ten_groups_a_day_though_they_are_deleted(api, ada, travel):
    for _ in range(10):
        ada.delete(f"/v1/groups/{ada.group()}").ok()
    assert why(ada.post("/v1/groups", {"kind": "guild", "name": "Voles"})) == "groupsFoundedPerDay"
    travel(hours=25)
    player_of(api, "ada").group()


def test_the_limits_that_span_groups_hold_in_a_race(server):
    api = server.new_game()
    api.put("/v1/kinds/guild", CLIENTS).ok()
    ada = player_of(api, "ada")
    founded = race(
        lambda name: ada.post("/v1/groups", {"kind": "guild", "name": name}), list("abcdefghijklmn")
    )
    assert Counter(map(why, founded)) == {None: 10, "groupsFoundedPerDay": 4}
    groups = [api.group(acceptsRequests=True) for _ in range(24)]
    asked = race(lambda group: ada.post(f"/v1/groups/{group}/join-requests"), groups)
    assert Counter(map(why, asked)) == {None: 20, "pendingJoinRequests": 4}
