from groups.models import PermissionKey
from tests.support.database import events_of


def test_an_override_flips_both_ways_and_a_repeat_changes_nothing(api, group, travel):
    member = api.member(group, "ada")
    path = f"/v1/groups/{group}/members/ada/permissions/chat"
    times = []
    for grant in (True, True, False, False, True):
        travel(seconds=1)
        override = api.post(path, {"grant": grant}).ok()
        assert override["grant"] is grant
        assert api.check("ada", group, "chat") == {"allowed": grant, "source": "override"}
        times.append(override["setAt"])
    assert times[0] == times[1] < times[2] == times[3] < times[4]
    told = {"memberId": member["id"], "permission": "chat"}
    assert [entry["payload"] for entry in api.audit(group, "actions=permission.override.set")] == [
        told | {"grant": True},
        told | {"grant": False, "before": {"grant": True}},
        told | {"grant": True, "before": {"grant": False}},
    ]
    events = events_of(group, "permission.override.set")
    assert [event["override"]["grant"] for event in events] == [True, False, True]


def test_clearing_takes_one_override_of_one_member_and_leaves_the_key_in_the_catalog(api, group):
    path = f"/v1/groups/{group}/members/{{}}/permissions/{{}}".format
    for user_id, key in (("bo", "chat"), ("ada", "bank"), ("ada", "chat")):
        member = api.member(group, user_id)
        api.post(path(user_id, key), {"grant": True}).ok()
    assert [api.delete(path("ada", "chat")).status for _ in range(2)] == [204, 204]
    held = [api.check(user_id, group, key)["allowed"] for user_id, key in (("bo", "chat"), ("ada", "bank"))]
    assert (held, api.check("ada", group, "chat")["source"]) == ([True, True], "default")
    (entry,) = api.audit(group, "actions=permission.override.cleared")
    assert entry["payload"] == {"memberId": member["id"], "permission": "chat", "grant": True}
    (event,) = events_of(group, "permission.override.cleared")
    assert (event["userId"], event["override"]["permission"]) == ("ada", "chat")
    assert sorted(PermissionKey.objects.values_list("key", flat=True)) == ["bank", "chat"]
