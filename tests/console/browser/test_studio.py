"""A studio's own app, installed by JUNJO_EXTRA_APPS."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.exhaustive


def test_a_plainly_registered_model_is_added_listed_and_deleted_by_an_owner(console, moderator, server):
    console.visit()
    console.follow("Seasons", console.main)
    assert console.page.url.endswith("/console/studio/season/")
    console.follow("Add season")
    console.main.get_by_label("Name").fill("Winter")
    console.press("Save", console.main)
    expect(console.row("Winter")).to_be_visible()

    expect(moderator.page.get_by_role("link", name="Seasons")).to_have_count(0)
    for path in ("studio/season/", "studio/season/add/"):
        assert moderator.page.request.get(f"{server.url}/console/{path}").status == 403

    console.choose_action("Delete selected seasons", in_dialog=False)
    with console.page.expect_navigation():
        console.main.get_by_role("button", name="Yes").click()
    expect(console.main).to_contain_text("Nothing here yet")
    logged = server.admin.get("/api/audit-logs?targetType=studio.season").ok()["logs"]
    assert [entry["action"] for entry in logged] == ["record.delete", "record.create"]


def test_a_studios_form_picks_one_of_junjos_groups(console, server):
    game = server.new_game("With prizes")
    group = game.group(name="Champions")
    console.visit("studio/prize/add/")
    console.main.get_by_label("Name").fill("Cup")
    console.main.locator("select[name=game]").select_option(label="With prizes")
    with console.page.expect_popup() as opened:
        console.main.locator("#lookup_id_winner").click()
    opened.value.wait_for_load_state()
    opened.value.get_by_role("link", name="Champions").click(no_wait_after=True)
    expect(console.main.get_by_label("Winner")).to_have_value(group)
    console.press("Save", console.main)
    console.main.locator("summary").click()
    console.follow("No")
    console.filter({"Search": "cup"})
    assert "is_paid__exact=0" in console.page.url
    expect(console.row("Cup")).to_contain_text("With prizes")
