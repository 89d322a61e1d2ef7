from itertools import cycle

import pytest
from model_bakery import baker

from groups.models import Group
from tests.support.client import segment
from tests.support.database import count_queries


@pytest.fixture
def groups(api):
    return f"/v1/admin/games/{api.game_id}/groups"


def column(answer, name):
    return [item[name] for item in answer.ok()["items"]]


@pytest.mark.parametrize("order", ["asc", "desc"])
def test_any_number_of_groups_sorts_by_member_count_without_overlap(admin, api, groups, order):
    made = baker.make(
        Group, game_id=api.game_id, member_count=cycle(range(7)), _quantity=650, _bulk_create=True
    )
    pages = [
        admin.get(f"{groups}?sort=memberCount&order={order}&limit=100&offset={n * 100}") for n in range(7)
    ]

    sign = 1 if order == "asc" else -1
    expected = sorted(made, key=lambda group: (sign * group.member_count, group.id))
    assert [id_ for page in pages for id_ in column(page, "id")] == [group.id for group in expected]
    assert [(page.body["total"], page.body["hasMore"]) for page in pages] == [(650, True)] * 6 + [
        (650, False)
    ]


def test_names_sort_and_match_without_regard_to_case(admin, api, groups):
    for name in ("beta", "Alpha", "ÖDE 100%", "Gamma", "öde_x"):
        api.group(name=name)

    def names(query):
        return column(admin.get(f"{groups}?sort=name&order=asc&{query}"), "name")

    assert names("") == ["Alpha", "beta", "Gamma", "ÖDE 100%", "öde_x"]
    assert names(f"q={segment('Öde')}") == ["ÖDE 100%", "öde_x"]
    assert (names("q=%25"), names("q=_")) == (["ÖDE 100%"], ["öde_x"])


def test_an_unknown_game_or_group_is_told_before_a_bad_query(admin, api, groups, group):
    for path in ("groups", "audit"):
        assert admin.get(f"/v1/admin/games/missing/{path}?limit=0").status == 404
        assert admin.get(f"/v1/admin/games/{api.game_id}/{path}?limit=0").status == 400
    for path in ("members", "audit"):
        assert admin.get(f"{groups}/missing/{path}?limit=0").status == 404
        assert admin.get(f"{groups}/{group}/{path}?limit=0").status == 400


def test_an_operator_sets_caps_and_metadata_of_any_size(admin, api, groups):
    full, roomy = api.group(creatorUserId="ada"), api.group()
    changes = {"maxMembers": 1, "acceptsRequests": True, "metadata": {"lore": "x" * 20_000}}

    assert admin.patch(f"{groups}/{full}", changes).ok().items() >= changes.items()
    assert api.patch(f"/v1/groups/{full}", changes).status == 400
    assert column(admin.get(f"{groups}?hasRoom=true"), "id") == [roomy]
    assert column(admin.get(f"{groups}?hasRoom=false"), "id") == [full]


def test_members_are_filtered_by_status_and_searched(admin, api, groups, group):
    for user_id in ("Ünal", "bo", "cy"):
        api.member(group, user_id)
    api.post(f"/v1/groups/{group}/members/bo/ban").ok()

    def found(query):
        return column(admin.get(f"{groups}/{group}/members?{query}"), "externalUserId")

    assert found("") == ["cy", "Ünal"]
    assert found("status=all") == ["cy", "bo", "Ünal"]
    assert found("status=banned") == ["bo"]
    assert found(f"q={segment('üN')}") == ["Ünal"]


def test_members_come_with_ranked_roles_in_a_fixed_number_of_queries(admin, api, groups, group):
    roles = [api.role(group, name, priority=priority) for name, priority in (("B", 1), ("A", 1), ("C", 9))]
    queries = []
    for user_id in "abc":
        api.member(group, user_id)
        for role in roles:
            api.post(f"/v1/groups/{group}/members/{user_id}/roles/{role}").ok()
        queries.append(count_queries(lambda: admin.get(f"{groups}/{group}/members").ok()))

    assert len(set(queries)) == 1
    listed = admin.get(f"{groups}/{group}/members").ok()["items"][0]
    assert [role["name"] for role in listed["roles"]] == ["C", "A", "B"]
    assert admin.get(f"{groups}/{group}/members/c").ok() == listed


def test_a_member_shows_the_invitation_that_they_came_by(admin, api, groups, group):
    invitation = admin.post(f"{groups}/{group}/invitations", {"maxUses": 3}).ok()
    api.post(f"/v1/invitations/{invitation['code']}/accept", {"userId": "ada"}).ok()

    assert column(admin.get(f"{groups}/{group}/members"), "invitationId") == [invitation["id"]]
    assert column(admin.get(f"{groups}/{group}/invitations"), "useCount") == [1]


def test_an_operator_decides_join_requests(admin, api, groups):
    group = api.group(acceptsRequests=True)
    role = api.role(group, "Scout", "map.read")
    path = f"{groups}/{group}/join-requests"
    ada, bo = (api.post(f"/v1/groups/{group}/join-requests", {"userId": n}).ok()["id"] for n in ("ada", "bo"))
    assert column(admin.get(path), "id") == [bo, ada]

    admin.post(f"{path}/{ada}/approve", {"roleId": role}).ok()
    admin.post(f"{path}/{bo}/reject", {"reason": "later"}).ok()

    assert column(admin.get(path), "id") == []
    assert admin.get(f"{path}/{bo}").ok()["reason"] == "later"
    effective = f"{group}/members/ada/effective-permissions"
    assert admin.get(f"{groups}/{effective}").ok() == api.get(f"/v1/groups/{effective}").ok()
    assert api.check("ada", group, "map.read")["allowed"]


def test_the_check_answers_as_the_games_own(admin, api, group):
    child = api.group()
    api.put(f"/v1/groups/{child}/parent", {"parentGroupId": group}).ok()
    api.member(group, "ada", api.role(group, "Scout", "map.read"))
    for inherit in (False, True):
        query = f"userId=ada&groupId={child}&permission=map.read&inherit={str(inherit).lower()}"
        answer = admin.get(f"/v1/admin/games/{api.game_id}/permissions/check?{query}").ok()
        assert answer == api.check("ada", child, "map.read")
    assert api.check("ada", child, "map.read", inherit=True)["allowed"]
