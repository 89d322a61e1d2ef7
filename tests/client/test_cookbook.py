from tests.support.manual import run_recipes
from tests.support.servers import ROOT

PAGE = (ROOT / "docs" / "guild-rules.md").read_text()


def test_each_recipe_prints_what_its_comments_say(monkeypatch, capsys, server, game):
    monkeypatch.setenv("JUNJO_API_KEY", game.token)
    monkeypatch.setenv("JUNJO_BASE_URL", server.url)
    assert run_recipes(PAGE, capsys) == 5


def test_so_does_the_clan_finder(monkeypatch, capsys, server, game):
    monkeypatch.setenv("JUNJO_API_KEY", game.token)
    monkeypatch.setenv("JUNJO_BASE_URL", server.url)
    assert run_recipes((ROOT / "docs" / "finder.md").read_text(), capsys) == 2
