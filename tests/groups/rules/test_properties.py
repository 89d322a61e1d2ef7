"""Seeded walks through random writes, in which what must hold is checked after each."""

import random

import pytest

from groups.models import Group
from tests.support.guilds import Guild

pytestmark = pytest.mark.thorough

PLAYERS = ["owner", "officer", "peer", "veteran", "recruit", "new"]


@pytest.mark.parametrize("seed", range(2))
def test_an_owned_group_with_members_has_one_active_owner(api, seed):
    chance, guild, owners = random.Random(seed), Guild(api), set()
    for _ in range(120):
        player = chance.choice(PLAYERS)
        call = chance.choice(
            [
                ("POST", f"{guild.path}/{chance.choice(['join', 'members', 'leave'])}", {"userId": player}),
                ("POST", f"{guild.of(player)}/{chance.choice(['kick', 'ban'])}"),
                ("DELETE", chance.choice([f"{guild.of(player)}/ban", f"/v1/users/{player}", guild.path])),
                ("POST", "/v1/bans", {"userId": player, "removeFromGroups": chance.random() < 0.5}),
                ("PUT", f"{guild.path}/owner", {"userId": player}),
                ("POST", f"{guild.path}/restore"),
            ]
        )
        assert api.request(*call).status < 500
        group = Group.objects.get()
        active = list(group.members.active().values_list("user_id", flat=True))
        assert group.owner_user_id in (active or [None]), call
        owners.add(group.owner_user_id)
    assert len(owners) > 2
