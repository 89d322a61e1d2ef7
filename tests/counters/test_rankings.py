import random
from unittest.mock import Mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from counters.queries import group_rankings
from junjo.http import bulk
from tests.counters.support import add, describe, reset
from tests.support.database import count_queries
from tests.support.tokens import open_kind, player_of


def check_ranking(client, path, values, named):
    """`values` is in the order that breaks ties, and `named` gives an item's key in it."""
    order = sorted(values, key=lambda one: -values[one])
    expected = [
        (1 + sum(other > values[one] for other in values.values()), values[one], one) for one in order
    ]

    def places(items):
        return [(item["rank"], item["value"], named(item)) for item in items]

    for limit in (1, 3, 100):
        assert places(client.every(path, limit=limit)) == expected
    for position, one in enumerate(order):
        limit = (5, 1, 4)[position % 3]
        start = max(0, min(position - (limit - 1) // 2, len(order) - limit))
        page = client.get(f"{path}&around={one}&limit={limit}").ok()
        assert places(page["items"]) == expected[start : start + limit]
        assert bool(page["nextCursor"]) == (start + limit < len(order))
    assert places(client.every(f"{path}&around={order[3]}", limit=3)) == expected[min(2, len(order) - 3) :]


@pytest.mark.parametrize("is_deep", [False, True])
def test_a_ranking_of_groups(api, outsider, monkeypatch, is_deep):
    if is_deep:
        monkeypatch.setattr(group_rankings, "_one_far_ahead", lambda kinds: Mock(rows=lambda **_: [(1,)]))
    chance = random.Random(1)
    kinds = {api.group(kind=kind): kind for kind in "abaabbaabab"}
    values = {group: chance.randrange(5) for group in sorted(kinds)}
    secret, deleted, foreign = api.group(kind="a", visibility="secret"), api.group(), outsider.group()
    open_kind(api, "a")
    describe(api, "xp", visibleTo="everyone")
    for group in (secret, *values):
        add(api, group, xp=7).ok()
    reset(api, "xp")
    for group, value in {**values, secret: 2, deleted: 9}.items():
        add(api, group, xp=value).ok()
    add(outsider, foreign, xp=9).ok()
    api.delete(f"/v1/groups/{deleted}").ok()

    player, of_a = player_of(api, "ada"), {one: values[one] for one in values if kinds[one] == "a"}
    asked = [
        (api, "period=", values),
        (api, "kind=a", of_a),
        (player, "period=", of_a),
        (player, "kind=a", of_a),
    ]
    for client, query, listed in asked:
        check_ranking(client, f"/v1/rankings/xp?{query}", listed, lambda item: item["group"]["id"])
        for unranked in (secret, deleted, foreign, *(values.keys() - listed.keys())):
            assert client.get(f"/v1/rankings/xp?{query}&around={unranked}").status == 404
    assert player.every("/v1/rankings/xp?kind=b") == []
    assert count_queries(lambda: api.get("/v1/rankings/xp").ok()) == 3


def test_a_ranking_of_members(api, group):
    chance, other = random.Random(2), api.group()
    values = {f"p{number}": chance.randrange(4) for number in range(9)}
    for where, user in [
        *((group, user) for user in (*values, "gone", "idle")),
        (other, "p0"),
        (other, "far"),
    ]:
        api.member(where, user)
        if user != "idle":
            add(api, where, user, xp=values.get(user, 2)).ok()
    api.post(f"/v1/groups/{group}/members/gone/kick").ok()
    path = f"/v1/groups/{group}/rankings/xp?period="
    check_ranking(api, path, values, lambda item: item["member"]["userId"])
    assert {api.get(f"{path}&around={user}").status for user in ("gone", "idle", "far")} == {404}


def test_a_page_of_large_rows_still_has_the_one_that_was_asked_for(api, monkeypatch):
    groups = [api.group(metadata={"log": "x" * 100}) for _ in range(7)]
    for group in groups:
        add(api, group, xp=1).ok()
    monkeypatch.setattr(bulk, "PAGE_BYTES", 250)
    items = api.get(f"/v1/rankings/xp?around={groups[3]}&limit=7").ok()["items"]
    group_rankings._page.cache_clear()  # It has that size in its SQL.
    assert [item["group"]["id"] for item in items] == groups[3:5]


def test_a_rankings_cursor_outlives_its_group_but_is_one_games(api, outsider):
    groups = [api.group() for _ in range(3)]
    for value, group in enumerate(groups):
        add(api, group, xp=10 - value).ok()
    following = f"/v1/rankings/xp?cursor={api.get('/v1/rankings/xp?limit=1').ok()['nextCursor']}"
    api.delete(f"/v1/groups/{groups[0]}?hard=true").ok()
    assert [(item["rank"], item["group"]["id"]) for item in api.get(following).ok()["items"]] == [
        (1, groups[1]),
        (2, groups[2]),
    ]
    assert outsider.get(following).status == api.get("/v1/rankings/xp?cursor=1").status == 400


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL would plan for an empty table")
def test_a_deep_rank_reads_no_groups_but_the_unranked(api, monkeypatch):
    monkeypatch.setattr(group_rankings, "_one_far_ahead", lambda kinds: Mock(rows=lambda **_: [(1,)]))
    first, second = api.group(), api.group()
    add(api, first, xp=2).ok()
    add(api, second, xp=1).ok()
    with CaptureQueriesContext(connection) as queries:
        api.get(f"/v1/rankings/xp?cursor=2_{first}").ok()
    plan = [row[3] for row in connection.cursor().execute(f"EXPLAIN QUERY PLAN {queries[-1]['sql']}")]
    used = [step for step in plan if "INDEX group_" in step]
    assert used and all("INDEX group_unranked " in step for step in used), plan
