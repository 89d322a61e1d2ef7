"""Fetching a provider's keys: rotation, outages, and hosts that misbehave."""

import asyncio
import time
from ipaddress import ip_address
from types import SimpleNamespace

import pytest
from django.db import connection

from events.webhooks import resolver
from junjo.server.pools import Pool
from players.providers import key_sets
from tests.support import asgi
from tests.support.providers import AUDIENCE, ISSUER, id_token, signing_key
from tests.support.receivers import reply
from tests.support.servers import wait_for
from tests.support.tokens import configure, sign_in

FIRST, SECOND = ("RS256", "first"), ("ES256", "second")


@pytest.fixture
def game(api, key_server):
    configure(
        api, signIn={"studio": {"issuer": ISSUER, "audience": AUDIENCE, "jwksUrl": key_server.url}}
    ).ok()
    return api


@pytest.fixture
def later(monkeypatch):
    """`later(minutes)` moves on the timer by which keys grow old."""
    ahead = []
    timer = SimpleNamespace(monotonic=lambda: time.monotonic() + 60 * sum(ahead))
    monkeypatch.setattr(key_sets, "time", timer)
    monkeypatch.setattr("players.api.tokens.time", timer)
    return ahead.append


def reason(game, key, **header):
    return sign_in(game, idToken=id_token(signing_key(*key), header)).body.get("reason")


def test_keys_are_cached_and_a_new_one_is_fetched_at_once(game, key_server):
    assert [reason(game, FIRST) for _ in range(3)] == [None] * 3
    assert len(key_server.requests) == 1
    key_server.publish(signing_key(*SECOND))
    assert (reason(game, SECOND), reason(game, FIRST)) == (None, "bad_signature")


def test_unknown_key_ids_cause_only_a_few_fetches(game, key_server, later):
    assert {reason(game, SECOND, kid=str(number)) for number in range(10)} == {"bad_signature"}
    assert len(key_server.requests) == 3
    key_server.publish(signing_key(*SECOND))
    later(0.5)
    assert reason(game, SECOND) is None


def test_a_withdrawn_key_stops_working_within_ten_minutes(game, key_server, later):
    assert reason(game, FIRST) is None
    key_server.publish(signing_key(*SECOND))
    later(10.1)
    assert reason(game, FIRST) == "bad_signature"


def test_ageing_keys_are_refreshed_while_sign_ins_go_on(game, key_server, later):
    assert reason(game, FIRST) is None
    key_server.stall()
    later(6)
    assert reason(game, FIRST) is None
    wait_for(lambda: len(key_server.requests) == 2)


def test_keys_are_kept_through_an_outage(game, key_server, later):
    assert reason(game, FIRST) is None
    with key_server.away():
        for minutes in (11, 600):
            later(minutes)
            assert (reason(game, FIRST), reason(game, SECOND)) == (None, "bad_signature")
    key_server.publish(signing_key(*SECOND))
    later(1)
    assert reason(game, SECOND) is None


def endless(handler):
    handler.send_response(200)
    handler.end_headers()
    while True:
        handler.wfile.write(b" " * 4096)


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        (endless, "longer than 65536 bytes"),
        (lambda handler: handler.server.released.wait(), "timed out"),
        (reply(500), "status 500"),
        (reply(302, Location="/elsewhere"), "status 302"),
        (reply(200, b"<html>"), "not a JSON key set"),
        (reply(200, b'{"keys": 5}'), "not a JSON key set"),
    ],
)
def test_a_bad_response_is_explained(game, key_server, monkeypatch, answer, told):
    monkeypatch.setattr(key_sets, "FETCH_SECONDS", 0.2 if told == "timed out" else 60)
    key_server.answer = answer
    refused = sign_in(game, idToken=id_token(signing_key(*FIRST)))
    assert refused.body["reason"] == "keys_unavailable" and told in refused.message
    assert set(key_server.requests) <= {"/jwks.json"}


def test_a_name_that_resolves_to_a_private_address_is_not_contacted(game, key_server, settings, monkeypatch):
    monkeypatch.setattr(resolver, "look_up", lambda name: [ip_address("127.0.0.1")])
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = False
    configure(game, signIn={"studio": {"jwksUrl": f"https://keys.example:{key_server.port}/"}}).ok()
    assert "private or reserved address" in sign_in(game, idToken=id_token(signing_key(*FIRST))).message
    assert key_server.requests == []


@pytest.mark.django_db(transaction=True)
def test_sign_ins_that_wait_for_keys_hold_no_thread_and_are_counted_once(game, key_server, monkeypatch):
    monkeypatch.setattr(key_sets, "FETCH_SECONDS", 120)
    configure(game, players={"signInsPerMinute": 8}).ok()
    one_thread = Pool("write", 1)
    monkeypatch.setattr("junjo.server.routing.WRITES", one_thread)
    key_server.stall()
    app, body = asgi.new_http_app(), {"idToken": id_token(signing_key(*FIRST))}

    async def scenario():
        path = f"/v1/games/{game.game_id}/sign-in"
        waiting = asyncio.gather(*(asgi.call(app, "POST", path, body=body) for _ in range(8)))
        await asyncio.to_thread(key_server.asked.wait)
        written = await asgi.call(app, "POST", "/v1/bans", token=game.token, body={"userId": "bo"})
        assert (written.status, waiting.done()) == (201, False)
        key_server.released.set()
        statuses = [response.status for response in await waiting]
        await one_thread.run(lambda: connection.close())
        return statuses

    assert asgi.run(scenario()) == [201] * 8
    assert len(key_server.requests) == 1
