import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from urllib.parse import quote, quote_plus

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from games.keys import issue_key, revoke_key
from games.models import Game
from groups.api import fast_path
from junjo import clock
from junjo.server import pools
from tests.support.asgi import call, held_up, new_http_app, run, together
from tests.support.games import read_only
from tests.support.servers import wait_for

in_threads = pytest.mark.django_db(transaction=True)


def asking(user_id, group, permission="chat"):
    return f"{fast_path.PATH}?userId={user_id}&groupId={group}&permission={permission}"


@pytest.fixture
def batches(monkeypatch):
    """The size of each batch that the fast path runs."""
    sizes, decide_together = [], fast_path.decide_together
    monkeypatch.setattr(
        fast_path, "decide_together", lambda batch: sizes.append(len(batch)) or decide_together(batch)
    )
    return sizes


@in_threads
def test_the_fast_path_and_the_view_cannot_be_told_apart(api, outsider, group, batches):
    child, deleted = api.group(), api.group()
    api.put(f"/v1/groups/{child}/parent", {"parentGroupId": group}).ok()
    api.delete(f"/v1/groups/{deleted}").ok()
    api.member(group, "ada", api.role(group, "Scout", "chat", "a b"))
    api.member(group, "Åsa +1")
    api.post(f"/v1/groups/{group}/members/ada/permissions/trade", {"grant": False}).ok()
    revoked = issue_key(Game.objects.get(id=api.game_id))
    revoke_key(revoked.api_key)

    def usually(*values, otherwise):
        return st.integers(0, 7).flatmap(lambda roll: st.sampled_from(values) if roll < 7 else otherwise)

    def parameter(name, *values):
        odd_names = st.sampled_from([name.title(), name.lower(), f"{name}[]", f"%{ord(name[0]):x}{name[1:]}"])
        odd_values = st.sampled_from(["", "%00", "%ff", "\xe9", "%", "a=b", "x" * 300]) | st.text().map(quote)
        pair = st.tuples(usually(name, otherwise=odd_names), usually(*values, otherwise=odd_values))
        once = pair.map("=".join).map(lambda text: [text])
        return usually(None, otherwise=st.just(0)).flatmap(
            lambda odd: once if odd is None else st.lists(pair.map("=".join) | st.just(name), max_size=2)
        )

    queries = st.tuples(
        parameter("userId", "ada", quote("Åsa +1"), quote_plus("Åsa +1"), "nobody"),
        parameter("groupId", group, group, child, deleted, outsider.group(), "none"),
        parameter("permission", "chat", "trade", "a+b", "fly"),
        st.just([]) | parameter("inherit", "true", "false", "True"),
    ).flatmap(lambda parts: st.permutations([pair for part in parts for pair in part]))
    wrong_tokens = [None, "", "jk_x", f"{api.token}x", revoked.plain_text, outsider.token, "\xff.\xfe"]
    tokens = usually(api.token, read_only(api).token, otherwise=st.sampled_from(wrong_tokens))
    odd_headers = [
        ("x-junjo-act-as", "ada"),
        ("x-junjo-act-as", "a,b"),
        ("accept", "text/html"),
        ("content-type", "text/plain; charset*=x'y'%ff"),
        ("content-encoding", "gzip"),
        ("idempotency-key", ""),
        ("x-http-method-override", "GET"),
    ]
    with_fast_path, without = new_http_app(), new_http_app(with_fast_path=False)
    statuses = set()

    @settings(max_examples=200)
    @given(
        usually("GET", otherwise=st.sampled_from(["HEAD", "POST"])),
        queries,
        tokens,
        st.lists(st.sampled_from(odd_headers), max_size=1),
    )
    def alike(method, query, token, headers):
        target = f"{fast_path.PATH}?{'&'.join(query)}"
        ours, theirs = together(
            *(
                call(http_app, method, target, token=token, headers=headers)
                for http_app in (with_fast_path, without)
            )
        )
        assert ours == theirs
        statuses.add(ours.status)

    alike()
    assert statuses == {200, 400, 401, 404}
    assert 30 < len(batches) < 200


@in_threads
def test_in_a_batch_each_caller_gets_only_what_is_theirs(api, outsider, group, batches):
    api.member(group, "ada", api.role(group, "Scout", "chat"))
    theirs = outsider.group()
    outsider.member(theirs, "ada")
    http_app = new_http_app()
    responses = together(
        call(http_app, "GET", asking("ada", group), token="jk_wrong.key"),
        call(http_app, "GET", asking("ada", "missing"), token=api.token),
        call(http_app, "GET", asking("ada", group), token=api.token),
        call(http_app, "GET", asking("ada", group), token=outsider.token),
        call(http_app, "GET", asking("ada", theirs), token=outsider.token),
        call(http_app, "GET", asking("bo", group) + "&inherit=true", token=api.token),
    )
    assert batches == [6]
    assert [(sent.status, sent.json.get("source")) for sent in responses] == [
        (401, None),
        (404, None),
        (200, "role"),
        (404, None),
        (200, "default"),
        (200, "none"),
    ]


@in_threads
def test_a_caller_who_hangs_up_takes_no_one_along(api, group, batches):
    async def scenario():
        http_app = new_http_app()

        def ask():
            return asyncio.create_task(call(http_app, "GET", asking("ada", group), token=api.token))

        async with held_up(pools.CHECKS):
            running = [ask(), ask()]
            await asyncio.sleep(0.01)
            waiting = [ask(), ask()]
            await asyncio.sleep(0.01)
            running[0].cancel(), waiting[0].cancel()
        return [(await task).status for task in (running[1], waiting[1])]

    assert run(scenario()) == [200, 200]
    assert batches == [2, 1]


@in_threads
@pytest.mark.parametrize(("limit", "value"), [("MAX_WAITING", 0), ("MAX_WAIT_SECONDS", 0.01)])
def test_a_fast_path_that_is_stuck_says_so_without_waiting_and_then_recovers(
    api, group, monkeypatch, limit, value
):
    async def scenario():
        http_app = new_http_app()

        def ask():
            return call(http_app, "GET", asking("ada", group), token=api.token)

        async with held_up(pools.CHECKS):
            first = asyncio.create_task(ask())
            await asyncio.sleep(0.01)
            with monkeypatch.context() as patch:
                patch.setattr(pools, limit, value)
                refused = await ask()
        return refused, await first, await ask()

    refused, first, later = run(scenario())
    assert (refused.status, refused.json["code"]) == (503, "unavailable")
    assert b"retry-after" in dict(refused.headers)
    assert first.status == later.status == 200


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
