from tests.support.database import events_of
from tests.support.games import read_only


def accept(api, invitation, user_id):
    return api.post(f"/v1/invitations/{invitation['code']}/accept", {"userId": user_id})


def test_an_invitation_is_for_its_target_and_works_once(api, anonymous, group):
    invitation = api.invitation(group, targetUserId="ada")
    assert accept(api, invitation, "bo").error == (403, "permission_denied")
    assert accept(api, invitation, "ada").ok()["invitationId"] == invitation["id"]
    assert accept(api, invitation, "ada").error == (410, "invitation_used")
    preview = anonymous.get(f"/v1/invitations/{invitation['code']}").ok()
    assert (preview["useCount"], preview["usedBy"]) == (1, api.audit(group)[-1]["actorUserId"])
    assert preview["usedBy"] is not None


def test_an_invitation_expires(api, group, travel):
    invitation = api.invitation(group, expiresIn="36h")
    travel(hours=36)
    assert accept(api, invitation, "ada").error == (410, "invitation_expired")
    assert api.get(f"/v1/groups/{group}/invitations").ok()["items"] == []
    assert api.get(f"/v1/groups/{group}/invitations?includeExpired=true").ok()["items"] == [invitation]


def test_a_bad_role_refuses_the_accept_and_leaves_the_code_unused(api, outsider, group):
    for role, error in (
        ("missing", (404, "not_found")),
        (outsider.role(outsider.group()), (404, "not_found")),
        (api.role(api.group()), (400, "role_group_mismatch")),
    ):
        invitation = api.invitation(group, roleId=role)
        assert accept(api, invitation, "ada").error == error
        assert api.get(f"/v1/invitations/{invitation['code']}").ok() == invitation
    assert api.get(f"/v1/groups/{group}/members").ok()["items"] == []


def test_an_invitation_with_several_uses(api, group):
    invitation = api.invitation(group, maxUses=2)
    path = f"/v1/invitations/{invitation['code']}"
    accept(api, invitation, "ada").ok()
    assert accept(api, invitation, "ada").error == (409, "already_member")
    api.post(f"{path}/decline", {"userId": "cy"}).ok()
    assert api.get(path).ok() == {**invitation, "useCount": 1}
    accept(api, invitation, "bo").ok()
    assert api.get(path).ok()["usedAt"] is not None
    assert accept(api, invitation, "cy").error == (410, "invitation_used")


def test_revoking_a_partly_used_invitation_keeps_how_members_came_in(api, group):
    invitation = api.invitation(group, maxUses=5)
    accept(api, invitation, "ada").ok()
    api.delete(f"/v1/invitations/{invitation['code']}").ok()
    assert accept(api, invitation, "bo").error == (404, "not_found")
    assert api.get(f"/v1/groups/{group}/members/ada").ok()["invitationId"] == invitation["id"]


def test_declining_spends_the_code_without_a_trace_in_the_log(api, group):
    invitation = api.invitation(group)
    assert api.post(f"/v1/invitations/{invitation['code']}/decline").status == 204
    assert accept(api, invitation, "ada").error == (410, "invitation_used")
    assert api.actions(group) == ["group.created", "member.invited"]


def test_a_read_only_key_never_sees_a_code(api, group):
    api.patch(f"/v1/groups/{group}", {"metadata": {"code": "the game's own"}}).ok()
    invitation = api.invitation(group, maxUses=2)
    accept(api, invitation, "ada").ok()
    for path in ("invitations", "audit"):
        assert invitation["code"] in str(api.get(f"/v1/groups/{group}/{path}").ok())
        assert invitation["code"] not in str(read_only(api).get(f"/v1/groups/{group}/{path}").ok())
    assert "the game's own" in str(read_only(api).audit(group))


def test_bulk_invite_sorts_each_line_into_invited_skipped_or_error(api, group):
    api.member(group, "member")
    api.invitation(group, targetUserId="waiting")
    api.post("/v1/bans", {"userId": "outlaw"}).ok()
    api.post(f"/v1/groups/{group}/members/exile/ban").ok()
    lines = ["outlaw", "new", "", "member", "new", "waiting", "exile", "x" * 256, "outlaw", "last"]

    answer = api.post(f"/v1/groups/{group}/bulk-invite?roleId=r", raw="\n".join(lines).encode()).ok()

    assert answer == {
        "invited": 2,
        "skipped": 4,
        "errors": [
            {"row": 8, "reason": "userId exceeds 255 characters"},
            {"row": 1, "reason": "user is banned from this game"},
            {"row": 7, "reason": "user is banned from this group"},
        ],
    }
    invited = [event["invitation"] for event in events_of(group)[-2:]]
    assert [(row["targetUserId"], row["roleId"]) for row in invited] == [("new", "r"), ("last", "r")]


def test_bulk_invite_heeds_the_content_type(api, group):
    def send(data, content_type):
        return api.post(f"/v1/groups/{group}/bulk-invite", raw=data, headers={"content-type": content_type})

    assert send("rené".encode("cp1252"), "text/csv").status == 400
    assert send("rené".encode("cp1252"), "text/csv; charset=windows-1252").ok()["invited"] == 1
    assert send(b"--x\nkit\n--x--", "multipart/form-data; boundary=x").status == 400
    assert send(b"a,b\nc,d", "text/csv").status == 400
    assert send(b"a,b\nc,d", "text/plain").ok()["invited"] == 2
    assert [event["invitation"]["targetUserId"] for event in events_of(group)] == ["rené", "a,b", "c,d"]


def test_revoking_removes_one_unused_invitation_and_never_a_spent_one(api, group):
    accepted, declined, unused, other = (api.invitation(group) for _ in range(4))
    accept(api, accepted, "ada").ok()
    api.post(f"/v1/invitations/{declined['code']}/decline").ok()
    for invitation in (accepted, declined, unused):
        assert api.delete(f"/v1/invitations/{invitation['code']}").status == 204
    kept = api.get(f"/v1/groups/{group}/invitations?includeUsed=true").ok()["items"]
    assert {each["id"] for each in kept} == {accepted["id"], declined["id"], other["id"]}
    assert [event["invitation"]["id"] for event in events_of(group, "invitation.revoked")] == [unused["id"]]


def test_its_target_can_decline_an_invitation_however_many_uses_it_has(api, group):
    named, unnamed = (api.invitation(group, targetUserId="ada", maxUses=2) for _ in range(2))
    api.post(f"/v1/invitations/{named['code']}/decline", {"userId": "ada"}).ok()
    api.post(f"/v1/invitations/{unnamed['code']}/decline").ok()
    declined = [event["invitation"] for event in events_of(group, "invitation.declined")]
    assert [(bool(each["usedAt"]), bool(each["usedBy"])) for each in declined] == [
        (True, True),
        (True, False),
    ]


def test_bulk_invite_is_not_held_up_by_what_is_over_or_another_games(api, outsider, group, travel):
    api.invitation(group, targetUserId="expired", expiresIn="1h")
    api.post(f"/v1/invitations/{api.invitation(group, targetUserId='declined')['code']}/decline").ok()
    api.post("/v1/bans", {"userId": "pardoned", "expiresAt": "2001-01-01"}).ok()
    api.post(f"/v1/groups/{group}/members/lapsed/ban", {"expiresAt": "2001-01-01"}).ok()
    outsider.post("/v1/bans", {"userId": "elsewhere"}).ok()
    travel(hours=2)
    roster = b"expired\ndeclined\npardoned\nlapsed\nelsewhere"
    assert api.post(f"/v1/groups/{group}/bulk-invite", raw=roster).ok()["invited"] == 5
