"""What takes a real server: several workers, its rate limit, and the headers for browsers."""

import os
import re
import subprocess
import sys

import pytest

from tests.support.routes import all_routes
from tests.support.servers import ROOT, Deployment
from tests.support.sockets import RawClient
from tests.support.tokens import GUEST_SECRET, GUESTS, configure, holding, player_of, sign_in

pytestmark = pytest.mark.postgresql

ORIGIN = {"origin": "https://game.example"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("server"), migrated=True) as deployment:
        yield deployment.serve(WEB_CONCURRENCY=2, RATE_LIMIT_PER_MINUTE=60_000, LOG_LEVEL="debug")


@pytest.fixture
def game(server):
    return server.new_game()


def cors_headers(response):
    return {name: value for name, value in response.headers.items() if name.startswith("access-control-")}


def test_ending_holds_on_every_worker_from_the_next_request_and_no_token_is_logged(server, game):
    ada = player_of(game, "ada")
    paths = ["/v1/whoami", "/v1/permissions/check?userId=ada&groupId=none&permission=chat"] * 8
    assert {ada.get(path).status for path in paths} == {200, 404}
    game.delete("/v1/users/ada/tokens").ok()
    assert {ada.get(path).error for path in paths} == {(401, "invalid_token")}
    assert ada.token[3:40] not in server.output


def test_the_workers_share_a_players_limit_and_others_are_served(game):
    configure(game, players={"requestsPerMinute": 2}).ok()
    ada, bo = player_of(game, "ada"), player_of(game, "bo")
    responses = [ada.get("/v1/whoami", headers=ORIGIN) for _ in range(10)]
    assert [response.status for response in responses] == [200] * 2 + [429] * 8
    assert "Retry-After" in cors_headers(responses[-1])["access-control-expose-headers"]
    assert bo.get("/v1/whoami").status == game.get("/v1/whoami").status == 200


def test_a_large_body_is_refused_before_it_is_sent(game):
    with RawClient(player_of(game, "ada")) as client:
        client.send(client.head("POST", "/v1/groups", f"Content-Length: {32 * 1024 + 1}"))
        assert client.answer().error == (413, "payload_too_large")


def test_exactly_the_routes_that_need_no_key_answer_a_preflight(server):
    schema = server.api().get("/openapi.json").ok()["paths"]
    routes = [route for route in all_routes() if route.path.startswith(("/v1/", "/api/"))]
    opened = 0
    for route in routes:
        security = schema[route.path][route.method.lower()].get("security", [])
        asking = ORIGIN | {"access-control-request-method": route.method}
        response = server.api().request("OPTIONS", re.sub(r"\{\w+\}", "x", route.path), headers=asking)
        if not security or {"playerToken": []} in security:
            assert response.status == 204 and response.headers["access-control-allow-origin"] == "*", route
            assert route.method in response.headers["access-control-allow-methods"], route
            assert "access-control-allow-credentials" not in response.headers
            opened += 1
        else:
            assert response.status >= 400 and cors_headers(response) == {}, route
    assert 40 < opened < len(routes) / 2


def test_a_page_can_read_a_players_responses_and_errors_but_never_a_keys(server, game):
    refused = sign_in(game, ORIGIN, guestSecret=GUEST_SECRET)
    configure(game, signIn=GUESTS).ok()
    signed_in = sign_in(game, ORIGIN, guestSecret=GUEST_SECRET)
    guest = holding(game, signed_in.body["token"])
    for response, status in [
        (refused, 401),
        (signed_in, 201),
        (guest.get("/v1/whoami", headers=ORIGIN), 200),
        (guest.get("/v1/bans", headers=ORIGIN), 403),
        (guest.post("/v1/groups", raw=bytes(40_000), headers=ORIGIN), 413),
        (guest.get("/v1/whoami", headers=ORIGIN | {"x-http-method-override": "PUT"}), 400),
        *((holding(game, token).get("/v1/whoami", headers=ORIGIN), 401) for token in ("jp_x", "null", None)),
    ]:
        assert (response.status, response.headers["access-control-allow-origin"]) == (status, "*")
    for client, path in (game, "/v1/whoami"), (game, "/v1/groups/none"), (server.admin, "/v1/admin/games"):
        assert cors_headers(client.get(path, headers=ORIGIN)) == {}


def test_the_manuals_commands_take_a_guest_from_nothing_to_a_guild(server):
    page = (ROOT / "docs/first-guild.md").read_text()
    starting, *commands = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
    assert "serve" in starting
    environment = os.environ | {"JUNJO_URL": server.url, "JUNJO_ADMIN_TOKEN": server.admin.token}
    environment |= {"PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}", "no_proxy": "*"}
    run = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", "\n".join(commands)],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    for printed in re.findall(r"```json\n(.*?)```", page, re.DOTALL):
        for value in re.findall(r'"\w+": ?"[^"…]*"', printed):
            assert value.replace('": ', '":') in run.stdout, run.stdout
