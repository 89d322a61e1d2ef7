"""What a request held is freed when it ends. The libraries' own cycles, in filters, are of a fixed size."""

import gc
import sys
from collections import Counter
from contextlib import contextmanager
from types import FrameType

import pytest
from django.db import connection

from tests.support.asgi import call, new_http_app, run

LARGE = "x" * 200_000


@contextmanager
def cyclic_garbage():
    """Gives a list that, after the block, holds the objects that only the collector could free."""
    found = []
    gc.collect()
    gc.disable()
    try:
        yield found
        gc.set_debug(gc.DEBUG_SAVEALL)
        gc.collect()
        found += gc.garbage
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()


def bytes_held(garbage):
    """Texts, and containers of nothing else, are not tracked, so they are found through what holds them."""
    held, waiting = {}, list(garbage)
    while waiting:
        if id(one := waiting.pop()) not in held:
            held[id(one)] = sys.getsizeof(one)
            waiting += [part for part in gc.get_referents(one) if not gc.is_tracked(part)]
    return sum(held.values())


@pytest.mark.django_db(transaction=True)
@pytest.mark.one_database
def test_a_request_leaves_no_cycle_that_holds_its_data(api, admin, group, monkeypatch):
    # So that no pool's thread keeps its connection after the test.
    monkeypatch.setitem(connection.settings_dict, "CONN_MAX_AGE", 0)
    api.member(group, "ada", api.role(group, "Scout", "chat"))
    members, of_game = f"/v1/groups/{group}/members", f"/v1/admin/games/{api.game_id}"
    large, key = {"metadata": {"text": LARGE}}, [("idempotency-key", "once")]
    requests = [
        (200, api, "PATCH", f"{members}/ada", large, []),
        (200, api, "PATCH", f"{members}/ada", large, key),
        (409, api, "PATCH", f"{members}/ada", large | {"ifVersion": 99}, []),
        (400, api, "PATCH", f"{members}/ada", large | {"notesPublic": 5}, []),
        (400, api, "PATCH", f"{members}/ada", {"notesPublic": LARGE}, []),
        (400, api, "PATCH", f"{members}/ada", {"metadata": {"text": LARGE + "\0"}}, []),
        (400, api, "POST", "/v1/permissions/check-batch", {"checks": [large]}, []),
        (404, api, "PATCH", f"{members}/bo", large, [("idempotency-key", "refused")]),
        (403, api, "PATCH", f"{members}/ada", large, [("x-junjo-act-as", "ada")]),
        (404, api, "POST", "/v1/nowhere", large, []),
        (401, admin, "POST", "/v1/groups", large, []),
        (400, api, "POST", "/api/audit-logs", {"details": large}, []),
        (200, admin, "PATCH", f"{of_game}/groups/{group}/members/ada", large, []),
        *(
            (200, api, "GET", path, None, [])
            for path in (
                members,
                f"{members}?status=active&sort=rank&permission=chat",
                f"{members}/ada",
                "/v1/groups",
                "/v1/groups?q=ott",
                f"/v1/groups/{group}/audit",
                "/v1/users/ada/members",
                "/v1/users/ada/groups",
                "/v1/users/ada/export",
                "/v1/events?after=start",
            )
        ),
        (200, admin, "GET", f"{of_game}/groups", None, []),
        (200, admin, "GET", f"{of_game}/groups/{group}/members", None, []),
    ]

    # Each collection would otherwise walk all that the earlier tests have loaded.
    gc.collect()
    gc.freeze()

    async def leftovers():
        http_app, kept = new_http_app(), {}
        for status, client, method, path, body, headers in requests:
            with cyclic_garbage() as garbage:
                sent = await call(http_app, method, path, token=client.token, body=body, headers=headers)
            assert sent.status == status, (path, sent.body[:200])
            kinds = Counter(type(one).__name__ for one in garbage)
            if bytes_held(garbage) > len(LARGE) / 2 or kinds["WSGIRequest"]:
                frames = {one.f_code.co_name for one in garbage if type(one) is FrameType}
                kept[status, method, path] = bytes_held(garbage), kinds.most_common(12), frames
            garbage.clear()
        return kept

    assert not (kept := run(leftovers())), "\n".join(map(str, kept.items()))
