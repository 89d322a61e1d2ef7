"""What each write leaves in the audit log and the feed, and that repeating it leaves nothing more."""

from datetime import timedelta

from audit.models import AuditEntry
from events.models import Event
from groups.models import PermissionKey
from junjo import clock
from tests.support.database import events_of
from tests.support.guilds import set_policy

# A request, then its audit actions and its events. "=" is an event with its action's name.
# "{m}" is ada's path, "{r}" the role's, "{g}" the group's, and "{o}" is another group's id.
WRITES = [
    ("POST {g}/members", {"userId": "ada"}, "member.joined", "="),
    ("PATCH {g}", {"name": "Herons"}, "group.updated", "="),
    ("PATCH {g}", {"passcode": None}, "group.updated group.passcode.cleared", "group.updated"),
    ("PUT {g}/parent", {"parentGroupId": "{o}"}, "group.parent.set", "group.updated"),
    ("PUT {g}/parent", {"parentGroupId": None}, "group.parent.cleared", "group.updated"),
    ("PUT {g}/owner", {"userId": "ada"}, "group.owner.changed", "group.updated"),
    ("PUT {g}/owner", {"userId": None}, "group.owner.changed", "group.updated"),
    ("PUT {g}/relationships/{o}", {"type": "foe"}, "group.relationship.set", "group.relationship.changed"),
    ("DELETE {g}/relationships/{o}", None, "group.relationship.cleared", "group.relationship.changed"),
    ("POST {g}/roles", {"name": "Bard", "priority": 2}, "role.created", "="),
    ("PATCH {r}", {"priority": 7}, "role.updated", "="),
    ("POST {r}/permissions", {"permission": "chat"}, "permission.granted", "="),
    ("DELETE {r}/permissions/chat", None, "permission.revoked", "="),
    ("POST {m}/roles/{role}", None, "role.assigned", "role.changed"),
    ("POST {m}/roles/{role}", {"expiresAt": "2999-01-01"}, "role.assigned", "role.changed"),
    ("DELETE {m}/roles/{role}", None, "role.unassigned", "role.changed"),
    ("DELETE {r}", None, "role.deleted", "="),
    ("PATCH {m}", {"notesPublic": "Tank"}, "member.notes.updated", "member.updated"),
    ("POST {g}/join-requests", {"userId": "bo"}, "join_request.created", "="),
    ("POST {g}/leave", {"userId": "ada"}, "member.left", "="),
    ("POST {g}/join", {"userId": "ada"}, "member.joined", "="),
    ("POST {m}/kick", None, "member.kicked", "member.left"),
    ("POST {m}/ban", None, "member.banned", "="),
    ("DELETE {m}/ban", None, "member.unbanned", "="),
    ("POST /v1/bans", {"userId": "ada"}, "game.user.banned", "="),
    ("DELETE /v1/bans/ada", None, "game.user.unbanned", "="),
    ("DELETE {g}", None, "group.deleted", "="),
    ("POST {g}/restore", None, "group.restored", "group.updated"),
]
ALWAYS_A_CHANGE = ("POST {m}/ban", "POST /v1/bans")


def test_each_write_is_recorded_once(api):
    group, other = api.group(passcode="river", acceptsRequests=True), api.group()
    role, path = api.role(group), f"/v1/groups/{group}"
    names = {"g": path, "m": f"{path}/members/ada", "r": f"/v1/roles/{role}", "role": role, "o": other}

    def send(request, body):
        AuditEntry.objects.all().delete()
        Event.objects.all().delete()
        body = body and {name: other if value == "{o}" else value for name, value in body.items()}
        status = api.request(*request.format(**names).split(), body).status
        actions = AuditEntry.objects.order_by("created_at").values_list("action", flat=True)
        events = Event.objects.order_by("id").values_list("type", flat=True)
        return status, " ".join(actions), " ".join(events)

    for request, body, actions, events in WRITES:
        expected = [actions, actions if events == "=" else events]
        status, *recorded = send(request, body)
        assert status < 300 and recorded == expected, (request, body)
        status, *recorded = send(request, body)
        assert status < 500 and recorded == (expected if request in ALWAYS_A_CHANGE else ["", ""]), request


