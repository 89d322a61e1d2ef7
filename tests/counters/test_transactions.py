import pytest

from tests.counters.support import add, feed, transact, values
from tests.support.database import every_row


@pytest.fixture
def bank(api, group):
    api.member(group, "bo", api.role(group, "Banker", "bank.withdraw"))
    api.member(group, "cy")
    add(api, group, gold=100).ok()
    return group


def withdrawal(group, user, amount):
    return [
        {"groupId": group, "userId": user, "require": "bank.withdraw"},
        {"groupId": group, "userId": user, "add": {"withdrawn": amount}, "max": {"withdrawn": 120}},
        {"groupId": group, "add": {"gold": -amount}},
    ]


def test_the_steps_share_a_memo_and_an_id(api, bank):
    other = api.group()
    steps = [*withdrawal(bank, "bo", 40), *[{"groupId": other, "add": {"gold": 20}}] * 2]
    results = transact(api, *steps, memo="a sword", actorUserId="bo").ok()["results"]
    expected = [{}, {"withdrawn": 40}, {"gold": 60}, {"gold": 20}, {"gold": 40}]
    assert [result["counters"] for result in results] == expected
    entries = [*api.audit(bank)[-2:], *api.audit(other)[-2:]]
    events = feed(api, "group.counters.changed,member.counters.changed")[1:]
    records = [*events, *(entry["payload"] for entry in entries)]
    assert len(records) == 8 and len({(record["memo"], record["transactionId"]) for record in records}) == 1
    assert {entry["actor"]["name"] for entry in entries} == {"bo"}


def test_the_first_failure_names_its_step_and_changes_nothing(api, outsider, bank):
    deleted, fine = api.group(), {"groupId": bank, "add": {"gold": 1}}
    api.delete(f"/v1/groups/{deleted}").ok()
    lacking = {"code": "permission_denied", "reason": "missing_permission", "permission": "bank.withdraw"}
    cases = [
        (withdrawal(bank, "cy", 1), {"step": 0, **lacking}),
        (withdrawal(bank, "nobody", 1), {"step": 0, **lacking}),
        (withdrawal(bank, "bo", 121), {"step": 1, "code": "counter_too_high", "counter": "withdrawn"}),
        (
            [*withdrawal(bank, "bo", 101), fine | {"groupId": "0"}],
            {"step": 2, "code": "counter_too_low", "counter": "gold"},
        ),
        *(
            ([fine, fine | {"groupId": one}], {"step": 1, "status": 404})
            for one in (deleted, outsider.group())
        ),
        ([fine, fine | {"userId": "nobody"}], {"step": 1, "status": 404}),
        *(
            ([fine, step], {"step": 1, "status": 400})
            for step in (
                fine | {"add": {"gold": 2**53 - 1}},
                fine | {"add": {"gold": "1"}},
                fine | {"set": {"gold": 1}},
                fine | {"require": "bank.withdraw"},
                fine | {"userId": ""},
                fine | {"ad": {}},
                {"groupId": bank},
                None,
                7,
            )
        ),
    ]
    before = list(every_row())
    for steps, expected in cases:
        response = transact(api, *steps)
        assert response.body.items() >= expected.items(), steps
        assert response.message.startswith(f"steps[{expected['step']}]")
    assert transact(api).status == transact(api, *[fine] * 21).status == 400
    assert list(every_row()) == before


def test_a_retry_gets_the_first_response_after_the_right_is_lost(api, bank):
    def send():
        body = {"steps": withdrawal(bank, "bo", 40)}
        return api.post("/v1/transactions", body, headers={"idempotency-key": "sword"}).ok()

    first = send()
    api.post(f"/v1/groups/{bank}/members/bo/kick").ok()
    assert (send(), values(api, bank)) == (first, {"gold": 60})
