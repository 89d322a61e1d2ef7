"""Groups, and every tab of one."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.exhaustive


def test_a_group_is_created_found_edited_deleted_and_restored(console, game):
    game.group(name="Badgers")
    console.visit(f"games/{game.game_id}/groups/")
    console.open("New group", {"Name": "Otters", "Kind": "crew", "Member cap": "5", "Metadata": "{oops"})
    console.submit()
    expect(console.dialog.get_by_role("alert")).to_contain_text("Must be valid JSON")
    expect(console.dialog.get_by_label("Name")).to_have_value("Otters")
    expect(console.dialog.get_by_label("Metadata")).to_be_focused()
    console.fill(console.dialog, {"Metadata": '{"lines": "a\\nb"}'})
    console.finish()
    path = f"/v1/groups/{game.get('/v1/groups?q=otters').ok()['items'][0]['id']}"

    console.open("Edit", {"Member cap": "", "Takes join requests": True})
    game.patch(path, {"metadata": {"level": 2}}).ok()
    console.finish()
    group = game.get(path).ok()
    assert (group["maxMembers"], group["acceptsRequests"], group["metadata"]) == (None, True, {"level": 2})

    console.open("Delete")
    console.page.keyboard.press("Enter")  # The focus is on Cancel.
    expect(console.dialog).to_be_hidden()
    assert game.get(path).status == 200
    console.do("Delete")
    assert game.get(path).status == 404
    console.follow("Groups")
    console.filter({"Show": "Deleted", "Search": "ott"})
    assert "show=deleted" in console.page.url
    console.do("Restore Otters")
    assert game.get(path).status == 200


def test_members_are_added_given_roles_noted_overridden_kicked_and_banned(console, game):
    group = game.group()
    role, ada = game.role(group, "Scout", "map.read"), f"/v1/groups/{group}/members/a%2Fda"
    console.visit(f"groups/{group}/")
    console.do("Add member", {"User id": "a/da"})
    console.do("Assign role a/da", {"Role": "Scout"})
    expect(console.row("a/da")).to_contain_text("Scout")
    assert game.get(ada).ok()["roles"] == [role]

    console.follow("a/da")
    console.do("Edit notes and metadata", {"Private note": "Two\nlines", "Metadata": '{"level": 3}'})
    member = game.get(ada).ok()
    assert (member["notesPrivate"], member["metadata"]) == ("Two\nlines", {"level": 3})
    console.do("Set override", {"Permission key": "map.read", "Deny": True})
    expect(console.page.get_by_role("region", name="Effective permissions")).to_contain_text("Denied")
    assert game.check("a/da", group, "map.read") == {"allowed": False, "source": "override"}
    console.do("Clear map.read")
    console.do("Remove role")
    assert game.check("a/da", group, "map.read") == {"allowed": False, "source": "default"}

    console.do("Kick", {"Reason": "Idle"})
    assert game.audit(group)[-1]["payload"]["reason"] == "Idle"
    console.do("Ban")
    console.follow("Otters")
    console.filter({"Status": "Banned", "Search": "A/D"})
    assert game.get(ada).ok()["status"] == "banned"
    console.do("Lift ban a/da")
    assert game.get(ada).ok()["status"] == "left"


def test_players_are_invited_by_id_code_link_and_list(console, game):
    def switch_to(way):
        console.dialog.get_by_role("link", name=way).click()
        expect(console.dialog.get_by_role("link", name=way)).to_have_attribute("aria-current", "page")

    def invite(way, fields, what):
        console.open("Invite")
        if way:
            switch_to(way)
        console.fill(console.dialog, fields)
        console.submit()
        shown = console.shown(what)
        console.done()
        return shown

    group = game.group(visibility="secret")
    role = game.role(group, "Scout")
    console.visit(f"games/{game.game_id}/")
    console.do("Set invite link", {"URL template": "otters://join?code={code}"})
    console.visit(f"groups/{group}/invitations/")

    code = invite(None, {"User id": "ada", "Role": "Scout"}, "code")
    assert game.post(f"/v1/invitations/{code}/accept", {"userId": "ada"}).ok()["roles"] == [role]
    code = invite("By code", {"Number of uses": "3"}, "code")
    game.post(f"/v1/invitations/{code}/accept", {"userId": "bob"}).ok()
    link = invite("By link", {"Expires after": "Never"}, "link")
    assert game.get(f"/v1/invitations/{link.removeprefix('otters://join?code=')}").ok()["expiresAt"] is None
    expect(console.row(code)).to_contain_text("1 / 3")
    console.do(f"Revoke {code}")
    assert game.get(f"/v1/invitations/{code}").status == 404

    console.open("From a list")
    sheet = {"name": "ids.csv", "mimeType": "text/csv", "buffer": "zoë\r\nada\r\n".encode("cp1252")}
    console.dialog.get_by_label("Or choose a file").set_input_files(sheet)
    console.submit()
    expect(console.dialog.get_by_role("alert")).to_contain_text("choose its encoding below")
    console.fill(console.dialog, {"Encoding": "Western European (Windows-1252)"})
    console.submit()
    expect(console.dialog).to_contain_text("1 invited, 1 skipped, 0 refused")
    assert game.get(f"/v1/groups/{group}/invitations").ok()["items"][0]["targetUserId"] == "zoë"


def test_join_requests_are_approved_and_rejected(console, game):
    group = game.group(acceptsRequests=True)
    for user in ("ada", "bob"):
        game.post(f"/v1/groups/{group}/join-requests", {"userId": user, "message": "Please"}).ok()
    console.visit(f"groups/{group}/requests/")
    console.do("Approve ada")
    console.do("Reject bob", {"Reason": "Next season"})
    (rejected,) = game.get(f"/v1/groups/{group}/join-requests?status=rejected").ok()["items"]
    assert (rejected["userId"], rejected["reason"]) == ("bob", "Next season")
    console.follow("Members")
    console.follow("ada")
    expect(console.main).to_contain_text("By a join request")


def test_roles_are_made_and_their_permissions_toggled_in_place(console, game):
    group = game.group()
    game.role(group, "Cook")
    console.visit(f"groups/{group}/roles/")
    console.do("New role", {"Name": "Scout", "Priority": "5", "Colour": "#10b981"})
    console.do("Edit Scout", {"Name": "Ranger"})
    console.do("Delete Cook")
    (role,) = game.get(f"/v1/groups/{group}/roles").ok()
    assert (role["name"], role["priority"], role["color"]) == ("Ranger", 5, "#10b981")

    console.follow("Permissions")
    console.do("Add key", {"Permission key": "map/read & more"})
    switch = console.main.get_by_role("switch", name="Ranger: map/read & more")
    switch.focus()
    for permissions in ([], ["map/read & more"]):
        console.page.keyboard.press("Space")
        expect(switch).to_be_checked(checked=bool(permissions))
        expect(switch).to_be_focused()
        assert game.get(f"/v1/roles/{role['id']}").ok()["permissions"] == permissions


def test_relationships_and_sub_groups_are_set_by_name(console, game):
    group, other = game.group(), game.group(name="Badgers")
    console.visit(f"groups/{group}/relationships/")
    console.open("Set relationship", {"Other group": "bad"})
    expect(console.dialog.locator("datalist option")).to_have_count(1)
    expect(console.dialog.locator("datalist option")).to_have_attribute("value", "Badgers")
    console.fill(console.dialog, {"Other group": "Badgers", "Type": "ally", "Mutual": True})
    console.finish()
    console.do("Edit Badgers", {"Type": "rival"})
    assert game.get(f"/v1/groups/{group}/relationships/{other}").ok()["type"] == "rival"
    console.do("Clear Badgers", {"Both ways": False})
    assert game.get(f"/v1/groups/{group}/relationships").ok() == []
    assert game.get(f"/v1/groups/{other}/relationships/{group}").ok()["type"] == "rival"

    console.follow("Sub-groups")
    console.do("Add sub-group", {"Group": "Badgers"})
    assert game.get(f"/v1/groups/{other}").ok()["parentGroupId"] == group
    console.do("Detach Badgers")
    console.do("Set parent", {"Group": other})
    assert game.get(f"/v1/groups/{group}").ok()["parentGroupId"] == other


def test_an_oversize_upload_is_refused_beside_the_form(console, game):
    console.visit(f"groups/{game.group()}/invitations/")
    console.open("From a list")
    sheet = {"name": "ids.csv", "mimeType": "text/csv", "buffer": b"x" * 1_100_000}
    console.dialog.get_by_label("Or choose a file").set_input_files(sheet)
    console.submit()
    expect(console.dialog.get_by_role("alert")).to_contain_text("must be at most")
    expect(console.dialog.get_by_label("Or choose a file")).to_be_visible()
    # The browser notes every refused request.
    console.complaints[:] = [line for line in console.complaints if "413" not in line]
