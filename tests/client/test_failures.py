"""Errors, timeouts and retries."""

import pickle
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from junjo_client import ConnectionFailed, Junjo, JunjoError, NotFound
from tests.client.driving import failure
from tests.client.proxy import answer, drop_reply, stall
from tests.support.servers import wait_for


def refusal(status, code, **headers):
    return answer(status, {"code": code, "status": status, "message": "scripted"}, **headers)


def test_an_error_carries_code_status_message_and_request_id(connect, proxy, server):
    error = failure(connect(proxy.url).groups.get, "nowhere")
    assert (type(error), error.code, error.status) == (NotFound, "not_found", 404)
    assert [error.request_id] == proxy.sent("x-request-id")
    assert str(error) == f"404 not_found: group not found (request {error.request_id})"
    assert vars(pickle.loads(pickle.dumps(error))) == vars(error)
    assert failure(connect(server.url, "jk_wrong.key").whoami).code == "invalid_api_key"


def test_an_answer_that_is_not_junjos_is_still_a_junjo_error(connect, proxy):
    junjo = connect(proxy.url, max_retries=0)
    for reply, expected in [
        (answer(404, "<h1>No such site</h1>"), (404, "unknown")),
        (answer(404, {"code": "not_found", "message": "no route"}), (404, "unknown")),
        (answer(502, [1]), (502, "unknown")),
        (answer(301, location="/v1/whoami"), (301, "unknown")),
        (answer(200, "<h1>Welcome</h1>"), (200, "invalid_response")),
        (answer(200, {"allowed": "false", "source": "none"}), (200, "invalid_response")),
        (answer(204), (204, "invalid_response")),
    ]:
        proxy.script.append(reply)
        error = failure(junjo.can, "ada", "a-group", "kick")
        assert (type(error), error.status, error.code) == (JunjoError, *expected)


def test_unknown_fields_and_values_pass_and_newer_fields_may_be_missing(connect, proxy, game, group):
    sent = game.get(f"/v1/groups/{group}").ok() | {"motto": {"la": "Audere"}, "visibility": "friends-only"}
    del sent["maxMembers"], sent["acceptsRequests"]
    proxy.script.append(answer(200, sent))
    found = connect(proxy.url).groups.get(group)
    assert (found.id, found.visibility, found.max_members) == (group, "friends-only", None)


def test_a_write_whose_reply_is_lost_takes_effect_once(connect, proxy):
    junjo = connect(proxy.url)
    proxy.script.extend([drop_reply, refusal(503, "unavailable")])
    made = junjo.groups.create(kind="guild", name="Otters")
    assert junjo.groups.list().items == [made]
    junjo.groups.create(kind="guild", name="Otters")
    first, second, third, of_the_read, of_the_next = proxy.sent("idempotency-key")
    assert first == second == third != of_the_next
    assert of_the_read is None


def test_a_caller_can_repeat_a_write_by_its_key(connect, proxy, group):
    junjo = connect(proxy.url, max_retries=0)
    proxy.script.append(drop_reply)
    error = failure(junjo.members.join, group, "ada")
    assert (type(error), error.code, error.status) == (ConnectionFailed, "connection_failed", None)
    assert junjo.members.join(group, "ada", idempotency_key=error.idempotency_key).status == "active"
    assert failure(junjo.members.join, group, "ada").code == "already_member"

    own = "order 7 of 玩家"
    assert len({junjo.invitations.create(group, idempotency_key=own).id for _ in range(2)}) == 1
    assert failure(junjo.members.add, group, "bo", idempotency_key=own).code == "idempotency_conflict"


def test_without_retry_writes_only_what_cannot_have_happened_is_repeated(connect, proxy, group):
    junjo = connect(proxy.url, retry_writes=False)
    for fault in (drop_reply, answer(502)):
        proxy.script.append(fault)
        failure(junjo.invitations.create, group)
    assert len(proxy.requests) == 2
    proxy.script.append(refusal(429, "rate_limit_exceeded"))
    assert junjo.members.add(group, "ada").status == "active"
    proxy.script.append(drop_reply)
    assert junjo.permissions.check_batch([("ada", group, "kick")])[0].source == "default"


