import pytest
from groups.services.counters import add_to_counters

from audit.models import AuditEntry
from games.actors import ADMIN_API
from groups.models import Group
from tests.counters.support import add, describe, path_of, reset, values
from tests.support.database import count_queries, events_of, every_row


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


def test_the_limits_themselves_are_allowed(api, group):
    counters = {f"c{number}": 2**53 - 1 for number in range(64)}
    assert add(api, group, **counters).ok() == {"counters": counters}


def test_set_replaces_a_value_or_frees_its_place(api, group):
    add(api, group, **{f"c{number}": 1 for number in range(64)}).ok()
    body = {"set": {"c0": None, "c1": 7, "c2": 1, "never": None}, "add": {"gold": 5}, "memo": "a typo"}
    after = api.post(path_of(group), body).ok()["counters"]
    assert (len(after), "c0" in after, after["c1"]) == (64, False, 7) and values(api, group) == after
    told = {"add": {"gold": 5}, "set": {"c0": None, "c1": 7}, "memo": "a typo"}
    assert api.audit(group)[-1]["payload"] == told | {"counters": {"gold": 5, "c1": 7}}
    assert events_of(group, "group.counters.changed")[-1].items() >= told.items()
    assert api.every("/v1/rankings/c0") == []


def test_max_is_a_ceiling_on_the_results(api, group):
    api.post(path_of(group), {"add": {"gold": 10}, "max": {"gold": 10}}).ok()
    for change in ({"add": {"gold": 1, "xp": 1}}, {"set": {"gold": 11}}):
        response = api.post(path_of(group), change | {"max": {"gold": 10}})
        assert (*response.error, response.body["counter"]) == (409, "counter_too_high", "gold")
    for bad in ({"set": {"gold": -1}}, {"max": {"gold": None}}, {"memo": "x" * 201}, {"require": "bank"}):
        response = api.post(path_of(group), {"add": {"xp": 1}} | bad)
        assert response.status == 400 and response.message.startswith(*bad)
    assert values(api, group) == {"gold": 10}


def test_a_counter_that_is_not_audited_leaves_only_its_event(api, group):
    describe(api, "xp", audited=False)
    add(api, group, xp=1, gold=2).ok()
    assert api.audit(group)[-1]["payload"] == {"add": {"gold": 2}, "counters": {"gold": 2}}
    entries = AuditEntry.objects.count()
    audited = count_queries(lambda: add(api, group, gold=1).ok())
    assert count_queries(lambda: add(api, group, xp=1).ok()) == audited - 1
    assert AuditEntry.objects.count() == entries + 1
    assert events_of(group, "group.counters.changed")[-1]["add"] == {"xp": 1}


def test_the_released_function_adds_to_the_current_period(api, group):
    describe(api, "xp")
    add(api, group, xp=5).ok()
    reset(api, "xp")
    assert add_to_counters(Group.objects.get(), {"xp": 2}, actor=ADMIN_API) == values(api, group) == {"xp": 2}
