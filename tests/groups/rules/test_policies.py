from datetime import datetime, timedelta

import pytest

from games.models import Player
from junjo import clock
from tests.support.database import events_of, every_row
from tests.support.guilds import ROLES, Guild, denial, set_policy

FOUNDER, DEFAULT = (
    {"name": "A", "priority": 5, "founder": True},
    {"name": "B", "priority": 1, "default": True},
)


def ways_in(api, group, user_id):
    path = f"/v1/groups/{group}"
    asked = api.post(f"{path}/join-requests", {"userId": user_id}).ok()["id"]
    return {
        "create": ("/v1/groups", {"kind": "guild", "name": "New", "creatorUserId": user_id}),
        "join": (f"{path}/join", {"userId": user_id}),
        "accept": (f"/v1/invitations/{api.invitation(group)['code']}/accept", {"userId": user_id}),
        "approve": (f"{path}/join-requests/{asked}/approve", {}),
        "add": (f"{path}/members", {"userId": user_id}),
    }


def status_of(api, group, user_id):
    return api.get(f"/v1/groups/{group}/members/{user_id}").ok()["status"]


def test_a_policy_is_replaced_read_listed_and_removed(api, admin, outsider):
    first = set_policy(api, owned=True, roles=[FOUNDER], rights={"kick": "guild.kick"}, rejoinCooldown="8h")
    assert first["roles"] == [{**FOUNDER, "key": "A", "color": None, "permissions": [], "default": False}]
    assert (first["rights"], first["rejoinCooldown"], first["ownerLeaves"]) == (
        {"kick": "guild.kick"},
        "8h",
        "succeed",
    )
    second = admin.put(f"/v1/admin/games/{api.game_id}/kinds/guild", {"uniqueNames": True}).ok()
    assert (second["owned"], second["uniqueNames"], second["roles"]) == (False, True, [])
    assert api.get("/v1/kinds").ok()["items"] == [api.get("/v1/kinds/guild").ok()] == [second]
    assert outsider.get("/v1/kinds/guild").status == 404
    assert [api.delete("/v1/kinds/guild").status for _ in range(2)] == [204, 404]


@pytest.mark.parametrize(
    ("field", "body"),
    [
        ("roles[1].founder", {"roles": [FOUNDER, {**FOUNDER, "name": "B"}]}),
        ("roles[1].default", {"roles": [DEFAULT, {**DEFAULT, "name": "C"}]}),
        ("roles[0].default", {"roles": [{**DEFAULT, "priority": 6}, FOUNDER]}),
        ("roles[0].default", {"roles": [{**FOUNDER, "default": True}]}),
        ("roles[1].name", {"roles": [FOUNDER, {**DEFAULT, "name": "A"}]}),
        ("roles[0].rank", {"roles": [{**FOUNDER, "rank": 1}]}),
        ("rights", {"rights": {"smite": "x"}}),
        ("rights.kick", {"rights": {"kick": ""}}),
        ("rejoinCooldown", {"rejoinCooldown": "soon"}),
        ("maxGroupsPerPlayer", {"maxGroupsPerPlayer": 0}),
        ("ownerLeaves", {"ownerLeaves": "never"}),
        ("colour", {"colour": 1}),
    ],
)
def test_a_policy_that_contradicts_itself_names_the_field(api, field, body):
    response = api.put("/v1/kinds/guild", body)
    assert (response.status, response.message.partition(":")[0]) == (400, field)
    assert api.get("/v1/kinds").ok()["items"] == []


def test_a_new_group_is_made_from_the_template(api, admin):
    set_policy(api, roles=ROLES, maxMembers=30)
    group = api.post("/v1/groups", {"kind": "guild", "name": "A", "creatorUserId": "ada"}).ok()
    roles = api.get(f"/v1/groups/{group['id']}/roles").ok()
    assert [(role["name"], role["permissions"]) for role in roles] == [
        (r["name"], sorted(r["permissions"])) for r in ROLES
    ]
    assert (group["maxMembers"], group["defaultRoleId"], group["ownerUserId"]) == (30, roles[-1]["id"], None)
    assert api.get(f"/v1/groups/{group['id']}/members/ada").ok()["roles"] == [roles[0]["id"]]
    assert [event["role"] for event in events_of(group["id"], "role.created")] == roles
    assert "vault" in [row["key"] for row in admin.get(f"/v1/admin/games/{api.game_id}/permissions").ok()]
    assert api.get(f"/v1/groups/{api.group(maxMembers=5)}").ok()["maxMembers"] == 5


def test_a_right_can_be_renamed(api):
    guild = Guild(api, rights={"kick": "map"})
    assert api.acting_as("recruit").post(f"{guild.of('veteran')}/kick").body["permission"] == "map"
    api.acting_as("veteran").post(f"{guild.of('recruit')}/kick").ok()


def test_the_limit_holds_on_every_way_in_and_counts_live_groups_of_the_kind(api):
    home, other = api.group(creatorUserId="ada"), api.group(acceptsRequests=True)
    api.group(kind="party", creatorUserId="ada")
    set_policy(api, maxGroupsPerPlayer=1)
    calls = ways_in(api, other, "ada")
    before = list(every_row())
    assert {api.post(*call).error for call in calls.values()} == {(409, "group_limit_reached")}
    assert list(every_row()) == before
    api.delete(f"/v1/groups/{home}").ok()
    api.post(*calls["join"]).ok()


