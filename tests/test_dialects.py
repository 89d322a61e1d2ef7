"""Every operation of the schema, sent as other languages send it, gives what a clean request gives."""

import gzip
import json
import re
from urllib.parse import parse_qsl, urlencode

import pytest

from junjo.server.methods import intended_method
from tests.support.client import Api
from tests.support.environment import ADMIN_TOKEN
from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone

pytestmark = [pytest.mark.thorough, pytest.mark.one_database, pytest.mark.exhaustive]

ROUTES = [route for route in all_routes() if route.path.startswith(("/v1/", "/api/"))]
ROBLOX_IDS = {
    "member": "4000000001",
    "outlaw": "4000000002",
    "applicant": "4000000003",
    "newcomer": "-4",
    "friend": "5",
}
# What the server makes afresh for each request: times, ids, codes and secrets.
FRESH = re.compile(r"[0-9-]{10}T[0-9:.]+Z|[0-9a-f-]{36}|[0-9a-f]{16,}|j[kp]_[\w.-]+|[\w-]{43,}")
# These hold the game's own names, or none at all.
OPAQUE = {"metadata", "details", "add", "rights"}


def pascal_case(name):
    return name[0].upper() + name[1:]


def snake_case(name):
    return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)


def each_field(value, change):
    """Apply `change(name, value)` to the fields of a body, at any depth."""
    if isinstance(value, list):
        return [each_field(item, change) for item in value]
    if not isinstance(value, dict):
        return value
    return dict(
        change(name, item if name in OPAQUE else each_field(item, change)) for name, item in value.items()
    )


class Dialect(Api):
    """Sends a route's sample, with some more fields, after `rewrite` has had its way with it."""

    def __init__(self, route, game, rewrite=None, *, body=None, query=None):
        is_admins = is_admin_route(route) or route.path.endswith("/purge")
        super().__init__(ADMIN_TOKEN if is_admins else game.api.token)
        self.route, self.game, self.rewrite, self.body, self.query = route, game, rewrite, body, query

    def request(self, method, path, body=None):
        path, _, query = path.partition("?")
        sent = {
            "method": method,
            "query": dict(parse_qsl(query)) | (self.query or {}),
            "body": body | self.body if self.body else body,
            "headers": {},
        }
        if self.rewrite:
            self.rewrite(sent)
        target = f"{path}?{urlencode(sent['query'])}"
        return super().request(
            sent["method"], target, sent["body"], raw=sent.get("raw"), headers=sent["headers"]
        )

    def send(self, method, path, content, headers):
        # The test client starts behind the ASGI app, which does this.
        environ = {f"HTTP_{name.upper().replace('-', '_')}": value for name, value in headers.items()}
        method = intended_method(environ | {"REQUEST_METHOD": method, "QUERY_STRING": ""})
        return super().send(method, path, content, headers)

    def result(self):
        with undone():
            response = self.route.send(self, self.game)
        known = set(self.game.ids.values())
        told = json.dumps(response.body, default=repr)
        return response.status, FRESH.sub(lambda found: found[0] if found[0] in known else "*", told)


def respelled(spell):
    def rewrite(sent):
        sent["query"] = {spell(name): value for name, value in sent["query"].items()}
        sent["body"] = each_field(sent["body"], lambda name, value: (spell(name), value))

    return rewrite


def numbers_for_players(sent):
    def change(name, value):
        if name.lower().endswith("userids"):
            return name, [int(item) for item in value]
        return name, int(value) if name.lower().endswith("userid") and value in ROBLOX_IDS.values() else value

    sent["body"] = each_field(sent["body"], change)


def lua_tables(sent):
    other_kind = {"{}": [], "[]": {}}
    wrapped = each_field(
        {"body": sent["body"]}, lambda name, value: (name, other_kind.get(repr(value), value))
    )
    sent["body"] = wrapped["body"]


def gzipped(sent):
    if sent["body"] is not None:
        sent["raw"] = gzip.compress(json.dumps(sent["body"]).encode())
        sent["headers"]["content-encoding"] = "gzip"


def utf_16(sent):
    if sent["body"] is not None:
        sent["raw"] = json.dumps(sent["body"], ensure_ascii=False).encode("utf-16")


def overridden(sent):
    if sent["method"] in ("PATCH", "PUT", "DELETE"):
        sent["method"], sent["headers"]["x-http-method-override"] = "POST", sent["method"]


@pytest.fixture
def game(db):
    return FurnishedGame("ours", ROBLOX_IDS.get)


def unsent(route):
    """The optional fields, less those of which a request must have one, and those that null removes."""
    choices = {"proposals": {"type"}, "counters": {"add"}, "reports": {"groupId", "userId"}}
    choices["{kind}"] = {"clients", "channels", "properties", "ownerInactiveAfter"}
    chosen = choices.get(route.path.rpartition("/")[2], ())
    return [name for name in route.optional_body_fields if name not in chosen]


def test_every_operation_reads_every_dialect(game, subtests):
    dialects = [respelled(pascal_case), respelled(snake_case), numbers_for_players, lua_tables]
    config = {"config": {"signIn": {"guests": {"guests": True}}}}
    Api(ADMIN_TOKEN).patch(f"/v1/admin/games/{game.api.game_id}/config", config).ok()
    for route in ROUTES:
        more = {name: {} for name in ("metadata", "details") if name in route.body_fields}
        more |= {"guestSecret": "s" * 32} if "guestSecret" in route.body_fields else {}
        more |= {name: game.ids["userId"] for name in unsent(route) if name.lower().endswith("userid")}
        with subtests.test(str(route)):
            clean = Dialect(route, game, body=more).result()
            assert clean[0] < 300, clean
            for rewrite in [*dialects, gzipped, utf_16, overridden]:
                assert Dialect(route, game, rewrite, body=more).result() == clean, rewrite


def test_null_is_unset_wherever_it_cannot_mean_to_clear(game, subtests):
    routes = [route for route in ROUTES if route.method != "PATCH" and route.optional_body_fields]
    for route in routes:
        with subtests.test(str(route)):
            nulls = dict.fromkeys(unsent(route))
            assert Dialect(route, game, body=nulls).result() == Dialect(route, game).result()
    assert len(routes) > 20


def test_no_field_is_dropped_under_another_spelling(game):
    """A value that no field takes shows whether the field was read at all."""
    tried = 0
    for route in ROUTES:
        spoilt = [{"body": {name: [[1]]}} for name in route.body_fields]
        spoilt += [{"query": {name: "\0"}} for name in route.query_fields if name != "lastEventId"]
        for more in spoilt:
            clean = Dialect(route, game, **more).result()
            assert clean[0] == 400, (route, more)
            for spell in (pascal_case, snake_case):
                assert Dialect(route, game, respelled(spell), **more).result() == clean, (route, more)
            tried += 1
    assert tried > 200
