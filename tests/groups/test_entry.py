import pytest

from games.actors import COMMAND_LINE
from groups.models import Group, Member
from groups.services.entry import join_group
from junjo.errors import NotFound, PasscodeRequired
from tests.support.database import events_of


def by_joining(api, group, user_id):
    return api.post(f"/v1/groups/{group}/join", {"userId": user_id})


def by_being_added(api, group, user_id):
    return api.post(f"/v1/groups/{group}/members", {"userId": user_id})


def by_invitation(api, group, user_id):
    return api.post(f"/v1/invitations/{api.invitation(group)['code']}/accept", {"userId": user_id})


def by_request(api, group, user_id):
    asked = api.post(f"/v1/groups/{group}/join-requests", {"userId": user_id})
    return (
        api.post(f"/v1/groups/{group}/join-requests/{asked.body['id']}/approve")
        if asked.status < 300
        else asked
    )


every_way_in = pytest.mark.parametrize("enter", [by_joining, by_being_added, by_invitation, by_request])


@pytest.fixture
def group(api):
    return api.group(acceptsRequests=True)


@every_way_in
def test_the_cap_holds_and_lowering_it_removes_nobody(api, group, enter):
    api.patch(f"/v1/groups/{group}", {"maxMembers": 2}).ok()
    enter(api, group, "ada").ok()
    enter(api, group, "bo").ok()
    assert enter(api, group, "cy").error == (409, "group_full")
    assert api.patch(f"/v1/groups/{group}", {"maxMembers": 1}).ok()["memberCount"] == 2
    api.post(f"/v1/groups/{group}/leave", {"userId": "bo"}).ok()
    assert enter(api, group, "bo").error == (409, "group_full")
    api.patch(f"/v1/groups/{group}", {"maxMembers": None}).ok()
    enter(api, group, "bo").ok()


@every_way_in
@pytest.mark.parametrize("scope", ["game", "group"])
def test_a_ban_holds_until_it_runs_out(api, group, enter, scope, travel):
    path = "/v1/bans" if scope == "game" else f"/v1/groups/{group}/members/ada/ban"
    api.post(path, {"userId": "ada", "expiresAt": "2999-01-01"}).ok()
    assert enter(api, group, "ada").error == (403, "banned")
    travel(days=365_000)
    enter(api, group, "ada").ok()
    member = api.get(f"/v1/groups/{group}/members/ada").ok()
    assert (member["status"], member["bannedUntil"]) == ("active", None)


@every_way_in
def test_newcomers_get_the_default_role_after_joining(api, group, enter):
    role = api.role(group)
    api.patch(f"/v1/groups/{group}", {"defaultRoleId": role}).ok()
    enter(api, group, "ada").ok()
    joined, changed = events_of(group)[-2:]
    assert (joined["member"]["roles"], changed["added"]) == ([], [role])
    assert api.actions(group)[-2:] == ["member.joined", "role.assigned"]


def test_a_default_role_of_another_group_is_ignored(api, group):
    api.patch(f"/v1/groups/{group}", {"defaultRoleId": api.role(api.group())}).ok()
    assert by_joining(api, group, "ada").ok()["roles"] == []


@every_way_in
def test_only_someone_who_is_added_back_keeps_their_rank(api, group, enter):
    api.member(group, "ada", api.role(group, "Officer", "kick"))
    for permission, grant in (("bank", True), ("chat", False)):
        api.post(f"/v1/groups/{group}/members/ada/permissions/{permission}", {"grant": grant}).ok()
    api.post(f"/v1/groups/{group}/members/ada/kick").ok()

    enter(api, group, "ada").ok()

    keeps = enter is by_being_added
    assert [api.check("ada", group, key)["allowed"] for key in ("kick", "bank")] == [keeps, keeps]
    assert api.check("ada", group, "chat") == {"allowed": False, "source": "override"}
    removals = {"role.unassigned", "permission.override.cleared"}
    assert removals & set(api.actions(group)) == (set() if keeps else removals)


def test_a_full_group_still_answers_about_its_own_members(api):
    group = api.group(maxMembers=1, creatorUserId="ada")
    assert by_joining(api, group, "ada").error == (409, "already_member")
    assert by_being_added(api, group, "ada").status == 200


def test_visibility_decides_who_may_walk_in(api):
    assert by_joining(api, api.group(visibility="secret"), "ada").error == (404, "not_found")
    assert by_joining(api, api.group(visibility="invite-only"), "ada").error == (403, "permission_denied")


@pytest.mark.parametrize("with_key", [False, True])
def test_passcode_attempts_are_limited_for_each_player(api, with_key):
    group = api.group(passcode="river")

    def attempt(user_id, passcode):
        headers = {"idempotency-key": f"{user_id} {passcode}"} if with_key else {}
        return api.post(
            f"/v1/groups/{group}/join", {"userId": user_id, "passcode": passcode}, headers=headers
        )

    assert by_joining(api, group, "ada").error == (403, "passcode_required")
    assert [attempt("ada", f"guess {n}").error for n in range(5)] == [(403, "passcode_invalid")] * 5
    refused = attempt("ada", "river")
    assert refused.error == (429, "rate_limit_exceeded")
    assert 1 <= int(refused.headers["retry-after"]) <= 12
    assert attempt("bo", "river").status == 201


def test_a_return_keeps_the_first_time_and_says_how_they_came_back(api, group):
    first = api.member(group, "ada")
    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    invitation = api.invitation(group)
    api.post(f"/v1/invitations/{invitation['code']}/accept", {"userId": "ada"}).ok()
    member = api.get(f"/v1/groups/{group}/members/ada").ok()
    assert (member["joinedAt"], member["invitationId"]) == (first["joinedAt"], invitation["id"])
    assert Member.objects.get().left_at is None


def test_the_default_role_goes_only_to_those_who_have_none(api, group):
    default, officer = api.role(group, "Recruit"), api.role(group, "Officer")
    api.member(group, "ada", officer)
    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    api.patch(f"/v1/groups/{group}", {"defaultRoleId": default}).ok()
    assert api.member(group, "ada")["roles"] == [officer]
    api.delete(f"/v1/roles/{default}").ok()
    assert api.member(group, "bo")["roles"] == []


@pytest.mark.parametrize(
    ("change", "error"), [({"passcode": "river"}, PasscodeRequired), ({"visibility": "secret"}, NotFound)]
)
def test_a_door_that_closes_while_a_join_waits_keeps_it_out(api, group, change, error):
    as_the_join_saw_it = Group.objects.get()
    api.patch(f"/v1/groups/{group}", change).ok()
    with pytest.raises(error):
        join_group(as_the_join_saw_it, "ada", actor=COMMAND_LINE)
