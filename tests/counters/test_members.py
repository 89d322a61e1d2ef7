import json

from counters.models import MemberCounter
from groups.services import purging
from tests.counters.support import add, describe, feed, path_of, reset, values


def test_a_member_has_places_of_their_own_which_survive_leaving(api, group):
    member, full = api.member(group, "ada"), {f"c{number}": 1 for number in range(64)}
    api.member(group, "bo")
    add(api, group, **full).ok()
    assert add(api, group, "ada", **full).ok() == {"counters": full}
    assert (add(api, group, "ada", more=1).status, values(api, group, "bo")) == (400, {})
    (event,) = feed(api, "member.counters.changed")
    assert (event["userId"], event["memberId"], event["add"]) == ("ada", member["id"], full)
    assert (api.audit(group)[-1]["action"], api.audit(group)[-1]["targetId"]) == (event["type"], "ada")

    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    assert add(api, group, "ada", c0=1).status == api.get(path_of(group, "ada")).status == 404
    assert api.every(f"/v1/groups/{group}/rankings/c0") == []
    api.post(f"/v1/groups/{group}/join", {"userId": "ada"}).ok()
    assert values(api, group, "ada") == full


def test_they_are_exported_and_erased(api, group):
    describe(api, "xp")
    for user in ("ada-lovelace", "bo"):
        api.member(group, user)
        api.post(
            path_of(group, user), {"add": {"xp": 3}, "set": {"reason": 1}, "memo": f"{user}'s gift"}
        ).ok()
    api.post(path_of(group), {"add": {"xp": 1}, "memo": "from ada-lovelace"}).ok()
    ended = reset(api, "xp")
    assert api.get("/v1/users/ada-lovelace/export").ok()["counters"] == [
        {"groupId": group, "counter": "reason", "periodId": None, "value": 1},
        {"groupId": group, "counter": "xp", "periodId": ended["id"], "value": 3},
    ]
    api.delete("/v1/users/ada-lovelace").ok()
    assert {row.member.user_id for row in MemberCounter.objects.all()} == {"bo"}
    assert "lovelace" not in json.dumps([api.audit(group), feed(api, "*")])
    changes = [(event["set"], event["memo"]) for event in feed(api, "member.counters.changed")]
    assert changes == [({"reason": 1}, None), ({"reason": 1}, "bo's gift")]


def test_a_group_with_many_is_purged_in_the_background(api, group, monkeypatch):
    monkeypatch.setattr(purging, "BATCH_SIZE", 5)
    api.member(group, "ada")
    add(api, group, "ada", **dict.fromkeys("abcdef", 1)).ok()
    api.delete(f"/v1/groups/{group}?hard=true").ok()
    assert MemberCounter.objects.count() == 6 and api.get("/v1/users/ada/export").ok()["counters"] == []
    purging.purge_gone_groups()
    assert not MemberCounter.objects.exists()
