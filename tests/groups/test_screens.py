"""What a guild screen reads, and edits that must not overwrite each other."""

import random

import pytest

from tests.support.database import count_queries
from tests.support.games import read_only
from tests.support.guilds import Guild, from_now


def test_a_version_rises_only_with_the_things_own_fields(api, group):
    path = f"/v1/groups/{group}"
    api.member(group, "ada")
    for target, change in (path, {"name": "Voles"}), (f"{path}/members/ada", {"metadata": {"a": 1}}):
        assert api.patch(target, change | {"ifVersion": 1}).ok()["version"] == 2
        assert api.patch(target, change | {"ifVersion": 1}).error == (409, "version_conflict")
        assert api.patch(target, change).ok()["version"] == 2
    api.post(f"{path}/members/ada/roles/{api.role(group)}").ok()
    api.post(f"{path}/counters", {"add": {"xp": 1}}).ok()
    assert (api.get(path).ok()["version"], api.post(f"{path}/members/ada/kick").ok()["version"]) == (2, 2)


def test_a_players_lists_hold_only_what_they_can_act_on(api, travel):
    kept = [api.group(acceptsRequests=True, kind=kind) for kind in ("guild", "party", "guild")]
    deleted, over = api.group(acceptsRequests=True), api.group(acceptsRequests=True)
    for group in (*kept, deleted, over):
        api.member(group, "member")
        api.post(f"/v1/groups/{group}/join-requests", {"userId": "asker"}).ok()
        api.invitation(group, targetUserId="guest", expiresIn="1h" if group == over else "1d")
    role = api.role(over)
    api.invitation(over, targetUserId="guest", roleId=role)
    api.delete(f"/v1/roles/{role}").ok()
    api.post(f"/v1/groups/{over}/leave", {"userId": "member"}).ok()
    api.member(over, "asker")
    api.delete(f"/v1/groups/{deleted}").ok()
    travel(hours=2)
    for path in ("member/groups", "guest/invitations", "asker/join-requests"):
        assert [item["group"]["id"] for item in api.every(f"/v1/users/{path}", limit=2)] == kept[::-1]
        assert count_queries(lambda path=path: api.get(f"/v1/users/{path}").ok()) == 2
        assert api.get(f"/v1/users/nobody/{path.partition('/')[2]}").ok() == {"items": [], "nextCursor": None}
    assert [item["member"]["groupId"] for item in api.every("/v1/users/member/groups?kind=party")] == [
        kept[1]
    ]
    assert {item["invitation"]["code"] for item in read_only(api).every("/v1/users/guest/invitations")} == {
        None
    }


def test_a_roster_by_rank_and_by_role(api):
    guild = Guild(api)
    api.put(f"{guild.path}/owner", {"userId": "veteran"}).ok()
    api.delete(f"{guild.of('veteran')}/roles/{guild.roles['Leader']}").ok()
    api.delete(f"{guild.of('recruit')}/roles/{guild.roles['Recruit']}").ok()
    api.post(f"{guild.of('peer')}/kick").ok()

    def listed(query):
        return [member["userId"] for member in api.every(f"{guild.path}/members?{query}", limit=1)]

    assert listed("sort=rank") == ["veteran", "officer", "owner", "recruit"]
    assert listed(f"roleId={guild.roles['Officer']}") == ["officer"]
    assert listed(f"roleId={guild.roles['Officer']}&status=active,kicked") == ["peer", "officer"]
    assert listed("roleId=nothing") == []
    assert count_queries(lambda: api.get(f"{guild.path}/members?sort=rank&permission=chat").ok()) == 4
    for bad in ("sort=name", "permission=", "roleId=", "sort=rank&cursor=x"):
        assert api.get(f"{guild.path}/members?{bad}").status == 400


@pytest.mark.parametrize("seed", range(2))
def test_the_member_list_of_a_permission_agrees_with_a_check(api, travel, seed):
    chance, guild = random.Random(seed), Guild(api)
    players, keys = ["owner", "officer", "peer", "veteran", "recruit"], ["chat", "vault", "other"]
    for _ in range(25):
        who, until = guild.of(chance.choice(players)), chance.choice([None, from_now(minutes=3)])
        part = chance.choice(
            [f"roles/{chance.choice(list(guild.roles.values()))}", f"permissions/{chance.choice(keys)}"] * 5
            + ["kick"]
        )
        api.request(
            chance.choice(["POST", "POST", "DELETE"]),
            f"{who}/{part}",
            {"grant": chance.random() < 0.5, "expiresAt": until},
        )
        travel(minutes=1)
        key = chance.choice(keys)
        listed = api.every(f"{guild.path}/members?permission={key}&status=active,kicked", limit=2)
        assert {one["userId"] for one in listed} == {
            one for one in players if api.check(one, guild.id, key)["allowed"]
        }
