"""Seeded walks through random writes, in which what must hold is checked after each."""

import random

import pytest

from groups.models import Group, Member
from groups.queries.checks import Question, check
from groups.rules.authority import NO_RANK, rank_of
from junjo import clock
from tests.support.guilds import RIGHTS, Guild, from_now

pytestmark = pytest.mark.thorough

PLAYERS = ["owner", "officer", "peer", "veteran", "recruit", "new"]
KEYS = [*RIGHTS, "chat", "map", "vault"]
FAR = clock.now().replace(year=9000)


def random_write(chance, guild):
    who, key = guild.of(chance.choice(PLAYERS)), chance.choice(KEYS)
    role = chance.choice([role["id"] for role in guild.api.get(f"{guild.path}/roles").ok()])
    priority, until = (
        chance.choice([0, 19, 20, 49, 50, 51, 200]),
        chance.choice([None, from_now(days=1), from_now(days=2)]),
    )
    return chance.choice(
        [
            ("POST", f"{who}/roles/{role}", {"expiresAt": until}),
            ("POST", f"{who}/roles/{role}", {"expiresAt": until}),
            ("DELETE", f"{who}/roles/{role}"),
            ("POST", f"{who}/permissions/{key}", {"grant": True, "expiresAt": until}),
            ("POST", f"{who}/permissions/{key}", {"grant": False, "expiresAt": until}),
            ("DELETE", f"{who}/permissions/{key}"),
            ("POST", f"{guild.path}/roles", {"name": str(chance.random()), "priority": priority}),
            ("PATCH", f"/v1/roles/{role}", {"priority": priority}),
            ("POST", f"/v1/roles/{role}/permissions", {"permission": key}),
            ("DELETE", f"/v1/roles/{role}/permissions/{key}"),
            ("PATCH", guild.path, {"defaultRoleId": role}),
            ("POST", f"{guild.path}/invitations", {"roleId": role}),
            ("POST", f"{who}/kick"),
            ("POST", f"{who}/ban"),
            ("DELETE", f"{who}/ban"),
            ("PUT", f"{guild.path}/owner", {"userId": chance.choice(PLAYERS)}),
        ]
    )


def powers(guild):
    """Each player's rank, their keys now, and their keys once all has run out."""
    group = Group.objects.get(id=guild.id)
    tops = dict(Member.objects.active().with_top_priority().values_list("user_id", "top_priority"))
    questions = [Question(player, guild.id, key) for player in PLAYERS for key in KEYS]
    now, later = (
        {
            one
            for one, verdict in zip(
                questions, check(group.game_id, questions, inherit=False, at=at), strict=True
            )
            if verdict["allowed"]
        }
        for at in (None, FAR)
    )
    ranks = {player: rank_of(group, player, tops.get(player)) for player in PLAYERS}
    return ranks, now, later


@pytest.mark.parametrize("seed", range(3))
def test_no_one_gains_a_rank_or_a_key_that_the_actor_did_not_have(api, seed):
    chance, guild, gains = random.Random(seed), Guild(api), 0
    for _ in range(120):
        if chance.random() < 0.15:  # The server stirs, and brings people back.
            api.request(*random_write(chance, guild))
            api.post(f"{guild.path}/members", {"userId": chance.choice(PLAYERS[:-1])})
        actor, call = chance.choice(PLAYERS), random_write(chance, guild)
        (ranks, now, later), owner = powers(guild), guild.owner
        response = api.acting_as(actor).request(*call)
        assert response.status < 500
        if response.status < 300 and "invitations" in call[1]:
            api.acting_as("new").post(f"/v1/invitations/{response.body['code']}/accept")
        new_ranks, new_now, new_later = powers(guild)
        if guild.owner != owner:
            assert actor == owner
            continue
        held = {one.permission for one in now & later if one.user_id == actor}
        gained = {one.permission for one in (new_now - now) | (new_later - later)}
        # A denial that is cut short lets a role's key through sooner, which takes that key too.
        assert gained <= held, (actor, call)
        raised = [rank for player, rank in new_ranks.items() if rank > ranks[player]]
        assert all(NO_RANK < rank < ranks[actor] for rank in raised), (actor, call)
        gains += bool(gained or raised)
    assert gains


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