def test_retries_run_out_and_refusals_get_none(connect, proxy, group):
    junjo = connect(proxy.url, max_retries=1)
    proxy.script.extend([answer(521), refusal(500, "internal", x_request_id="theirs")])
    error = failure(junjo.whoami)
    assert (error.code, error.request_id, len(proxy.requests)) == ("internal", "theirs", 2)
    assert failure(junjo.groups.update, group, name="").code == "bad_request"
    assert len(proxy.requests) == 3


def test_a_wait_beyond_the_cap_is_left_to_the_caller(connect, proxy):
    junjo = connect(proxy.url)
    for wait in ("3600", "Fri, 31 Dec 2999 23:59:59 GMT"):
        proxy.script.append(refusal(429, "rate_limit_exceeded", retry_after=wait))
        assert failure(junjo.whoami).retry_after >= 3600
    assert len(proxy.requests) == 2


def test_closing_the_client_ends_a_calls_back_off(connect, proxy):
    junjo = connect(proxy.url, max_retry_after=3600)
    proxy.script.append(refusal(429, "rate_limit_exceeded", retry_after=3600))
    with ThreadPoolExecutor() as pool:
        calling = pool.submit(failure, junjo.whoami)
        wait_for(lambda: proxy.requests)
        junjo.close()
        assert calling.result(30).request_id == proxy.sent("x-request-id")[0]


def test_a_passcode_guess_is_not_queued(connect, proxy, group):
    proxy.script.append(refusal(429, "rate_limit_exceeded", retry_after=1))
    assert failure(connect(proxy.url).members.join, group, "ada", passcode="guess").retry_after == 1


def test_one_retry_is_enough_for_the_real_rate_limit(deployment):
    server = deployment.serve(RATE_LIMIT_PER_MINUTE=40, RATE_LIMIT_BURST=2)
    game, statuses = server.new_game(), []
    with httpx.Client(event_hooks={"response": [lambda reply: statuses.append(reply.status_code)]}) as http:
        with Junjo(game.token, server.url, timeout=60, max_retries=1, http_client=http) as junjo:
            while 429 not in statuses:
                assert junjo.whoami().game_id == game.game_id
        assert not http.is_closed


def test_a_silent_server_times_out(connect, proxy):
    junjo = connect(proxy.url, timeout=0.2, max_retries=0)
    proxy.script.extend([stall, stall])
    for error in (failure(junjo.whoami), failure(junjo.groups.subscribe, "a-group", heartbeat_timeout=3600)):
        assert (type(error), error.code) == (ConnectionFailed, "timeout")


def test_a_refused_connection_names_the_server_but_not_the_key(connect, game):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{not_listening.getsockname()[1]}"
        error = failure(connect(f"http://{address}", max_retries=1).whoami)
    assert error.code == "connection_failed"
    assert address in error.message
    assert game.token not in f"{error} {error!r}"


def test_settings_come_from_arguments_or_else_the_environment(monkeypatch, server, game):
    other, timeouts = server.new_game(), []
    monkeypatch.setenv("JUNJO_API_KEY", f"{game.token}\n")
    monkeypatch.setenv("JUNJO_BASE_URL", f"{server.url}/")
    hooks = {"request": [lambda request: timeouts.extend(request.extensions["timeout"].values())]}
    with httpx.Client(event_hooks=hooks) as http:
        assert Junjo(http_client=http).whoami().game_id == game.game_id
    assert set(timeouts) == {10}
    with Junjo(other.token, f"{server.url}/v1") as junjo:
        assert junjo.whoami().game_id == other.game_id


@pytest.mark.parametrize(
    ("api_key", "base_url", "complaint"),
    [
        (None, "{}", "JUNJO_API_KEY"),
        ("Bearer jk_a.b", "{}", "api_key holds a space"),
        ("jk_a.b", "", "base_url"),
        ("jk_a.b", "{}?game=1", "base_url"),
        ("jk_a.b", "{}:port", "base_url"),
    ],
)
def test_bad_settings_are_named_at_once(monkeypatch, server, api_key, base_url, complaint):
    monkeypatch.delenv("JUNJO_API_KEY", raising=False)
    with pytest.raises(ValueError, match=complaint):
        Junjo(api_key, base_url.format(server.url))
