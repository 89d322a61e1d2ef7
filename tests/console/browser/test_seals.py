from playwright.sync_api import expect


def test_a_game_is_given_a_retention_period(console, game):
    console.visit(f"games/{game.game_id}/seals/")
    expect(console.main).to_contain_text("For ever")
    console.do("Change", {"Days to keep entries": "90"})
    expect(console.main).to_contain_text("For 90 days")
