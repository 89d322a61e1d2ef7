"""The fast path as a mechanism. `tests/test_fast_reads.py` holds each read equal to its run on a thread."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial

import httpx
import pytest
from django.db import connection, transaction
from django.urls import get_resolver
from prometheus_client import REGISTRY

from games.models import Game
from junjo import clock
from junjo.db.event_loop import NeedsThread
from junjo.db.postgresql import pipeline
from junjo.db.prepared import run as run_statement
from junjo.http.resolving import resolve_api_path
from tests.support.asgi import call, new_http_app, ready, run
from tests.support.routes import all_routes
from tests.support.servers import wait_for

pytestmark = pytest.mark.both_databases

in_threads = pytest.mark.django_db(transaction=True)
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="it is about the pipeline")

ENDLESS = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT COUNT(*) FROM n"
ECHO = "SELECT CAST(%s AS text)"


def asking(user_id, group, permission="chat"):
    return f"/v1/permissions/check?userId={user_id}&groupId={group}&permission={permission}"


async def connected():
    database = new_http_app().fast_path.database
    await database.connect()
    return database


async def outcome(database, sql, *params):
    try:
        return await database.run(partial(run_statement, sql, params))
    except NeedsThread:
        return NeedsThread


def test_a_path_resolves_as_django_would_resolve_it():
    paths = [route.path for route in all_routes() if route.path.startswith("/v1/")]
    for path in [*paths, "/v1", "/v1/nothing", "/v1/admin/{id}", "/v1/groups/{id}/"]:
        for stand_in in ("some-id", "members", "<1", "%2F", ""):
            sent = "/".join(stand_in if part.startswith("{") else part for part in path.split("/"))
            ours, theirs = resolve_api_path(sent), get_resolver().resolve(sent)
            assert (ours.func, ours.route, ours.kwargs) == (theirs.func, theirs.route, theirs.kwargs)


@in_threads
def test_work_that_would_block_the_loop_is_refused():
    async def scenario():
        database = await connected()
        for work in (Game.objects.count, transaction.atomic()(list), Game(name="Written").save):
            with pytest.raises(NeedsThread):
                await database.run(work)

    run(scenario())
    assert not Game.objects.exists()


@in_threads
def test_a_slow_or_failing_statement_is_given_up_and_takes_no_other_along():
    async def scenario():
        database = await connected()
        statements = [(ECHO, "a"), (ENDLESS,), (ECHO, "b%'"), ("SELECT * FROM nowhere",), (ECHO, "a")]
        return await asyncio.gather(*(outcome(database, *each) for each in statements))

    assert run(scenario()) == [[("a",)], NeedsThread, [("b%'",)], NeedsThread, [("a",)]]


@in_threads
def test_a_statement_that_is_slow_twice_is_not_tried_for_a_while(monkeypatch):
    async def scenario():
        database = await connected()
        monkeypatch.setattr(database._slow, "REMEMBERED_SECONDS", 60)
        monkeypatch.setattr(database._slow, "_pause", 60)
        seen = []
        for _ in range(2):
            seen += [await outcome(database, ENDLESS), ENDLESS in database._slow]
        later = time.monotonic() + 61
        with monkeypatch.context() as patch:
            patch.setattr(time, "monotonic", lambda: later)
            return [*seen, ENDLESS in database._slow]

    assert run(scenario()) == [NeedsThread, False, NeedsThread, True, False]


@in_threads
def test_among_requests_that_arrive_together_each_caller_gets_only_what_is_theirs(api, outsider, group):
    api.member(group, "ada", api.role(group, "Scout", "chat"))
    theirs = outsider.group()
    outsider.member(theirs, "ada")

    async def scenario():
        http_app = await ready(new_http_app())
        return await asyncio.gather(
            call(http_app, "GET", asking("ada", group), token="jk_wrong.key"),
            call(http_app, "GET", asking("ada", "missing"), token=api.token),
            call(http_app, "GET", asking("ada", group), token=api.token),
            call(http_app, "GET", asking("ada", group), token=outsider.token),
            call(http_app, "GET", asking("ada", theirs), token=outsider.token),
            call(http_app, "GET", asking("bo", group) + "&inherit=true", token=api.token),
        )

    assert [(sent.status, sent.json.get("source")) for sent in run(scenario())] == [
        (401, None),
        (404, None),
        (200, "role"),
        (404, None),
        (200, "default"),
        (200, "none"),
    ]


@in_threads
def test_a_fast_read_is_limited_logged_and_counted(api, group, settings, capfd):
    settings.RATE_LIMIT_PER_MINUTE, settings.RATE_LIMIT_BURST = 1, 3
    labels = {"method": "GET", "route": "/v1/groups/{groupId}", "status": "200"}
    before = REGISTRY.get_sample_value("junjo_http_requests_total", labels) or 0

    async def scenario():
        http_app = await ready(new_http_app())
        sent = [await call(http_app, "GET", f"/v1/groups/{group}", token=api.token) for _ in range(4)]
        await asyncio.sleep(0)
        return sent

    sent = run(scenario())
    assert [one.status for one in sent] == [200, 200, 200, 429]
    assert any(one.was_fast for one in sent[:3])
    assert REGISTRY.get_sample_value("junjo_http_requests_total", labels) == before + 3
    assert capfd.readouterr().err.count('"route":"/v1/groups/{groupId}","status":200') == 3


@in_threads
@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL reads while the loop goes on")
def test_a_large_value_is_left_to_a_thread_even_to_be_measured(api):
    measure = "SELECT LENGTH(CAST(name AS BLOB)) FROM games_game WHERE id = %s"

    async def scenario():
        return await outcome(await connected(), measure, api.game_id)

    for size, expected in ((10_000, [(10_000,)]), (1_000_000, NeedsThread)):
        Game.objects.update(name="x" * size)
        assert run(scenario()) == expected


@in_threads
@on_postgresql
@pytest.mark.parametrize("text", ["\x00", "\ud800"], ids=["nul", "surrogate"])
def test_a_value_that_cannot_be_sent_takes_no_other_along(text):
    async def scenario():
        database = await connected()
        alone = await outcome(database, ECHO, text)
        return [alone, *await asyncio.gather(*(outcome(database, ECHO, each) for each in ("a", text, "b")))]

    assert run(scenario()) == [NeedsThread, [("a",)], NeedsThread, [("b",)]]


@in_threads
@on_postgresql
def test_a_caller_who_hangs_up_takes_no_one_along():
    async def scenario():
        database = await connected()
        gone, staying = (asyncio.create_task(outcome(database, ECHO, "same")) for _ in range(2))
        await asyncio.sleep(0)
        gone.cancel()
        return await staying

    assert run(scenario()) == [("same",)]


@in_threads
@on_postgresql
@pytest.mark.parametrize("limit", [{"MAX_PREPARED": 1}, {"MAX_BATCH": 2}])
def test_a_pipeline_takes_more_statements_and_bytes_than_it_has_room_for(monkeypatch, limit):
    monkeypatch.setattr(pipeline, *next(iter(limit.items())))
    monkeypatch.setattr("junjo.db.postgresql.event_loop.SETTINGS", "SELECT 'and no time limit'")
    texts = [letter * 2_000_000 for letter in "abcdef"]

    async def scenario():
        database = await connected()
        asked = (outcome(database, f"{ECHO}, {number % 3}", text) for number, text in enumerate(texts))
        return await asyncio.gather(*asked)

    assert run(scenario()) == [[(text, number % 3)] for number, text in enumerate(texts)]


@in_threads
@on_postgresql
@pytest.mark.parametrize(
    "mishap",
    [
        "SELECT pg_terminate_backend(pg_backend_pid())",
        "SELECT set_config('default_transaction_read_only', 'on', false)",
    ],
)
def test_a_connection_that_is_lost_or_left_on_a_standby_is_replaced(monkeypatch, mishap):
    monkeypatch.setattr("junjo.db.postgresql.event_loop.RECONNECT_SECONDS", 0)

    async def scenario():
        database = await connected()
        first = await outcome(database, "SELECT pg_backend_pid()")
        await outcome(database, mishap)
        async with asyncio.timeout(60):
            while await outcome(database, "SELECT pg_backend_pid()") in (first, NeedsThread):
                await asyncio.sleep(0.02)
        return await outcome(database, "SELECT current_setting('transaction_read_only')")

    assert run(scenario()) == [("off",)]


def test_a_full_fast_path_never_gives_a_response_older_than_its_request(server):
    api = server.new_game()
    group = api.group()
    scout = api.role(group, "Scout", "chat")
    keys = f"/v1/admin/games/{api.game_id}/api-keys"
    target, done = {"path": asking("nobody", group), "token": api.token}, threading.Event()

    def flood():
        """The very question that is about to change, so that any sharing of old verdicts would show."""
        with httpx.Client(base_url=server.url, trust_env=False) as client:
            while not done.is_set():
                client.get(target["path"], headers={"authorization": f"Bearer {target['token']}"})

    def mute_briefly(member):
        """Returns once it is over. False if a slow machine let it end before it was made."""
        ends = clock.now() + timedelta(seconds=0.3)
        made = api.post(f"{member}/permissions/chat", {"grant": False, "expiresAt": clock.iso(ends)})
        wait_for(lambda: clock.now() >= ends)
        return made.status < 300

    with ThreadPoolExecutor(8) as threads:
        floods = [threads.submit(flood) for _ in range(8)]
        try:
            for turn in range(5):
                key, player = server.admin.post(keys).ok(), f"player-{turn}"
                caller, member = server.api(key["key"]), f"/v1/groups/{group}/members/{player}"
                target.update(path=asking(player, group), token=key["key"])

                api.member(group, player, scout)
                assert caller.check(player, group, "chat")["allowed"]
                wait_for(partial(mute_briefly, member))
                assert caller.check(player, group, "chat")["allowed"]
                api.post(f"{member}/kick").ok()
                assert not caller.check(player, group, "chat")["allowed"]
                server.admin.post(f"{keys}/{key['id']}/revoke").ok()
                assert caller.get(target["path"]).status == 401
        finally:
            done.set()
        for flooding in floods:
            flooding.result()
