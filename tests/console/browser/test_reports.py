"""A moderator's morning: from the home page through the queue of reports."""

from playwright.sync_api import expect


def test_a_moderator_works_through_the_queue(moderator, game):
    game.put("/v1/kinds/guild", {"clients": {}, "channels": {"general": {}}}).ok()
    group = game.group(creatorUserId="ada")
    game.member(group, "mal")
    messages = f"/v1/groups/{group}/channels/general/messages"
    for author, text in ("ada", "Good evening"), ("mal", "<b>Go away</b>"), ("mal", "Buy coins"):
        message_id = game.acting_as(author).post(messages, {"text": text}).ok()["id"]
        game.acting_as("ada").post("/v1/reports", {"messageId": message_id, "category": "abuse"}).ok()

    moderator.visit()
    moderator.follow("3 reports are waiting")
    row = moderator.row("Buy coins")
    row.get_by_text("2 earlier messages").click()
    expect(row.get_by_text("<b>Go away</b>")).to_be_visible()
    row.get_by_role("link", name="Mute A message of mal").click()
    moderator.fill(moderator.dialog, {"How long": "7 days"})
    moderator.finish()
    assert game.get("/v1/mutes/mal").ok()["expiresAt"]
    assert [one["text"] for one in game.every(messages)] == ["<b>Go away</b>", "Good evening"]

    moderator.bulk("Dismiss", {"Note": "Banter"})
    expect(moderator.main).to_contain_text("No report is waiting")
