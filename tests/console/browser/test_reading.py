"""The feed, players, the audit log, the tester and the charts; themes, keys and small screens."""

import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.exhaustive

MARKUP = '<img src=x onerror="alert(1)">'


def test_the_home_feed_follows_the_games_by_itself(console, game):
    console.visit()
    group = game.group(name=MARKUP)
    game.member(group, "ada")
    expect(console.main).to_contain_text(f"ada joined {MARKUP}")
    game.delete(f"/v1/groups/{group}").ok()
    expect(console.main).to_contain_text(f"ada joined {MARKUP} Deleted")


def test_a_player_is_found_exported_and_erased(console, game):
    group = game.group()
    game.member(group, "grace")
    game.post("/v1/bans", {"userId": "grace", "reason": "Bots"}).ok()
    console.visit("players/")
    console.filter({"Search": "grac"})
    console.follow("grace")
    for words in ("Banned from the game for good: Bots", "The whole game", "grace joined Otters"):
        expect(console.main).to_contain_text(words)
    exported = json.loads(console.download("Export data"))
    assert exported["memberships"] == game.get("/v1/users/grace/export").ok()["memberships"] != []
    console.do("Erase", {"Type the word erase to confirm": "erase"})
    expect(console.main).not_to_contain_text("grace")
    assert game.get("/v1/users/grace/export").ok()["memberships"] == []


def test_the_audit_log_is_filtered_shows_differences_and_is_exported(console, game):
    group = game.group()
    game.patch(f"/v1/groups/{group}", {"name": "=Minks"}).ok()
    console.visit(f"games/{game.game_id}/audit/")
    console.main.get_by_label("Actions", exact=True).click()
    console.filter({"group.updated": True})
    assert "actions=group.updated" in console.page.url
    expect(console.main.locator(".feed > li")).to_have_count(1)
    expect(console.main.locator("del, ins")).to_have_text(['"Otters"', '"=Minks"'])
    _, row = console.download("Export CSV").splitlines()
    assert '"\'=Minks"' in row
    assert game.audit(group)[-1]["id"] in row
    with console.page.expect_download() as started:
        console.main.get_by_role("button", name="Export Excel").click()
    _, cells = openpyxl.load_workbook(io.BytesIO(started.value.path().read_bytes())).active.values
    assert cells[1] == "=Minks"


def test_the_tester_agrees_with_the_api(console, game):
    parent, group = game.group(name="League"), game.group()
    game.put(f"/v1/groups/{group}/parent", {"parentGroupId": parent}).ok()
    game.member(parent, "ada", game.role(parent, "Chief", "rule"))
    console.visit(f"games/{game.game_id}/tester/")
    asking = {
        "User id": "ada",
        "Group": "Otters",
        "Permission key": "rule",
        "Also ask the parent groups": True,
    }
    console.filter(asking, "Check")
    assert game.check("ada", group, "rule", inherit=True)["viaGroupId"] == parent
    for words in ("Allowed", "Chief", "Inherited fromLeague"):
        expect(console.page.get_by_role("region", name="Answer")).to_contain_text(words)


def test_the_charts_draw_the_reports_with_names_as_text(console, server, game):
    group = game.group(name="</script><b>x")
    game.member(group, "ada", game.role(group, "<i>Scout</i>", "<b>map</b>"))
    game.member(group, "bob")
    game.post(f"/v1/groups/{group}/leave", {"userId": "bob"}).ok()
    console.visit(f"games/{game.game_id}/analytics/")
    console.follow("7 days")
    drawn = (
        "[...document.querySelectorAll('canvas:not([data-from])')].map(each => Chart.getChart(each)?.data)"
    )
    console.page.wait_for_function(f"() => {drawn}.every(Boolean)")
    growth, churn, roles, permissions = console.page.evaluate(f"JSON.parse(JSON.stringify({drawn}))")

    reports = f"/v1/admin/games/{game.game_id}/analytics"
    bins = server.admin.get(f"{reports}/group-churn").ok()["bins"]
    assert churn["datasets"][0]["data"] == [tenure["count"] for tenure in bins] == [1, 0, 0, 0, 0]
    assert (growth["datasets"][0]["label"], growth["datasets"][0]["data"][-1]) == ("</script><b>x", 1)
    assert (roles["labels"], permissions["labels"]) == (["<i>Scout</i>"], ["<b>map</b>"])
    activity = console.page.get_by_role("region", name="Activity")
    activity.get_by_text("Show the numbers").click()
    counted = sum(map(int, activity.get_by_role("cell").all_inner_texts()))
    assert counted == server.admin.get(f"{reports}/member-activity").ok()["totalEvents"]


def test_the_theme_follows_the_system_until_one_is_chosen(console):
    console.page.emulate_media(color_scheme="dark")
    console.visit()
    expect(console.page.locator("html")).to_have_css("color-scheme", "dark")
    console.page.get_by_role("button", name="Light").click()
    console.follow("Games")
    expect(console.page.locator("html")).to_have_css("color-scheme", "light")


def test_a_job_can_be_done_by_keyboard_alone(console, game):
    group, keyboard = game.group(), console.page.keyboard
    console.visit(f"groups/{group}/")
    keyboard.press("Tab")
    keyboard.press("Enter")  # Skip to the content.
    button = console.main.get_by_role("link", name="Add member")
    for _ in range(30):
        keyboard.press("Tab")
        if button.evaluate("button => button === document.activeElement"):
            break
    for key in ("Enter", "Escape"):
        keyboard.press(key)
        expect(console.dialog.get_by_label("User id") if key == "Enter" else button).to_be_focused()
    keyboard.press("Enter")
    expect(console.dialog.get_by_label("User id")).to_be_focused()
    keyboard.type("ada\n")
    expect(console.row("ada")).to_be_visible()
    assert game.get(f"/v1/groups/{group}/members/ada").ok()["status"] == "active"


def test_nothing_spills_off_a_phone_even_with_the_longest_names(console, server):
    game = server.new_game("G" * 200)
    group = game.group(name="W" * 120, kind="k" * 64)
    member = game.member(group, "u" * 255, game.role(group, "R" * 64, "p" * 128))["id"]
    console.page.set_viewport_size({"width": 360, "height": 740})
    of_game = [f"games/{game.game_id}/{page}" for page in ("", "groups/", "members/", "audit/", "analytics/")]
    of_group = [f"groups/{group}/{tab}" for tab in ("", "roles/", "permissions/")]
    for path in ["", "operations/", "games/", "players/", *of_game, *of_group, f"members/{member}/"]:
        console.visit(path)
        expect(console.main).to_be_visible()
        assert console.page.evaluate("document.documentElement.scrollWidth") <= 360, path
    console.page.get_by_role("button", name="Menu").click()
    console.follow("Bans")
    expect(console.main.get_by_role("heading")).to_have_text("Bans")
