from groups.models import PermissionKey
from tests.support.database import events_of


def test_names_are_unique_in_a_group(api, group):
    api.role(group, "Scout")
    other = api.role(group, "scout")
    assert api.post(f"/v1/groups/{group}/roles", {"name": "Scout", "priority": 2}).error == (
        409,
        "role_name_taken",
    )
    assert api.patch(f"/v1/roles/{other}", {"name": "Scout"}).error == (409, "role_name_taken")
    assert api.patch(f"/v1/roles/{other}", {"name": "scout", "color": "#AABB00"}).status == 200
    assert api.audit(group)[-1]["payload"] == {"before": {"color": None}, "after": {"color": "#AABB00"}}


def test_a_role_cannot_be_deleted_while_even_a_former_member_holds_it(api, group):
    role = api.role(group)
    api.member(group, "ada", role)
    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    assert api.delete(f"/v1/roles/{role}").error == (409, "role_has_members")
    api.delete(f"/v1/groups/{group}/members/ada/roles/{role}", {"actorUserId": "mod"}).ok()
    assert api.delete(f"/v1/roles/{role}").status == 204
    changed, deleted = events_of(group)[-2:]
    assert (changed["removed"], changed["actorUserId"], deleted["roleId"]) == ([role], "mod", role)


def test_grants_are_sorted_recorded_once_and_stay_in_the_catalog(api, group):
    role = api.role(group, "Scout", "b", "a", "B", "a")
    assert api.get(f"/v1/roles/{role}").ok()["permissions"] == ["B", "a", "b"]
    for _ in range(2):
        assert api.delete(f"/v1/roles/{role}/permissions/a").ok()["permissions"] == ["B", "b"]
    assert api.actions(group)[2:] == ["permission.granted"] * 3 + ["permission.revoked"]
    assert PermissionKey.objects.count() == 3


def test_only_a_role_of_the_group_can_be_assigned(api, outsider, group):
    api.member(group, "ada")
    path = f"/v1/groups/{group}/members/ada/roles"
    assert api.post(f"{path}/{api.role(api.group())}").error == (400, "role_group_mismatch")
    assert api.post(f"{path}/{outsider.role(outsider.group())}").error == (404, "not_found")


def test_deleting_the_default_role_clears_it(api, group):
    path, default, other = f"/v1/groups/{group}", api.role(group), api.role(group, "Other")
    version = api.patch(path, {"defaultRoleId": default}).ok()["version"]
    api.delete(f"/v1/roles/{other}").ok()
    assert api.get(path).ok()["defaultRoleId"] == default
    api.delete(f"/v1/roles/{default}").ok()
    cleared, entry = api.get(path).ok(), api.audit(group)[-1]
    assert (cleared["defaultRoleId"], cleared["version"]) == (None, version + 1)
    assert entry["action"] == "group.updated"
    assert entry["payload"] == {"before": {"defaultRoleId": default}, "after": {"defaultRoleId": None}}
