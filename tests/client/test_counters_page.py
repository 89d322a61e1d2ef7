import re

from counters.api.urls import urlpatterns
from tests.support.manual import run_recipes
from tests.support.servers import ROOT

PAGE = (ROOT / "docs" / "counters.md").read_text()


def test_each_recipe_prints_what_its_comments_say(monkeypatch, capsys, server, game):
    monkeypatch.setenv("JUNJO_API_KEY", game.token)
    monkeypatch.setenv("JUNJO_BASE_URL", server.url)
    assert run_recipes(PAGE, capsys) == 5


def test_it_names_every_route_and_no_other():
    def shape(verb, path):
        return verb.upper(), re.sub(r"\{\w+\}|<\w+>", "*", path)

    served = {
        shape(verb, str(p.pattern)) for p in urlpatterns for verb in p.callback.actions if verb != "head"
    }
    assert {shape(*found) for found in re.findall(r"`(GET|POST|PUT|DELETE) /v1/([^`]+)", PAGE)} == served
