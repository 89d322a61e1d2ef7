"""Each racer has a thread and a database connection of its own."""

import random
from collections import Counter

import pytest

from audit.models import AuditEntry
from events.models import Event
from games.models import GameBan, Player
from groups.models import Group, JoinRequest, Member
from tests.support.database import tables_holding
from tests.support.races import once_erased, race

pytestmark = pytest.mark.django_db(transaction=True)


def outcomes(attempt, arguments):
    return Counter(
        answer.error if answer.status >= 400 else answer.status for answer in race(attempt, arguments)
    )


def assert_consistent():
    for group in Group.objects.all():
        assert group.member_count == group.members.active().count()
        numbers = Event.objects.filter(group_id=group.id).order_by("number").values_list("number", flat=True)
        assert list(numbers) == list(range(1, group.last_event_number + 1))


@pytest.mark.parametrize("uses", [1, 3])
def test_exactly_as_many_racers_get_in_as_an_invitation_has_uses(api, group, uses):
    code = api.invitation(group, maxUses=uses)["code"]
    result = outcomes(lambda n: api.post(f"/v1/invitations/{code}/accept", {"userId": f"p{n}"}), range(20))
    assert result == {201: uses, (410, "invitation_used"): 20 - uses}
    assert_consistent()


def test_the_cap_holds_when_every_way_in_races(api):
    group = api.group(maxMembers=3, acceptsRequests=True)
    base = f"/v1/groups/{group}"
    paths = [
        f"{base}/join",
        f"{base}/members",
        f"/v1/invitations/{api.invitation(group, maxUses=9)['code']}/accept",
    ] * 4
    for number in range(4):
        request = api.post(f"{base}/join-requests", {"userId": f"asker{number}"}).ok()
        paths.append(f"{base}/join-requests/{request['id']}/approve")

    result = outcomes(lambda n: api.post(paths[n], {"userId": f"p{n}"}), range(16))

    assert (result[200] + result[201], result[409, "group_full"]) == (3, 13)
    assert_consistent()


def test_sixteen_writers_never_fail_and_the_counts_stay_true(api):
    groups = [api.group(), api.group()]

    def churn(seed):
        chance, statuses = random.Random(seed), set()
        for _ in range(15):
            base, user = f"/v1/groups/{chance.choice(groups)}", f"p{chance.randrange(5)}"
            method, path = chance.choice(
                [("POST", "join"), ("POST", "members"), ("POST", "leave"), ("POST", f"members/{user}/kick"),
                 ("POST", f"members/{user}/ban"), ("DELETE", f"members/{user}/ban")]
            )  # fmt: skip
            statuses.add(api.request(method, f"{base}/{path}", {"userId": user}).status)
        return statuses

    assert set().union(*race(churn, range(16))) <= {200, 201, 403, 404, 409}
    assert_consistent()


def test_racing_parent_changes_never_close_a_cycle(api):
    for size in (2, 2, 2, 3, 8):
        ring = [api.group() for _ in range(size)]
        links = list(zip(ring, [*ring[1:], ring[0]], strict=True))
        result = outcomes(
            lambda link: api.put(f"/v1/groups/{link[0]}/parent", {"parentGroupId": link[1]}), links
        )
        assert result == {200: size - 1, (400, "parent_cycle"): 1}


def test_mutual_relationships_set_from_both_sides_do_not_deadlock(api):
    pair = [api.group(), api.group()]

    def declare(n):
        return api.put(
            f"/v1/groups/{pair[n % 2]}/relationships/{pair[1 - n % 2]}", {"type": f"t{n}", "mutual": True}
        )

    assert outcomes(declare, range(12)) == {200: 12}
    assert len({api.get(f"/v1/groups/{group}/relationships").ok()[0]["type"] for group in pair}) == 1


