"""Deleting a group and restoring it is no way round its policy."""

from datetime import timedelta

from junjo import clock
from tests.support.guilds import denial, set_policy


def deleted_guild(api, *members, **rules):
    """Ada's, deleted by her."""
    set_policy(api, **{"owned": True, "maxGroupsPerPlayer": 1, **rules})
    group = api.group(creatorUserId="ada")
    for user_id in members:
        api.member(group, user_id)
    api.acting_as("ada").delete(f"/v1/groups/{group}").ok()
    return f"/v1/groups/{group}"


def test_an_owner_who_may_not_leave_cannot_restore_from_elsewhere(api):
    path, ada = deleted_guild(api, "bo", ownerLeaves="refuse"), api.acting_as("ada")
    ada.group()
    assert ada.post(f"{path}/restore").error == (409, "owner_must_hand_over")
    assert api.post(f"{path}/restore").ok()["ownerUserId"] == "bo"


def test_an_owner_who_may_leave_can(api):
    path, ada = deleted_guild(api, "bo"), api.acting_as("ada")
    ada.group()
    assert ada.post(f"{path}/restore").ok()["ownerUserId"] == "bo"


def test_no_restore_leaves_an_empty_group_holding_its_name(api):
    path, ada = deleted_guild(api, disbandWhenEmpty=True, uniqueNames=True), api.acting_as("ada")
    ada.group(name="Voles")
    assert ada.post(f"{path}/restore").error == (409, "group_limit_reached")
    for _ in range(2):
        assert api.post(f"{path}/restore").ok()["softDeletedAt"]
    api.acting_as("bo").group()


def test_a_member_does_not_change_guilds_sooner_than_the_cooldown_allows(api, travel):
    travel(to=clock.now())
    path, ada = deleted_guild(api, "bo", rejoinCooldown="8h"), api.acting_as("ada")
    api.acting_as("bo").group()
    refused = ada.post(f"{path}/restore")
    assert (denial(refused), refused.body["retryAt"]) == (
        "cooldown",
        clock.iso(clock.now() + timedelta(hours=8)),
    )
    travel(hours=8)
    assert ada.post(f"{path}/restore").ok()["memberCount"] == 1


def test_an_owner_does_not_hop_between_two_guilds(api, travel):
    first, ada = deleted_guild(api, rejoinCooldown="8h"), api.acting_as("ada")
    travel(hours=9)
    second = f"/v1/groups/{ada.group()}"
    ada.delete(second).ok()
    assert denial(ada.post(f"{first}/restore")) == "cooldown"
    ada.post(f"{second}/restore").ok()
