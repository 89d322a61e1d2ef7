import re

from tests.support.servers import ROOT

PAGE = (ROOT / "docs" / "guild-rules.md").read_text()


def test_each_recipe_prints_what_its_comments_say(monkeypatch, capsys, server, game):
    monkeypatch.setenv("JUNJO_API_KEY", game.token)
    monkeypatch.setenv("JUNJO_BASE_URL", server.url)
    page, recipes = {}, re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    for recipe in recipes:
        exec(recipe, page)
        promised = re.findall(r"\)  # (.*)", recipe)
        assert capsys.readouterr().out.splitlines()[: len(promised)] == promised != []
    page["junjo"].close()
    assert len(recipes) == 7
