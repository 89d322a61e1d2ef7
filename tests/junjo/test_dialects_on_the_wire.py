"""What the ASGI app does before Django sees a request: method overrides and doubled slashes."""

import pytest

from tests.support.servers import wait_for


@pytest.fixture
def game(server):
    return server.new_game()


@pytest.fixture
def held_role(game):
    """The path of a role that a member holds."""
    group = game.group()
    role = game.role(group)
    game.member(group, "ada", role)
    return f"/v1/groups/{group}/members/ada/roles/{role}"


@pytest.mark.parametrize(
    ("query", "headers"),
    [
        ("", {"X-HTTP-Method-Override": "DELETE"}),
        ("", {"X-HTTP-Method": "delete"}),
        ("?_method=DELETE", {}),
    ],
)
def test_a_post_that_stands_for_a_delete_takes_the_role_away(game, held_role, query, headers):
    assert game.post(held_role + query, headers=headers).ok()["roles"] == []


@pytest.mark.parametrize(
    ("method", "headers"),
    [
        ("GET", {"X-HTTP-Method-Override": "DELETE"}),
        ("DELETE", {"X-HTTP-Method-Override": "DELETE"}),
        ("POST", {"X-HTTP-Method-Override": "GET"}),
        ("POST", {"X-HTTP-Method-Override": ""}),
        ("POST", {"X-HTTP-Method-Override": "DELETE", "X-Method-Override": "PUT"}),
    ],
)
def test_any_other_override_is_refused(game, held_role, method, headers):
    assert game.request(method, held_role, headers=headers).error == (400, "bad_request")
    assert game.get(held_role.partition("/roles/")[0]).ok()["roles"] != []


def test_idempotency_and_the_log_see_the_intended_method(server, game, held_role):
    once = {"Idempotency-Key": "k"}
    game.post(held_role, headers=once | {"X-HTTP-Method-Override": "DELETE", "X-Request-Id": "java-1"}).ok()
    assert game.delete(held_role, headers=once).headers["Idempotent-Replayed"] == "true"
    assert game.post(held_role, headers=once).error == (409, "idempotency_conflict")
    logged = wait_for(lambda: [line for line in server.output.splitlines() if "java-1" in line])
    assert '"method":"DELETE"' in logged[0]


@pytest.mark.parametrize("path", ["//v1/whoami", "///v1//whoami"])
def test_slashes_left_by_joining_a_base_url_are_dropped(game, path):
    assert game.get(path).ok()["gameId"] == game.game_id


@pytest.mark.parametrize("path", ["/v1/groups/", "/v1/groups//members", "/api/audit-logs//"])
def test_a_slash_that_may_be_an_empty_id_is_named(game, path):
    response = game.get(path)
    assert (response.status, "slash" in str(response.body)) == (404, True)
