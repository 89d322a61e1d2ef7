"""Who may call what, for every route that the resolver has. A new route is walked without being added."""

import json

import pytest

from games.keys import issue_key, revoke_key
from games.models import Game
from junjo.db.fields import new_id
from junjo.http.callers import Callers, find_declaration
from tests.support.client import Api
from tests.support.database import every_row
from tests.support.environment import ADMIN_TOKEN
from tests.support.games import read_only
from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone

pytestmark = pytest.mark.one_database

PUBLIC = {"GET /", "GET /healthz", "GET /openapi.json", "GET /docs", "GET /v1/invitations/{code}"}
SIGN_IN = "POST /v1/games/{gameId}/sign-in"  # Its body is its credential. tests/players has it.
PURGE = "DELETE /api/audit-logs/purge"
NOT_REFUSED = {
    # Taking away a role that is not held changes nothing.
    ("DELETE /v1/groups/{groupId}/members/{userId}/roles/{roleId}", "roleId"),
    # A notice's code is the game's own word, not an invitation's.
    ("POST /v1/users/{userId}/notices", "code"),
    ("POST /v1/groups/{groupId}/notices", "code"),
    ("POST /v1/admin/games/{gameId}/users/{userId}/notices", "code"),
    ("POST /v1/admin/games/{gameId}/groups/{groupId}/notices", "code"),
}
# A game names its own players, so no such name belongs to another game.
PLAYER_NAMES = {"userId", "externalUserId", "otherUserId", "targetJunjoUserId"}
# What requests change whoever sends them.
COUNTERS = ("audit_operationcounter", "junjo_")

GUARDED = [route for route in all_routes() if str(route) not in {*PUBLIC, SIGN_IN}]


@pytest.fixture
def ours(db):
    return FurnishedGame("ours")


def rightful(route, game):
    return Api(ADMIN_TOKEN) if is_admin_route(route) or str(route) == PURGE else game.api


def outcome(answer):
    if answer.status < 400:
        return answer.status, None
    return answer.status, answer.body.get("error", answer.body)["code"]


def data():
    return {(table, repr(row)) for table, row in every_row() if not table.startswith(COUNTERS)}


def test_the_public_routes_need_no_credential(ours, anonymous):
    public = [route for route in all_routes() if route not in GUARDED and str(route) != SIGN_IN]
    assert {str(route) for route in public} == PUBLIC
    for route in public:
        # No webhook worker runs in this process, which the health check may report.
        expected = (200, 503) if route.path == "/healthz" else (200,)
        assert anonymous.get(route.path.format(**ours.ids)).status in expected, route


def test_every_action_declares_who_may_call_it():
    views = {str(route): route.view for route in all_routes() if hasattr(route.view, "actions")}
    declared = {
        name: find_declaration(view.cls, view.actions[name.split()[0].lower()])
        for name, view in views.items()
    }
    assert [name for name, one in declared.items() if one is None] == [], "add @open_to to each of these"
    assert {name for name, one in declared.items() if one.callers is Callers.ANYONE} == {
        *PUBLIC,
        SIGN_IN,
    } & views.keys()


def test_the_sample_request_of_every_route_works(ours):
    """Without this, the refusals below could be for any reason."""
    failures = {}
    for route in GUARDED:
        with undone():
            if (answer := route.send(rightful(route, ours), ours)).status >= 300:
                failures[str(route)] = answer.body
    assert failures == {}
    assert len(GUARDED) > 100


def test_every_route_refuses_a_missing_or_wrong_credential(ours):
    revoked = issue_key(Game.objects.get())
    revoke_key(revoked.api_key)
    prefix = ours.api.token.partition(".")[0]
    before = data()
    for route in GUARDED:
        tokens = [None, f"{prefix}.wrong", revoked.plain_text, ADMIN_TOKEN[:-1]]
        if is_admin_route(route):
            code, tokens = "invalid_admin_token", [*tokens, ours.api.token]
        elif route.path.startswith("/api/audit-logs"):
            code = "UNAUTHORIZED"
        else:
            code, tokens = "invalid_api_key", [*tokens, ADMIN_TOKEN]
        for token in tokens:
            assert outcome(route.send(Api(token), ours)) == (401, code), (route, token)
    assert data() == before


def test_without_an_admin_token_every_admin_route_is_closed(ours, settings):
    settings.ADMIN_TOKEN = ""
    for route in filter(is_admin_route, GUARDED):
        answer = route.send(Api(ADMIN_TOKEN), ours)
        assert answer.error == (401, "invalid_admin_token"), route
        assert answer.message == "admin endpoints are disabled on this server"


def test_a_read_only_key_reads_everything_and_writes_nothing(ours):
    reader = read_only(ours.api)
    reader.get("/v1/events").ok()  # On PostgreSQL, whoever reads the feed first gives events their places.
    before = data()
    for route in GUARDED:
        if rightful(route, ours) is ours.api:
            answer = route.send(reader, ours)
            assert answer.status == (403 if route.is_write else 200), route
            assert ours.ids["code"] not in str(answer.body), route
    assert data() == before


def test_a_game_key_cannot_purge(ours):
    (purge,) = (route for route in GUARDED if str(route) == PURGE)
    assert purge.send(ours.api, ours).status == 403


def swaps(route, theirs):
    """Each of another game's ids that the route can take, and then all of them at once."""
    names = route.fields & theirs.ids.keys()
    if is_admin_route(route):
        names -= {"gameId", "junjoUserId"}  # The token opens every game, and users belong to none.
    ids = {name: route.ids_of(theirs)[name] for name in sorted(names)}
    return [{name: value} for name, value in ids.items()] + [ids] * (len(ids) > 1)


def test_every_route_takes_another_games_id_for_one_that_names_nothing(db):
    theirs = FurnishedGame("theirs")
    their_data = data()
    ours = FurnishedGame("ours")
    tried = 0
    for route in GUARDED:
        for swap in swaps(route, theirs):
            with undone():
                answer = route.send(rightful(route, ours), ours, **swap)
                assert not route.is_write or their_data <= data(), (route, swap)
            with undone():
                unknown = route.send(rightful(route, ours), ours, **{name: new_id() for name in swap})

            assert outcome(answer) == outcome(unknown), (route, swap)
            if {(str(route), name) for name in swap.keys() & route.required - PLAYER_NAMES} - NOT_REFUSED:
                assert answer.status == 404, (route, swap)
            told = json.dumps(answer.body, default=str)
            assert not [id_ for id_ in theirs.ids.values() if id_ in told and id_ not in swap.values()], route
            tried += 1
    assert tried > 150


def test_no_read_shows_another_games_things(db):
    theirs, ours = FurnishedGame("theirs"), FurnishedGame("ours")
    for route in GUARDED:
        if not route.is_write and ("{gameId}" in route.path or not is_admin_route(route)):
            told = str(route.send(rightful(route, ours), ours).ok())
            assert not [id_ for id_ in theirs.ids.values() if id_ in told], route
