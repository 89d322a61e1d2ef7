"""A game's config, and a player's friends and blocks."""

from playwright.sync_api import expect

from tests.friends.support import Social


def test_the_config_is_edited_and_a_players_friends_are_found(console, game, server):
    console.visit(f"games/{game.game_id}/")
    console.follow("Friends config")
    console.do("Edit", {"Requests must be accepted": False, "Friends per player": "40", "Public": True})
    friends = server.admin.get(f"/v1/admin/games/{game.game_id}/config").ok()["config"]["friends"]
    assert (friends["requestsRequired"], friends["maxFriends"], friends["enabled"]) == (False, 40, True)
    expect(console.main).to_contain_text("Private, Friends only, Public")

    Social(game).ask("popular-ada", "bo").ok()
    Social(game).block("popular-ada", "mal").ok()
    console.visit("players/?q=popular-ada")
    console.follow("popular-ada")
    console.follow("Friends and blocks")
    expect(console.main.get_by_role("listitem").filter(has_text="mal")).to_contain_text(
        "Blocked by this player"
    )
    console.follow("bo")
    expect(console.main.get_by_role("link", name="popular-ada")).to_be_visible()
