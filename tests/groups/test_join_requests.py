import pytest

from tests.support.database import events_of


@pytest.fixture
def group(api):
    return api.group(visibility="invite-only", acceptsRequests=True)


def ask(api, group, user_id, **fields):
    return api.post(f"/v1/groups/{group}/join-requests", {"userId": user_id, **fields})


def answer(api, request, decision, body=None):
    return api.post(f"/v1/groups/{request['groupId']}/join-requests/{request['id']}/{decision}", body)


def listed(api, group, query=""):
    return [row["userId"] for row in api.get(f"/v1/groups/{group}/join-requests?{query}").ok()["items"]]


def test_a_repeat_returns_the_pending_request(api, group):
    first, second = ask(api, group, "ada", message="hello"), ask(api, group, "ada", message="again")
    assert (first.status, second.status, second.body) == (201, 200, first.body)
    assert len(events_of(group)) == 1


def test_approval_lets_the_player_in(api, group):
    role, request = api.role(group), ask(api, group, "ada").ok()
    for _ in range(2):
        assert (
            answer(api, request, "approve", {"roleId": role, "actorUserId": "mod"}).ok()["status"]
            == "approved"
        )
    assert api.get(f"/v1/groups/{group}/members/ada").ok()["roles"] == [role]
    assert api.actions(group)[2:] == [
        "join_request.created",
        "join_request.approved",
        "member.joined",
        "role.assigned",
    ]
    assert ask(api, group, "ada").error == (409, "already_member")


@pytest.mark.parametrize(("decision", "status"), [("reject", "rejected"), ("withdraw", "withdrawn")])
def test_a_closed_request_cannot_be_approved_but_the_player_may_ask_again(api, group, decision, status):
    request = ask(api, group, "ada").ok()
    closed = answer(api, request, decision, {"reason": "no room"}).ok()
    assert (closed["status"], closed["reason"]) == (status, "no room" if decision == "reject" else None)
    assert events_of(group)[-1]["request"] == closed
    assert answer(api, request, "approve").error == (409, "join_request_closed")
    assert (listed(api, group), listed(api, group, f"status={status}")) == ([], ["ada"])
    assert ask(api, group, "ada").status == 201


def test_bans_and_the_cap_apply_at_approval_too(api, group):
    banned, late = ask(api, group, "ada").ok(), ask(api, group, "bo").ok()
    api.post("/v1/bans", {"userId": "ada"}).ok()
    api.patch(f"/v1/groups/{group}", {"maxMembers": 1}).ok()
    api.member(group, "cy")
    assert answer(api, banned, "approve").error == (403, "banned")
    assert answer(api, late, "approve").error == (409, "group_full")
    assert listed(api, group) == ["bo", "ada"]


def test_getting_in_another_way_closes_the_request(api, group):
    ask(api, group, "ada").ok()
    api.member(group, "ada")
    assert listed(api, group) == []


def test_a_group_must_take_requests_and_a_secret_one_stays_hidden(api):
    assert ask(api, api.group(), "ada").error == (403, "permission_denied")
    assert ask(api, api.group(visibility="secret", acceptsRequests=True), "ada").error == (404, "not_found")


def test_a_request_belongs_to_its_group(api, group):
    request = ask(api, group, "ada").ok()
    assert answer(api, {**request, "groupId": api.group()}, "approve").error == (404, "not_found")


@pytest.mark.parametrize("decision", ["reject", "withdraw"])
def test_a_repeated_decision_changes_nothing(api, group, decision):
    request = ask(api, group, "ada").ok()
    assert answer(api, request, decision).ok() == answer(api, request, decision).ok()
    assert len(events_of(group)) == 2


def test_a_pending_request_is_one_groups_and_is_not_given_back_after_a_ban(api, group):
    ask(api, group, "ada").ok()
    assert ask(api, api.group(acceptsRequests=True), "ada").status == 201
    api.post(f"/v1/groups/{group}/members/ada/ban").ok()
    assert ask(api, group, "ada").error == (403, "banned")
