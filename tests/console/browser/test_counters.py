import pytest
from playwright.sync_api import expect

from tests.counters.support import add, values

pytestmark = pytest.mark.exhaustive


def test_a_season_is_described_ended_and_looked_back_on(console, game):
    group = game.group(creatorUserId="ada")
    add(game, group, trophies=31, glod=2).ok()
    add(game, group, "ada", trophies=12).ok()
    console.visit(f"games/{game.game_id}/counters/")
    console.do("Remove a counter", {"Counter": "glod", "Type its name to confirm": "glod"})
    console.open("Describe a counter", {"Counter": "Trophies ", "Visible to": "Every player"})
    console.submit()
    console.dialog.get_by_role("button", name="trophies", exact=True).click()
    console.finish()

    console.open("End the period")
    expect(console.dialog).to_contain_text("1 group and 1 member start again")
    console.finish()
    assert values(game, group) == {}
    console.follow("Ranking of period 1")
    expect(console.row("Otters")).to_contain_text("31")

    console.follow("Otters")
    console.main.get_by_label("Period", exact=True).select_option(index=1)
    console.filter({})
    expect(console.row("ada")).to_contain_text("12")