def test_one_new_player_in_many_places_at_once_is_one_player(api):
    groups = [api.group() for _ in range(8)]
    assert outcomes(lambda group: api.post(f"/v1/groups/{group}/join", {"userId": "ada"}), groups) == {201: 8}
    assert outcomes(lambda _: api.post("/v1/bans", {"userId": "bo"}), range(8)) == {201: 8}
    assert (Player.objects.count(), GameBan.objects.count()) == (2, 1)


def test_new_players_who_add_each_other_both_get_in(api, monkeypatch):
    monkeypatch.setattr("junjo.server.retrying.ATTEMPTS", 1)  # A retry would hide a wrong order of locks.
    groups = [api.group(), api.group()]

    def add(call):
        group, user_id, actor = call
        return api.post(f"/v1/groups/{group}/members", {"userId": user_id, "actorUserId": actor})

    for n in range(6):
        assert outcomes(add, [(groups[0], f"a{n}", f"b{n}"), (groups[1], f"b{n}", f"a{n}")]) == {201: 2}


@pytest.mark.parametrize("is_known", [True, False])
def test_an_erasure_fails_no_write_that_names_the_player(api, monkeypatch, is_known):
    monkeypatch.setattr("junjo.server.retrying.ATTEMPTS", 1)
    groups = [api.group(), api.group(), api.group()]
    for n in range(3):
        who = f"leaving-{n}"
        if is_known:
            api.member(groups[0], who)
        else:
            api.invitation(groups[0], targetUserId=who)
        calls = [
            ("DELETE", f"/v1/users/{who}"),
            ("POST", f"/v1/groups/{groups[0]}/members", {"userId": f"a{n}", "actorUserId": who}),
            ("POST", f"/v1/groups/{groups[1]}/members/z{n}/ban", {"actorUserId": who}),
            ("POST", f"/v1/groups/{groups[2]}/join", {"userId": who}),
        ]
        assert outcomes(lambda call: once_erased(lambda: api.request(*call)), calls) == {
            204: 1,
            201: 2,
            200: 1,
        }
        assert not Member.objects.active().filter(user_id__startswith="erased-").exists()
        api.delete(f"/v1/users/{who}").ok()
        assert tables_holding(who) == []
    assert_consistent()


def test_racing_duplicates_make_one_role_and_one_request(api):
    base = f"/v1/groups/{api.group(acceptsRequests=True)}"
    roles = outcomes(lambda _: api.post(f"{base}/roles", {"name": "Scout", "priority": 1}), range(8))
    assert roles == {201: 1, (409, "role_name_taken"): 7}
    assert outcomes(lambda _: api.post(f"{base}/join-requests", {"userId": "ada"}), range(8)) == {
        201: 1,
        200: 7,
    }
    assert JoinRequest.objects.count() == 1


def test_writes_that_race_a_hard_delete_succeed_or_find_nothing(api, group):
    def act(n):
        if n == 5:
            return api.delete(f"/v1/groups/{group}?hard=true")
        return api.post(f"/v1/groups/{group}/join", {"userId": f"p{n}"})

    result = outcomes(act, range(12))
    assert (result[204], result[201] + result[404, "not_found"]) == (1, 11)
    assert AuditEntry.objects.filter(action="member.joined").count() == result[201]


def test_racing_passcode_guesses_are_all_counted(api):
    base = f"/v1/groups/{api.group(passcode='river')}"
    result = outcomes(
        lambda n: api.post(f"{base}/join", {"userId": "ada", "passcode": f"guess {n}"}), range(12)
    )
    assert result == {(403, "passcode_invalid"): 5, (429, "rate_limit_exceeded"): 7}


def test_racing_duplicates_with_one_idempotency_key_write_once(api):
    body, headers = {"kind": "guild", "name": "Otters"}, {"idempotency-key": "once"}
    answers = race(lambda _: api.post("/v1/groups", body, headers=headers), range(12))
    assert {(answer.status, answer.body["id"]) for answer in answers} == {(201, Group.objects.get().id)}
