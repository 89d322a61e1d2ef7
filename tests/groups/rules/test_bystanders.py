"""Each rule stops where it should: at other players, other kinds, and what is already over."""

from tests.support.guilds import Guild, set_policy


def join(api, group, user_id):
    return api.post(f"/v1/groups/{group}/join", {"userId": user_id})


def test_only_the_owner_has_to_hand_over_and_one_who_leaves_keeps_their_invitations(api):
    guild = Guild(api, ownerLeaves="refuse")
    invitation = api.acting_as("officer").invitation(guild.id)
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
