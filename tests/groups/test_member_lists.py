"""Pages by role, permission and rank, against a plain sort of everyone and the permission check itself."""

import random
from datetime import timedelta
from itertools import product
from urllib.parse import urlencode

import pytest

from games.models import Player
from groups.models import Grant, Group, Member, Override, Role, RoleAssignment
from groups.queries import member_lists
from groups.rules.authority import rank_of
from junjo import clock


def fill(group, dice):
    """Ties in rank and in time, former members, and roles and overrides that have run out."""
    now = clock.now()
    expiries = [None, None, now + timedelta(hours=1), now - timedelta(hours=1)]
    roles = Role.objects.bulk_create(
        Role(group=group, name=f"role {n}", priority=dice.randint(-4, 5), created_at=now) for n in range(12)
    )
    Grant.objects.bulk_create(Grant(role=role, permission="bank") for role in roles[1:4])
    for n in range(30):
        player = Player.objects.create(game_id=group.game_id, user_id=f"p{n}", junjo_user_id=f"p{n}")
        member = Member.objects.create(
            group=group,
            player=player,
            user_id=player.user_id,
            status=dice.choice(["active"] * 4 + ["left"]) if n else "active",
            joined_at=now - timedelta(days=dice.randint(1, 8)),
        )
        for role in {*dice.choices(roles, weights=range(12, 0, -1), k=dice.randint(0, 3))}:
            RoleAssignment.objects.create(
                member=member, role=role, expires_at=expiries[(n + role.priority) % 4]
            )
        if dice.random() < 0.4:
            terms = {"granted": dice.random() < 0.5, "expires_at": dice.choice(expiries)}
            Override.objects.create(member=member, permission="bank", set_at=now, **terms)
    return roles


@pytest.mark.parametrize(("few", "owner"), [(0, "p0"), (3, None), (20, "p0"), (1000, "p0"), (1001, None)])
def test_pages_hold_whom_a_check_allows_in_the_order_of_rank(api, group, monkeypatch, few, owner):
    monkeypatch.setattr(member_lists, "FEW", few)
    Group.objects.update(owner_user_id=owner, member_count=30)
    row = Group.objects.get()
    roles = fill(row, random.Random(few))
    everyone = list(row.members.with_role_ids().with_top_priority())
    allowed = member_lists.allowed_to(row, [member.user_id for member in everyone], "bank")
    assert 3 < len(allowed) < 25

    for sort, role, permission in product(["rank", None], [roles[0].id, None], ["bank", None]):
        asked = {"sort": sort, "roleId": role, "permission": permission, "status": "active,left"}
        expected = sorted(
            (rank_of(row, one.user_id, one.top_priority) if sort else 0, one.joined_at, one.id)
            for one in everyone
            if role in (None, *one.role_ids) and (not permission or one.user_id in allowed)
        )
        query = urlencode({name: value for name, value in asked.items() if value})
        listed = api.every(f"/v1/groups/{group}/members?{query}", limit=4)
        assert [member["id"] for member in listed] == [id_ for _, _, id_ in reversed(expected)], query


def test_bans_do_not_push_a_players_guild_off_their_list(api, monkeypatch):
    monkeypatch.setattr(member_lists, "MAX_MEMBERSHIPS_LISTED", 3)
    home, hostile = api.group(creatorUserId="ada"), [api.group() for _ in range(4)]
    for group in hostile:
        api.post(f"/v1/groups/{group}/members/ada/ban").ok()
    listed = [member["groupId"] for member in api.get("/v1/users/ada/members").ok()]
    assert listed == [hostile[3], hostile[2], home]


def test_large_responses_are_streamed_and_say_the_same(api, admin, group, monkeypatch):
    for one in group, api.group():
        for user_id in "ada", "bo", "cy":
            api.member(one, user_id, api.role(one, user_id))
            api.patch(f"/v1/groups/{one}/members/{user_id}", {"metadata": {"text": user_id * 50}}).ok()
    groups = f"/v1/admin/games/{api.game_id}/groups"
    asked = [(api, "/v1/users/ada/members"), (admin, groups), (admin, f"{groups}/{group}/members?offset=1")]
    whole = [client.get(path).ok() for client, path in asked]
    assert [len(whole[0]), len(whole[1]["items"]), len(whole[2]["items"])] == [2, 2, 2]

    monkeypatch.setattr("junjo.http.streaming.WHOLE_BYTES", 10)
    monkeypatch.setattr("junjo.db.batches.BATCH_BYTES", 10)
    assert [client.get(path).ok() for client, path in asked] == whole