def test_every_change_to_a_group_moves_its_time(api, travel):
    group, parent = api.group(creatorUserId="ada"), api.group()
    path = f"/v1/groups/{group}"
    for method, part, body in (
        ("PATCH", "", {"name": "Herons"}),
        ("PUT", "/parent", {"parentGroupId": parent}),
        ("PUT", "/owner", {"userId": "ada"}),
        ("DELETE", "", None),
        ("POST", "/restore", None),
    ):
        travel(to=clock.now() + timedelta(hours=1))
        assert api.request(method, path + part, body).ok()["updatedAt"] == clock.iso(clock.now()), part


def test_an_entry_names_the_player_only_if_they_acted_for_themselves(api, group):
    path = f"/v1/groups/{group}"
    api.patch(path, {"acceptsRequests": True}).ok()
    api.post(f"{path}/join", {"userId": "ada"}).ok()
    api.post(f"{path}/join", {"userId": "bo", "actorUserId": "mod"}).ok()
    api.member(group, "cy")
    request = api.post(f"{path}/join-requests", {"userId": "di"}).ok()
    approved = api.post(f"{path}/join-requests/{request['id']}/approve", {"actorUserId": "mod"}).ok()
    assert approved["decidedAt"] >= request["createdAt"]
    actors = [entry["actor"] for entry in api.audit(group, "actions=member.joined")]
    assert [actor["type"] == "player" and actor["name"] for actor in actors] == ["ada", "mod", False, "di"]


def test_payloads_tell_the_terms(api):
    group, until = api.group(passcode="river"), "2999-01-01T00:00:00.000Z"
    member, role = f"/v1/groups/{group}/members/ada", api.role(group)

    def told():
        return api.audit(group)[-1]["payload"]

    api.patch(f"/v1/groups/{group}", {"passcode": "stream"}).ok()
    assert told() == {"transition": "rotated"}
    invitation = api.invitation(group)
    assert not told().keys() & {"maxUses", "source"}
    api.invitation(group, maxUses=3)
    assert told()["maxUses"] == 3
    api.post(f"/v1/groups/{group}/bulk-invite", raw=b"bo").ok()
    assert told()["source"] == "bulk-invite"
    api.post(f"/v1/invitations/{invitation['code']}/accept", {"userId": "ada"}).ok()
    assert told()["invitationId"] == invitation["id"]
    for part, body in ((f"roles/{role}", {}), ("permissions/chat", {"grant": True})):
        api.post(f"{member}/{part}", body | {"expiresAt": until}).ok()
        assert told()["expiresAt"] == until


def test_a_group_made_from_a_template_records_its_roles(api):
    set_policy(api, roles=[{"name": "Leader", "priority": 9, "founder": True, "permissions": ["vault"]}])
    group = api.group(creatorUserId="ada")
    assert api.actions(group) == ["group.created", "role.created", "member.joined", "role.assigned"]
    types = [event["type"] for event in events_of(group, "*")]
    assert types == ["group.created", "role.created", "member.joined", "role.changed"]
    assert PermissionKey.objects.get().key == "vault"
    assert api.member(group, "bo")["roles"] == []


def test_a_named_actor_does_not_become_the_creator_or_the_one_who_declines(api):
    group = api.group(actorUserId="mod")
    path = f"/v1/invitations/{api.invitation(group, targetUserId='ada')['code']}"
    api.post(f"{path}/decline", {"actorUserId": "mod"}).ok()
    assert (api.get(f"/v1/groups/{group}").ok()["memberCount"], api.get(path).ok()["usedBy"]) == (0, None)


def test_entries_are_a_millisecond_apart_while_the_clock_stands_still(api, travel):
    travel(to=clock.now())
    group = api.group(creatorUserId="ada")
    api.member(group, "bo")
    expected = [clock.iso(clock.now() + n * clock.MILLISECOND) for n in range(3)]
    assert [entry["createdAt"] for entry in api.audit(group)] == expected


def test_an_operators_invitation_says_so(api, admin, group):
    admin.post(f"/v1/admin/games/{api.game_id}/groups/{group}/invitations", {"targetUserId": "ada"}).ok()
    assert api.audit(group)[-1]["payload"]["source"] == "admin"
