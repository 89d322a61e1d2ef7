import asyncio
import sqlite3
from contextlib import AsyncExitStack, asynccontextmanager, closing
from datetime import timedelta

import pytest
from django.db import OperationalError, connection, connections

from groups.services import entry, passcodes
from groups.services.change import GroupChange
from junjo.limits import Rate
from junjo.server import admission, group_commit, pools
from tests.support.asgi import call, held_up, new_http_app, run, together

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite's writers share commits"),
]


@pytest.fixture
def commits(monkeypatch):
    """For each commit, whom another connection could see just before it."""
    seen, backend = [], type(connections["default"])
    commit = backend._commit
    monkeypatch.setattr(group_commit, "MAX_SECONDS", 60)
    monkeypatch.setattr(backend, "_commit", lambda self: seen.append(stored()) or commit(self))
    return seen


def stored():
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other:
        return sorted(user_id for (user_id,) in other.execute("SELECT user_id FROM groups_member"))


def joins(api, group, *user_ids, **options):
    http_app = new_http_app()
    return [
        call(
            http_app, "POST", f"/v1/groups/{group}/join", token=api.token, body={"userId": user_id}, **options
        )
        for user_id in user_ids
    ]


def statuses(responses):
    return [sent.status for sent in responses]


def test_writes_that_queue_share_one_commit_and_none_is_acknowledged_before_it(api, group, commits):
    async def then_look(joining):
        return (await joining).status, stored()

    commits.clear()
    outcomes = together(*map(then_look, joins(api, group, "ada", "bo", "cy")))
    assert outcomes == [(201, ["ada", "bo", "cy"])] * 3
    assert commits == [[]]


def test_each_write_sees_those_before_it_and_one_that_is_refused_leaves_nothing(api, commits):
    group = api.group(maxMembers=2)
    assert statuses(together(*joins(api, group, "ada", "ada", "bo", "cy"))) == [201, 409, 201, 409]
    assert stored() == ["ada", "bo"]
    assert api.actions(group) == ["group.created", "member.joined", "member.joined"]
    assert api.get("/v1/users/cy/export").ok()["junjoUserId"] is None


def test_a_retry_in_the_same_commit_is_replayed(api, group, commits):
    first, second = together(*joins(api, group, "ada", "ada", headers=[("idempotency-key", "once")]))
    assert (first.status, first.body) == (201, second.body)
    assert b"idempotent-replayed" in dict(second.headers)


def a_bug():
    raise ZeroDivisionError


def a_full_disk():
    """SQLite then rolls back the whole transaction by itself."""
    connection.connection.rollback()
    raise OperationalError("database or disk is full")


def a_broken_reference():
    """It is found only at the commit."""
    connection.cursor().execute("INSERT INTO groups_grant (role_id, permission) VALUES ('none', 'chat')")


@pytest.mark.parametrize("fault", [a_bug, a_full_disk, a_broken_reference])
def test_a_write_that_fails_takes_no_other_with_it(api, group, commits, monkeypatch, fault):
    member_wire = entry.member_wire
    monkeypatch.setattr(entry, "member_wire", lambda m: (m.user_id == "bo" and fault()) or member_wire(m))
    ada, bo, cy = statuses(together(*joins(api, group, "ada", "bo", "cy")))
    assert (ada, bo >= 500, cy) == (201, True, 201)
    assert stored() == ["ada", "cy"]
    assert api.get(f"/v1/groups/{group}").ok()["memberCount"] == 2
    assert api.actions(group).count("member.joined") == 2


def test_a_batch_that_takes_too_long_commits_and_leaves_the_rest_for_the_next(
    api, group, commits, monkeypatch
):
    monkeypatch.setattr(group_commit, "MAX_SECONDS", 0)
    commits.clear()
    assert statuses(together(*joins(api, group, "ada", "bo", "cy"))) == [201] * 3
    assert commits == [[], ["ada"], ["ada", "bo"]]


def test_the_queue_is_bounded(api, group, monkeypatch):
    async def scenario():
        return await asyncio.gather(*joins(api, group, "ada", "bo", "cy"))

    monkeypatch.setattr(pools, "MAX_WAITING", 2)
    assert statuses(run(scenario())) == [201, 201, 503]
    assert stored() == ["ada", "bo"]


@pytest.mark.parametrize("path", ["/v1/groups/{group}/join", "/v1/groups"])
def test_no_one_without_a_key_queues_for_the_writer(api, group, path):
    app, path = new_http_app(), path.format(group=group)

    async def scenario():
        async with held_up(pools.GROUP_COMMITS), held_up_wholly(pools.WRITES):
            calls = [call(app, "POST", path, token=token, body={}) for token in (None, "jk_a.b", wrong)]
            return await asyncio.wait_for(asyncio.gather(*calls), 4)

    wrong = f"{api.token}x"
    assert statuses(run(scenario())) == [401] * 3


@asynccontextmanager
async def held_up_wholly(pool):
    async with AsyncExitStack() as held:
        for _ in range(pool._executor._max_workers):
            await held.enter_async_context(held_up(pool))
        yield


def test_a_key_that_is_new_to_the_worker_writes_once(api, group):
    admission.forget({"HTTP_AUTHORIZATION": f"Bearer {api.token}"})
    assert statuses(together(*joins(api, group, "ada", "bo"))) == [201, 201]
    assert stored() == ["ada", "bo"]


def test_a_request_that_is_cancelled_takes_no_other_with_it(api, group, commits):
    async def scenario():
        async with held_up(pools.GROUP_COMMITS):
            ada, bo, cy = map(asyncio.create_task, joins(api, group, "ada", "bo", "cy"))
            for _ in range(10):  # Until their batch has been handed to the thread.
                await asyncio.sleep(0)
            bo.cancel()
            await asyncio.wait([bo])
        return await asyncio.gather(ada, cy)

    assert statuses(run(scenario())) == [201, 201]
    assert stored() == ["ada", "cy"]


@pytest.mark.parametrize("headers", [[], [("idempotency-key", "once")]])
def test_a_write_that_starts_over_spends_one_passcode_attempt(api, monkeypatch, headers):
    group, waits = api.group(passcode="open sesame"), [0, 0.001, 0.001]
    monkeypatch.setattr(GroupChange, "_wait_for_clock", lambda self: timedelta(seconds=waits.pop()))
    monkeypatch.setattr(passcodes, "ATTEMPTS_PER_PLAYER", Rate(per_minute=0.001, burst=1))
    body = {"userId": "ada", "passcode": "open sesame"}

    def join(**options):
        return call(new_http_app(), "POST", f"/v1/groups/{group}/join", token=api.token, body=body, **options)

    assert (statuses(together(join(headers=headers))), waits) == ([201], [])
    assert statuses(together(join())) == [429]
