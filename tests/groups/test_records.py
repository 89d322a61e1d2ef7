"""What each write leaves in the audit log and the feed, and that repeating it leaves nothing more."""

from audit.models import AuditEntry
from events.models import Event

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