def test_a_restored_member_who_is_over_the_limit_has_left(api):
    guild = Guild(api, maxGroupsPerPlayer=1, rejoinCooldown="1h")
    api.delete(guild.path).ok()
    new_home = api.group(creatorUserId="owner")
    api.member(new_home, "officer")
    restored = api.post(f"{guild.path}/restore").ok()
    assert (restored["memberCount"], restored["ownerUserId"]) == (3, "peer")
    assert [entry["targetId"] for entry in api.audit(guild.id, "actions=member.left")] == ["officer", "owner"]
    assert not api.get("/v1/users/owner/export").ok()["departures"]


@pytest.mark.parametrize("way_in", ["join", "accept", "add"])
def test_a_switch_happens_whole_or_not_at_all(api, way_in):
    set_policy(api, maxGroupsPerPlayer=1, owned=True, ownerLeaves="refuse", disbandWhenEmpty=True)
    home, party = api.group(creatorUserId="ada"), api.group(kind="party", creatorUserId="ada")
    other = api.group(acceptsRequests=True, maxMembers=1, creatorUserId="cy")
    api.patch(f"/v1/groups/{other}", {"maxMembers": 2}).ok()
    path, body = ways_in(api, other, "ada")[way_in]
    api.member(home, "bo")
    assert api.post(path, body | {"leaveOthers": True}).error == (409, "owner_must_hand_over")
    api.post(f"/v1/groups/{home}/members/bo/kick").ok()
    api.patch(f"/v1/groups/{other}", {"maxMembers": 1}).ok()
    assert api.post(path, body | {"leaveOthers": True}).error == (409, "group_full")
    assert status_of(api, home, "ada") == "active"
    api.patch(f"/v1/groups/{other}", {"maxMembers": 2}).ok()
    api.post(path, body | {"leaveOthers": True}).ok()
    assert (api.get(f"/v1/groups/{home}").status, status_of(api, party, "ada")) == (404, "active")


@pytest.mark.parametrize("way_out", ["leave", "kick", "ban", "delete"])
def test_a_cooldown_follows_every_way_out_but_does_not_hold_a_direct_add(api, travel, way_out):
    travel(to=clock.now())
    set_policy(api, owned=True, rejoinCooldown="8h")
    home, other = api.group(creatorUserId="ada"), api.group(acceptsRequests=True)
    calls = ways_in(api, other, "ada")
    assert denial(api.post(calls["join"][0], {"userId": "ada", "leaveOthers": True})) == "cooldown"
    if way_out == "delete":
        api.acting_as("ada").delete(f"/v1/groups/{home}").ok()
    else:
        api.post(
            f"/v1/groups/{home}/{'' if way_out == 'leave' else 'members/ada/'}{way_out}", {"userId": "ada"}
        ).ok()
    api.delete(f"/v1/groups/{home}?hard=true").ok()
    until = clock.now() + timedelta(hours=8)
    add = calls.pop("add")
    for response in (api.post(*call) for call in calls.values()):
        assert (response.error, datetime.fromisoformat(response.body["retryAt"])) == (
            (409, "cooldown"),
            until,
        )
    api.post(*add).ok()
    assert [one["kind"] for one in api.get("/v1/users/ada/export").ok()["departures"]] == ["guild"]
    travel(to=until)
    api.post(*calls["create"]).ok()


def test_no_cooldown_follows_a_ban_of_an_outsider(api, group):
    set_policy(api, rejoinCooldown="8h")
    api.post(f"/v1/groups/{group}/members/ada/ban").ok()
    api.group(creatorUserId="ada")


@pytest.mark.parametrize(
    "alike", ["night otters", " NIGHT \t\u00a0Otters ", "Ｎight Ot\u200bters\ufe0f", "Night \u3164 Otters"]
)
def test_names_that_look_alike_are_one_name(api, outsider, alike):
    set_policy(api, uniqueNames=True)
    first, second = api.group(name="Night Otters"), api.group(name="NightOtters")
    assert (
        denial(api.post("/v1/groups", {"kind": "guild", "name": alike, "creatorUserId": "ada"}))
        == "name_taken"
    )
    assert denial(api.patch(f"/v1/groups/{second}", {"name": alike})) == "name_taken"
    assert not Player.objects.exists()
    api.patch(f"/v1/groups/{first}", {"name": alike}).ok()
    api.group(kind="party", name=alike), outsider.group(name=alike)
    api.delete(f"/v1/groups/{first}").ok()
    api.patch(f"/v1/groups/{second}", {"name": "Night Otters"}).ok()
    assert denial(api.post(f"/v1/groups/{first}/restore")) == "name_taken"


def test_what_already_breaks_a_policy_stays_and_can_be_edited(api):
    twins = [api.group(creatorUserId="ada") for _ in range(2)]
    set_policy(api, uniqueNames=True, maxGroupsPerPlayer=1)
    api.patch(f"/v1/groups/{twins[0]}", {"name": "OTTERS", "visibility": "secret"}).ok()
    assert [status_of(api, twin, "ada") for twin in twins] == ["active"] * 2


@pytest.mark.parametrize("path", ["members/ada/kick", "members/ada/ban", "leave", None])
def test_a_group_disbands_when_its_last_member_goes(api, path):
    set_policy(api, disbandWhenEmpty=True)
    group = api.group(creatorUserId="ada")
    api.post(f"/v1/groups/{group}/members/bo/ban").ok()
    (api.post(f"/v1/groups/{group}/{path}", {"userId": "ada"}) if path else api.delete("/v1/users/ada")).ok()
    assert events_of(group)[-1]["type"] == "group.deleted"
    assert api.post(f"/v1/groups/{group}/restore").ok()["memberCount"] == 0
