import random
from unittest.mock import Mock

import pytest

from groups.queries import rankings
from tests.support.database import count_queries, events_of, every_row


def add(api, group, **amounts):
    return api.post(f"/v1/groups/{group}/counters", {"add": amounts})


def test_counters_change_together_or_not_at_all(api, group):
    assert api.get(f"/v1/groups/{group}/counters").ok() == {"counters": {}}
    add(api, group, xp=50, gold=30).ok()
    assert add(api, group, xp=1, gold=-31).error == add(api, group, gems=-1).error == (409, "counter_too_low")
    assert add(api, group, gold=-30, Guild_XP=0).ok() == {"counters": {"Guild_XP": 0, "gold": 0, "xp": 50}}
    add(api, group, xp=0).ok()
    assert api.actions(group).count("group.counters.changed") == 2
    assert events_of(group, "group.counters.changed")[-1]["counters"] == {"Guild_XP": 0, "gold": 0, "xp": 50}


@pytest.mark.parametrize(
    "amounts",
    [
        {},
        [1],
        {"a": 1.5},
        {"a": True},
        {"a": "1"},
        {"a": None},
        {"": 1},
        {"x" * 65: 1},
        {"a": 2**53},
        {"c0": 2**53 - 1},
        {"a": 1, "b": 1},
    ],
    ids=str,
)
def test_bad_amounts_change_nothing(api, group, amounts):
    add(api, group, **{f"c{number}": 1 for number in range(63)}).ok()
    before = list(every_row())
    response = api.post(f"/v1/groups/{group}/counters", {"add": amounts})
    assert (response.status, response.message[:3]) == (400, "add")
    assert list(every_row()) == before


@pytest.mark.parametrize("is_deep", [False, True])
def test_a_ranking_pages_with_shared_ranks(api, outsider, monkeypatch, is_deep):
    if is_deep:
        monkeypatch.setattr(rankings, "_one_far_ahead", lambda of_kind: Mock(rows=lambda **_: [(1,)]))
    chance = random.Random(1)
    values = {api.group(kind=chance.choice("ab")): chance.randrange(5) for _ in range(12)}
    secret, deleted = api.group(kind="a", visibility="secret"), api.group()
    for group, value in {**values, secret: 2, deleted: 9}.items():
        add(api, group, xp=value).ok()
    add(outsider, outsider.group(), xp=9).ok()
    api.delete(f"/v1/groups/{deleted}").ok()
    for query in ("", "?kind=a"):
        listed = {group["id"] for group in api.every(f"/v1/groups{query}")} & set(values)
        order = sorted(listed, key=lambda group: (-values[group], group))
        expected = [
            (1 + sum(values[other] > values[group] for other in listed), values[group], group)
            for group in order
        ]
        for limit in (1, 3, 100):
            items = api.every(f"/v1/rankings/xp{query}", limit=limit)
            assert [(item["rank"], item["value"], item["group"]["id"]) for item in items] == expected
    assert count_queries(lambda: api.get("/v1/rankings/xp").ok()) == 2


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


def test_the_limits_themselves_are_allowed(api, group):
    counters = {f"c{number}": 2**53 - 1 for number in range(64)}
    assert add(api, group, **counters).ok() == {"counters": counters}
