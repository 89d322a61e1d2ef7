"""Each rule stops where it should: at other players, other kinds, and what is already over."""

from groups.services.expiry import sweep_expired_grants
from tests.support.guilds import Guild, denial, from_now, set_policy


def join(api, group, user_id):
    return api.post(f"/v1/groups/{group}/join", {"userId": user_id})


def test_only_the_owner_has_to_hand_over_and_one_who_leaves_takes_no_other_invitations(api):
    guild = Guild(api, ownerLeaves="refuse")
    invitation = api.acting_as("peer").invitation(guild.id)
    api.post(f"{guild.path}/leave", {"userId": "officer"}).ok()
    assert api.get(f"/v1/invitations/{invitation['code']}").status == 200


def test_a_game_ban_takes_a_players_invitations_but_not_their_membership(api, guild):
    invitation = api.acting_as("officer").invitation(guild.id)
    api.post("/v1/bans", {"userId": "officer"}).ok()
    assert api.get(f"/v1/invitations/{invitation['code']}").status == 404
    assert api.get(guild.of("officer")).ok()["status"] == "active"


def test_a_kick_takes_only_the_invitations_to_that_group(api, guild):
    invitation = api.acting_as("officer").invitation(api.group(creatorUserId="officer"))
    api.post(f"{guild.of('officer')}/kick").ok()
    assert api.get(f"/v1/invitations/{invitation['code']}").status == 200


def test_a_former_owner_gets_the_default_role_only_if_they_stay_with_no_other(api, guild):
    for heir in ("officer", "peer"):
        api.put(f"{guild.path}/owner", {"userId": heir}).ok()
    assert (guild.roles_of("owner"), guild.roles_of("officer")) == ({"Recruit"}, {"Officer"})
    alone = api.group(creatorUserId="ada")
    assert api.post(f"/v1/groups/{alone}/leave", {"userId": "ada"}).ok()["roles"] == []


def test_a_cooldown_holds_for_its_own_kind(api):
    for kind in ("guild", "party"):
        set_policy(api, kind, rejoinCooldown="1h")
    api.post(f"/v1/groups/{api.group(creatorUserId='ada')}/leave", {"userId": "ada"}).ok()
    assert [join(api, api.group(kind=kind), "ada").status for kind in ("party", "guild")] == [201, 409]


def test_a_restore_keeps_those_who_are_still_within_the_limit(api):
    set_policy(api, maxGroupsPerPlayer=2)
    restored = api.group(creatorUserId="ada")
    api.delete(f"/v1/groups/{restored}").ok()
    api.post(f"/v1/groups/{api.group(creatorUserId='ada')}/leave", {"userId": "ada"}).ok()
    api.group(creatorUserId="ada")
    assert api.post(f"/v1/groups/{restored}/restore").ok()["memberCount"] == 1


def test_leaving_the_others_works_for_a_member_too_and_is_one_players(api):
    kept, left, strangers = (api.group(creatorUserId=user_id) for user_id in ("ada", "ada", "bo"))
    api.post(f"/v1/groups/{kept}/members", {"userId": "ada", "leaveOthers": True}).ok()
    counts = [api.get(f"/v1/groups/{group}").ok()["memberCount"] for group in (kept, left, strangers)]
    assert counts == [1, 0, 1]


def test_a_game_ban_rejects_each_request_in_its_own_group(api):
    groups = [api.group(acceptsRequests=True) for _ in range(2)]
    for group in groups:
        api.post(f"/v1/groups/{group}/join-requests", {"userId": "ada"}).ok()
    api.post("/v1/bans", {"userId": "ada", "removeFromGroups": True}).ok()
    assert [api.actions(group).count("join_request.rejected") for group in groups] == [1, 1]


def test_going_out_of_a_deleted_group_starts_no_cooldown(api):
    set_policy(api, rejoinCooldown="1h")
    api.delete(f"/v1/groups/{api.group(creatorUserId='ada')}").ok()
    api.post("/v1/bans", {"userId": "ada", "removeFromGroups": True}).ok()
    api.delete("/v1/bans/ada").ok()
    join(api, api.group(), "ada").ok()


def test_a_restore_that_empties_a_group_does_not_end_a_ban(api):
    set_policy(api, maxGroupsPerPlayer=1)
    group = api.group(creatorUserId="ada")
    api.post(f"/v1/groups/{group}/members/bo/ban").ok()
    api.delete(f"/v1/groups/{group}").ok()
    for user_id in ("ada", "bo"):
        api.group(creatorUserId=user_id)
    restored = api.post(f"/v1/groups/{group}/restore").ok()
    assert (restored["memberCount"], restored["softDeletedAt"]) == (0, None)
    assert api.get(f"/v1/groups/{group}/members/bo").ok()["status"] == "banned"


def test_an_owner_who_deletes_twice_can_still_restore(api, guild):
    owner = api.acting_as("owner")
    for _ in range(2):
        owner.delete(guild.path)
    owner.post(f"{guild.path}/restore").ok()


def test_the_default_role_may_equal_the_founders_in_rank_but_not_be_it(api):
    founder, default = (
        {"name": "F", "priority": 1, "founder": True},
        {"name": "D", "priority": 1, "default": True},
    )
    set_policy(api, roles=[founder, default, {"name": "Other", "priority": 1}])
    assert api.put("/v1/kinds/guild", {"roles": [founder | {"default": True}]}).status == 400


def test_the_sweep_ends_only_what_has_run_out_each_in_its_own_group(api, travel):
    groups = [api.group(creatorUserId="ada") for _ in range(2)]
    for group in groups:
        path, soon = f"/v1/groups/{group}/members/ada", {"expiresAt": from_now(hours=1)}
        api.post(f"{path}/roles/{api.role(group)}", soon).ok()
        api.post(f"{path}/permissions/chat", {"grant": False, **soon}).ok()
        api.post(f"{path}/permissions/bank", {"grant": True, "expiresAt": from_now(hours=3)}).ok()
    travel(hours=2)
    sweep_expired_grants()
    for group in groups:
        ended = [entry["action"] for entry in api.audit(group) if entry["payload"].get("expired")]
        assert ended == ["role.unassigned", "permission.override.cleared"]


def test_a_hard_delete_leaves_other_groups_rows_and_parents(api):
    gone, ally, parent = (api.group(creatorUserId="ada") for _ in range(3))
    api.put(f"/v1/groups/{ally}/parent", {"parentGroupId": parent}).ok()
    api.put(f"/v1/groups/{ally}/relationships/{gone}", {"type": "ally"}).ok()
    api.delete(f"/v1/groups/{gone}?hard=true").ok()
    assert api.get(f"/v1/groups/{ally}").ok()["parentGroupId"] == parent
    assert api.get(f"/v1/groups/{ally}/members/ada").status == 200


def test_joining_as_someone_else_is_denied_before_the_door_has_its_say(api):
    for door in ({"passcode": "river"}, {"visibility": "invite-only"}):
        assert denial(join(api.acting_as("ada"), api.group(**door), "bo")) == "not_self"
