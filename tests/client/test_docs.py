"""The manual's pages for game developers name all that there is, and their Python runs."""

import re

from audit.entries.actions import AuditAction
from groups.api.urls import urlpatterns
from junjo import errors
from junjo_client import Junjo
from junjo_client._binding import Resource
from tests.support.servers import ROOT

CLIENT_PAGE = (ROOT / "docs" / "client.md").read_text()
API_PAGE = (ROOT / "docs" / "game-api.md").read_text()


def test_the_client_page_names_every_method(server, game):
    with Junjo(game.token, server.url) as junjo:
        resources = {name: value for name, value in vars(junjo).items() if isinstance(value, Resource)}
    for name, resource in resources.items():
        row = re.search(rf"^\| `{name}` \|(.*)", CLIENT_PAGE, re.MULTILINE)[1]
        assert set(re.findall(r"`(\w+)[(`]", row)) == {m for m in dir(resource) if not m.startswith("_")}


def test_the_client_pages_examples_run(monkeypatch, capsys, portal, server, game):
    monkeypatch.setenv("JUNJO_API_KEY", game.token)
    monkeypatch.setenv("JUNJO_BASE_URL", server.url)
    page = {}
    for example in re.findall(r"```python\n(.*?)```", CLIENT_PAGE, re.DOTALL):
        exec(example, page)
    page["junjo"].close()
    portal.call(page["show_members"], page["guild"].id)
    printed = capsys.readouterr().out
    assert printed.startswith("Ada may kick\n")
    assert printed.endswith("Night Otters\nada\n")


def test_the_api_page_names_every_route_and_no_other():
    def shape(verb, path):
        return verb.upper(), re.sub(r"\{\w+\}|<\w+>", "*", path.removeprefix("/v1"))

    served = {
        shape(verb, f"/{p.pattern}") for p in urlpatterns for verb in p.callback.actions if verb != "head"
    }
    named = {shape(*found) for found in re.findall(r"`(GET|POST|PUT|PATCH|DELETE) ([^`?]+)", API_PAGE)}
    assert named == served | {("GET", "/events"), ("GET", "/events/*")}


def test_the_api_page_names_every_action_and_error_code():
    codes = {kind.code for kind in vars(errors).values() if hasattr(kind, "code")} - {"invalid_admin_token"}
    assert [name for name in (*AuditAction.values, *codes) if f"`{name}`" not in API_PAGE] == []
