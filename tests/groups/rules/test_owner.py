import pytest

from tests.support.database import events_of, tables_holding
from tests.support.guilds import ROLES, Guild, set_policy


def changes_of_owner(api, group):
    return [entry["payload"] for entry in api.audit(group, "actions=group.owner.changed")]


def test_a_group_has_no_owner_unless_it_is_given_one(api):
    group = api.group(creatorUserId="ada")
    path = f"/v1/groups/{group}"
    assert api.get(path).ok()["ownerUserId"] is None
    assert api.put(f"{path}/owner", {"userId": "ada"}).ok()["ownerUserId"] == "ada"
    api.put(f"{path}/owner", {"userId": "ada"}).ok()
    assert api.put(f"{path}/owner", {"userId": None}).ok()["ownerUserId"] is None
    assert changes_of_owner(api, group) == [
        {"before": None, "after": "ada", "via": "hand-over"},
        {"before": "ada", "after": None, "via": "hand-over"},
    ]
    assert [event["group"]["ownerUserId"] for event in events_of(group, "group.updated")] == ["ada", None]
    assert api.put(f"{path}/owner", {}).error == (400, "bad_request")


def test_only_an_active_member_can_own(api, guild):
    api.post(f"{guild.of('recruit')}/kick").ok()
    for user_id in ("recruit", "stranger"):
        assert api.put(f"{guild.path}/owner", {"userId": user_id}).error == (404, "not_found")
    assert guild.owner == "owner"


def test_the_first_to_enter_an_empty_group_owns_it(api):
    set_policy(api, owned=True, roles=ROLES)
    group = api.group()
    path = f"/v1/groups/{group}"
    for user_id in ("ada", "bo"):
        api.post(f"{path}/join", {"userId": user_id}).ok()
    assert changes_of_owner(api, group) == [{"before": None, "after": "ada", "via": "created"}]
    api.put(f"{path}/owner", {"userId": None}).ok()
    api.member(group, "cy")
    assert api.get(path).ok()["ownerUserId"] is None


def test_the_founder_role_moves_with_the_ownership(api, guild):
    assert guild.roles_of("owner") == {"Leader"}
    api.put(f"{guild.path}/owner", {"userId": "veteran"}).ok()
    assert (guild.roles_of("owner"), guild.roles_of("veteran")) == ({"Recruit"}, {"Leader", "Veteran"})
    api.post(f"{guild.of('veteran')}/kick").ok()
    assert (guild.roles_of("veteran"), guild.roles_of("officer")) == ({"Veteran"}, {"Leader", "Officer"})


@pytest.mark.parametrize("way_out", ["leave", "kick", "ban", "erase", "game ban"])
def test_every_way_out_brings_a_successor(api, guild, way_out):
    method, path, body = {
        "leave": ("POST", f"{guild.path}/leave", {"userId": "owner"}),
        "kick": ("POST", f"{guild.of('owner')}/kick", None),
        "ban": ("POST", f"{guild.of('owner')}/ban", None),
        "erase": ("DELETE", "/v1/users/owner", None),
        "game ban": ("POST", "/v1/bans", {"userId": "owner", "removeFromGroups": True}),
    }[way_out]
    api.request(method, path, body).ok()
    assert guild.owner == changes_of_owner(api, guild.id)[-1]["after"] == "officer"
    assert changes_of_owner(api, guild.id)[-1]["via"] == "succession"


def test_succession_goes_by_rank_then_by_unbroken_stay_with_the_banned_last(api, guild, travel):
    travel(minutes=1)
    api.post(f"{guild.of('officer')}/kick").ok()
    api.member(guild.id, "officer")
    api.post("/v1/bans", {"userId": "veteran"}).ok()
    line = []
    while owner := guild.owner:
        line.append(owner)
        api.post(f"{guild.path}/leave", {"userId": owner}).ok()
    assert line == ["owner", "peer", "officer", "recruit", "veteran"]


def test_an_owner_may_have_to_hand_over_first(api):
    guild = Guild(api, ownerLeaves="refuse")
    assert api.post(f"{guild.path}/leave", {"userId": "owner"}).error == (409, "owner_must_hand_over")
    for user_id in ("owner", "officer", "peer", "veteran"):
        api.post(f"{guild.of(user_id)}/kick").ok()
    api.post(f"{guild.path}/leave", {"userId": "recruit"}).ok()


def test_the_owner_has_every_key_that_nothing_else_decides(api, guild):
    assert api.check("owner", guild.id, "anything") == {"allowed": True, "source": "owner"}
    assert api.check("owner", guild.id, "vault")["source"] == "role"
    api.post(f"{guild.of('owner')}/permissions/chat", {"grant": False}).ok()
    assert api.check("owner", guild.id, "chat") == {"allowed": False, "source": "override"}
    owns = [api.get(f"{guild.of(who)}/effective-permissions").ok()["isOwner"] for who in ("owner", "peer")]
    assert owns == [True, False]


def test_with_inherit_only_this_groups_owner_counts_and_only_last(api, guild):
    alliance = api.group(creatorUserId="peer")
    api.member(alliance, "owner")
    api.put(f"{guild.path}/parent", {"parentGroupId": alliance}).ok()
    api.post(f"/v1/groups/{alliance}/members/owner/permissions/war", {"grant": False}).ok()
    assert api.check("peer", guild.id, "trade", inherit=True) == {"allowed": False, "source": "default"}
    assert api.check("owner", guild.id, "trade", inherit=True) == {"allowed": True, "source": "owner"}
    assert api.check("owner", guild.id, "war", inherit=True)["viaGroupId"] == alliance


def test_erasure_covers_owners_past_and_present(api):
    set_policy(api, owned=True)
    live, deleted = api.group(creatorUserId="zed"), api.group(creatorUserId="zed")
    api.member(live, "bo")
    for user_id in ("bo", "zed"):
        api.put(f"/v1/groups/{live}/owner", {"userId": user_id}, headers={"idempotency-key": user_id}).ok()
    api.delete(f"/v1/groups/{deleted}").ok()
    assert [one["isOwner"] for one in api.get("/v1/users/zed/export").ok()["memberships"]] == [True, True]
    api.delete("/v1/users/zed?actorUserId=zed").ok()
    assert tables_holding("zed") == []
    assert api.post(f"/v1/groups/{deleted}/restore").ok()["ownerUserId"] is None
    assert api.audit(live)[-1]["actor"]["name"].startswith("erased-")
