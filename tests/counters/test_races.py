"""Counters, raced over HTTP against a server with two workers."""

from collections import Counter
from itertools import permutations

import pytest

from tests.counters.support import add, describe, feed, reset, transact, values
from tests.support.races import race

pytestmark = pytest.mark.postgresql


@pytest.fixture
def api(server):
    return server.new_game()


def test_transfers_in_every_direction_keep_the_sum(api):
    groups = [api.group() for _ in range(3)]
    for group in groups:
        add(api, group, gold=30).ok()

    def transfer(order):
        steps = [
            {"groupId": group, "add": {"gold": amount}}
            for group, amount in zip(order, (-20, 15, 5), strict=True)
        ]
        # With a key it is one transaction from the start, so a deadlock is not tried again.
        keys = ({"idempotency-key": f"{order}{turn}"} for turn in range(4))
        return {api.post("/v1/transactions", {"steps": steps}, headers=key).status for key in keys}

    assert {200} <= set().union(*race(transfer, permutations(groups))) <= {200, 409}
    assert sum(values(api, group)["gold"] for group in groups) == 90


def test_a_daily_limit_holds(api):
    group = api.group(creatorUserId="bo")
    describe(api, "withdrawn")
    step = {"groupId": group, "userId": "bo", "add": {"withdrawn": 30}, "max": {"withdrawn": 100}}
    assert Counter(race(lambda _: transact(api, step).status, range(8))) == {200: 3, 409: 5}
    assert values(api, group, "bo") == {"withdrawn": 90}


def test_require_cannot_pass_after_a_demotion(api):
    group = api.group()
    role = api.role(group, "Banker", "bank")
    api.member(group, "bo")
    held = f"/v1/groups/{group}/members/bo/roles/{role}"
    steps = [{"groupId": group, "userId": "bo", "require": "bank"}, {"groupId": group, "add": {"taken": 1}}]
    for _ in range(4):
        api.post(held).ok()
        statuses = race(
            lambda turn: (api.delete(held) if turn == 3 else transact(api, *steps)).status, range(6)
        )
        assert set(statuses) <= {200, 403}
    actions = api.actions(group)
    assert "group.counters.changed" in actions
    assert "role.unassigned group.counters.changed" not in " ".join(actions)


def test_no_point_is_lost_or_counted_twice_across_resets(api):
    """Each period is read as soon as it has ended, as a program that pays rewards would."""
    groups = [api.group() for _ in range(6)]
    describe(api, "xp", audited=False)

    def end_and_count():
        return sum(item["value"] for item in api.every(f"/v1/rankings/xp?period={reset(api, 'xp')['id']}"))

    def play(group):
        if group is None:
            return sum(end_and_count() for _ in range(8))
        for _ in range(4):
            transact(api, *[{"groupId": group, "add": {"xp": 1}}] * 10).ok()
        return 0

    assert sum(race(play, [*groups, None])) + end_and_count() == 6 * 40
    assert len({event["period"]["id"] for event in feed(api, "counter.period.ended")}) == 9


def test_first_descriptions_and_resets_at_once(api):
    race(lambda _: (describe(api, "xp"), reset(api, "xp")), range(6))
    assert len(api.every("/v1/counters/xp/periods")) == 7
