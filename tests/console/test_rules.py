"""Owners, policies, expiries and actors, as the console shows and changes them."""

import csv

import pytest

from tests.console.opened import OpenedForm
from tests.console.support import body, stored, words

pytestmark = pytest.mark.one_database


def test_a_group_is_handed_over_and_left_without_an_owner(world, moderator):
    def ownerless():
        return [
            group.name
            for group in moderator.get(world.url("groups"), {"owner": "none"}).context["cl"].result_list
        ]

    assert ownerless() == ["Otters"]
    assert "must be an active member" in words(moderator.send("group-owner", world.group, user_id="bob"))
    assert "Is required" in words(moderator.send("group-owner", world.group))
    moderator.send("member-owner", world.member)
    assert (world.api.get(world.path).ok()["ownerUserId"], ownerless()) == ("ada", [])
    assert "Owned by ada" in moderator.read("members", world.group)
    tested = moderator.read("tester", world.game, user="ada", group="Otters", permission="anything")
    assert "They own the group" in tested
    moderator.send("group-owner", world.group, nobody="on")
    assert world.api.get(world.path).ok()["ownerUserId"] is None


def test_a_policy_that_is_opened_and_saved_is_the_same(world, owner):
    policy = {
        "owned": True,
        "ownerLeaves": "refuse",
        "ownerInactiveAfter": "30d",
        "maxGroupsPerPlayer": 1,
        "uniqueNames": True,
        "maxMembers": 5,
        "roles": [{"name": "Lead", "priority": 1, "permissions": ["a"], "founder": True}],
        "rejoinCooldown": "8h",
        "disbandWhenEmpty": True,
        "rights": {"kick": "boot"},
    }
    before = world.api.put("/v1/kinds/raid", policy).ok()
    OpenedForm(owner, world.url("policy-edit")).send()
    assert world.api.get("/v1/kinds/raid").ok() | {"updatedAt": 0} == before | {"updatedAt": 0}
    OpenedForm(owner, world.url("policy-edit")).send(owner_inactive_after="")
    assert world.api.get("/v1/kinds/raid").ok()["ownerInactiveAfter"] is None


def test_a_bad_policy_is_refused_beside_its_field(world, owner, case):
    before = stored()
    for form, field, problem in [
        ({"kind": "raid"}, "kind", "Has a policy already"),
        ({"kind": "k" * 65}, "kind", "at most 64"),
        ({"rejoin_cooldown": "soon"}, "rejoin_cooldown", ""),
        ({"rights": '{"fly": "a"}'}, "rights", ""),
        ({"roles": "5"}, "roles", ""),
        ({"roles": '[{"name": "A", "priority": 1}, {"name": "A", "priority": 2}]'}, "roles", "called A"),
    ]:
        with case(form):
            errors = (
                owner.send("policy-create", world.game, **{"kind": "guild"} | form)
                .context["view"]
                .form.errors
            )
            assert (list(errors), problem in errors[field][0], stored() == before) == ([field], True, True)


def test_the_tester_shows_when_a_grant_really_ends(world, moderator):
    def tested(key):
        return moderator.read("tester", world.game, user="ada", group="Otters", permission=key)

    assert "Until" not in tested("map.read")
    second = world.api.role(world.group, "Guide", "map.read")
    shortening = {"role_id": world.role, "expires_at": "2998-01-01T10:00"}
    OpenedForm(moderator, world.url("role-assign")).send_and_reopen(**shortening).send()
    moderator.send("role-assign", world.member, role_id=second, expires_at="2999-01-01T10:00")
    assert (
        world.api.get(f"{world.path}/members/ada").ok()["roleExpiries"][second] == "2999-01-01T10:00:00.000Z"
    )
    assert "Until1 Jan 2999, 10:00Then it runs out, and they are denied" in tested("map.read")
    assert "Scout until 1 Jan 2998" in moderator.read("members", world.group)

    moderator.send(
        "override-set", world.member, permission="map.read", effect="deny", expires_at="2997-01-01T10:00"
    )
    assert "Until1 Jan 2997, 10:00Then it runs out, and they are allowed" in tested("map.read")
    assert "Denieduntil 1 Jan 2997" in moderator.read("member", world.member)


def test_the_log_and_its_export_say_who_did_each_thing(world, moderator, admin):
    admin.patch(f"/v1/admin/games/{world.game}/api-keys/{world.key}", {"name": "EU"}).ok()
    admin.patch(f"/v1/admin/games/{world.game}/groups/{world.group}", {"name": "Minks"}).ok()
    moderator.send("member-kick", world.member)
    page = moderator.read("audit", world.game)
    for said in (
        "kicked from Minks by the operator moderator",
        "updated, by the admin API",
        "created, by the key EU",
    ):
        assert said in page
    latest = next(csv.DictReader(body(moderator.get(world.url("audit-export"))).splitlines()))
    assert (latest["actorType"], latest["actorName"]) == ("operator", "moderator")


def test_handing_over_to_a_player_banned_from_the_game_warns(world, moderator):
    assert "banned from the game" not in moderator.read("member-owner", world.member)
    world.api.post("/v1/bans", {"userId": "ada"}).ok()
    assert "banned from the game" in moderator.read("member-owner", world.member)
    moderator.send("group-owner", world.group, user_id="ada")
    assert "ada now owns Otters. This player is banned" in moderator.read("members", world.group)


def test_a_relationship_with_a_deleted_group_is_cleared_in_the_console_alone(world, owner):
    path = f"{world.path}/relationships"
    world.api.delete(f"/v1/groups/{world.parent}").ok()
    assert world.api.delete(f"{path}/{world.parent}").status == 404
    assert "League Deleted" in owner.read("relationships", world.group)
    assert world.url("relationship-clear") in owner.get(world.url("relationships")).content.decode()
    owner.send("relationship-clear", world.relationship, mutual="on")
    assert world.api.get(path).ok() == []


def test_a_restore_that_the_policy_undoes_says_so(world, moderator):
    world.api.put("/v1/kinds/guild", {"disbandWhenEmpty": True}).ok()
    moderator.send("group-restore", world.deleted)
    assert "has deleted it again" in moderator.read("members", world.deleted)


def test_a_void_invitation_is_not_shown_as_open(world, moderator):
    world.api.put(f"{world.path}/owner", {"userId": "ada"}).ok()
    ada = world.api.acting_as("ada")
    ada.invitation(world.group, targetUserId="tam")
    assert "tam" in moderator.read("invitations", world.group)
    ada.post(f"{world.path}/leave").ok()
    assert "tam" not in moderator.read("invitations", world.group)
    assert "Void" in moderator.read("invitations", world.group, show="all")
