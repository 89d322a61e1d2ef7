"""An owner who stays away is replaced by the best-placed member who does not."""

import pytest

from groups.services import inactivity
from groups.services.inactivity import replace_inactive_owners
from players.models import Profile
from players.services import presence
from tests.support.guilds import Guild, set_policy


@pytest.fixture
def guild(api):
    return Guild(api, ownerInactiveAfter="30d")


def seen(api, *user_ids):
    for state in "online", "offline":
        api.post("/v1/presence", {state: user_ids}).ok()


def owner_after_the_check(guild):
    replace_inactive_owners()
    return guild.owner


def test_the_best_placed_of_those_who_were_seen_takes_over(api, guild, travel):
    seen(api, "owner", "officer")
    travel(days=29)
    seen(api, "peer", "veteran", "recruit")
    api.post("/v1/bans", {"userId": "peer"}).ok()
    assert owner_after_the_check(guild) == "owner"
    travel(days=2)
    assert owner_after_the_check(guild) == owner_after_the_check(guild) == "veteran"
    entry = api.audit(guild.id, "actions=group.owner.changed")[-1]
    assert entry["payload"] == {"before": "owner", "after": "veteran", "via": "inactivity"}
    assert entry["actor"] == {"type": "system", "name": "inactivity"}
    assert (guild.roles_of("owner"), guild.roles_of("veteran")) == ({"Recruit"}, {"Leader", "Veteran"})


def test_an_owner_stays_who_was_never_seen_or_has_no_heir(api, guild, travel):
    api.patch("/v1/users/owner/profile", {"displayName": "Olive"}).ok()
    travel(days=31)
    seen(api, "officer")
    assert owner_after_the_check(guild) == "owner"
    seen(api, "owner")
    travel(days=31)
    assert owner_after_the_check(guild) == "owner"


def test_one_long_connection_counts_as_being_seen(api, guild, travel):
    seen(api, "owner")
    presence.connect(api.game_id, presence.renew_lease(None), [Profile.objects.get().pk])
    travel(days=31)
    seen(api, "officer")
    assert owner_after_the_check(guild) == "owner"


def test_an_owner_who_returns_before_the_lock_is_taken_stays(api, guild, travel, monkeypatch):
    seen(api, "owner")
    travel(days=31)
    seen(api, "officer")
    replace = inactivity._replace_owner
    monkeypatch.setattr(inactivity, "_replace_owner", lambda group: (seen(api, "owner"), replace(group)))
    assert owner_after_the_check(guild) == "owner"


def test_every_live_group_of_the_kind_is_checked_and_no_other(api, outsider, travel, monkeypatch):
    monkeypatch.setattr(inactivity, "GROUPS_AT_A_TIME", 2)
    set_policy(api, owned=True, ownerInactiveAfter="1d")
    set_policy(api, "party", owned=True)
    set_policy(outsider, owned=True)
    groups = [(api, "guild")] * 4 + [(api, "party"), (outsider, "guild")]
    groups = [(game, game.group(kind=kind, creatorUserId="ada")) for game, kind in groups]
    for game, group in groups:
        game.member(group, "bo")
        seen(game, "ada")
    api.delete(f"/v1/groups/{groups[0][1]}").ok()
    travel(days=2)
    for game in api, outsider:
        seen(game, "bo")
    replace_inactive_owners()
    api.post(f"/v1/groups/{groups[0][1]}/restore").ok()
    owners = [game.get(f"/v1/groups/{group}").ok()["ownerUserId"] for game, group in groups]
    assert owners == ["ada", "bo", "bo", "bo", "ada", "ada"]


def test_a_policy_keeps_the_field_until_it_is_null(api, guild):
    assert set_policy(api, owned=True)["ownerInactiveAfter"] == "30d"
    assert set_policy(api, ownerInactiveAfter=None)["ownerInactiveAfter"] is None
    assert "ownerInactiveAfter" in api.put("/v1/kinds/guild", {"ownerInactiveAfter": "a month"}).message
