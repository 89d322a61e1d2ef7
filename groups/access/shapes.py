"""What each viewer is shown of this app's wires.

A shape takes the server's view and hides from it, by the rights that the viewer has now. So the same
functions serve reads, writes, replayed responses, audit entries and events.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from audit.entries.actions import AuditAction
from audit.entries.wire import shown_actor, shown_entry
from games.viewer import Allowed, Viewer, each_item
from groups.access.rights import ReadRights
from groups.access.visibility import is_seen_by
from groups.models import Invitation
from groups.queries.lookups import find_group
from groups.rules.policy import Right
from junjo.http.callers import Shape

Wire = dict[str, Any]

GROUP = Allowed(
    *(
        "id",
        "gameId",
        "kind",
        "name",
        "visibility",
        "metadata",
        "defaultRoleId",
        "ownerUserId",
        "parentGroupId",
    ),
    *("memberCount", "maxMembers", "acceptsRequests", "hasPasscode", "version", "properties", "requirements"),
    *("createdAt", "updatedAt", "softDeletedAt"),
)
MEMBER = Allowed(
    *(
        "id",
        "groupId",
        "userId",
        "status",
        "roles",
        "roleExpiries",
        "metadata",
        "notesPublic",
        "notesPrivate",
    ),
    *("invitationId", "joinedAt", "bannedUntil", "version", "profile"),
)
INVITATION = Allowed(
    *("id", "groupId", "code", "roleId", "targetUserId", "maxUses", "useCount"),
    *("createdAt", "expiresAt", "usedAt"),
)
ROLE = Allowed("id", "groupId", "key", "name", "priority", "color", "isDefault", "permissions", "createdAt")
JOIN_REQUEST = Allowed(
    "id", "groupId", "userId", "message", "status", "reason", "createdAt", "decidedAt", "profile"
)
BAN_RECORD = Allowed(
    "id", "gameId", "userId", "scope", "groupId", "kind", "reason", "expiresAt", "eventAt", "actorUserId"
)
OVERRIDE = Allowed("groupId", "userId", "permission", "grant", "expiresAt", "setAt")
RELATIONSHIP = Allowed("groupAId", "groupBId", "type", "since", "agreed", "metadata", "expiresAt")
PROPOSAL = Allowed(
    *("id", "fromGroupId", "toGroupId", "type", "link", "metadata", "lastsFor", "status"),
    *("createdAt", "expiresAt", "decidedAt"),
)
POLICY = Allowed(
    "ownerInactiveAfter",
    *("kind", "owned", "ownerLeaves", "maxGroupsPerPlayer", "uniqueNames", "maxMembers", "roles"),
    *("rejoinCooldown", "disbandWhenEmpty", "rights", "clients", "channels", "properties", "updatedAt"),
)
VERDICT = Allowed("allowed", "source", "viaRoleId", "viaGroupId", "permission")
AUDIT_ENTRY = Allowed("id", "groupId", "actor", "action", "targetId", "payload", "createdAt")
# For every action, and for what `before` and `after` hold.
AUDIT_PAYLOAD = Allowed(
    *("before", "after", "via", "source", "reason", "message", "transition", "expired", "expiresAt"),
    *(
        "kind",
        "name",
        "visibility",
        "metadata",
        "defaultRoleId",
        "hasPasscode",
        "maxMembers",
        "acceptsRequests",
    ),
    *("ownerUserId", "softDeletedAt", "previousSoftDeletedAt", "retentionDays", "properties", "requirements"),
    *("memberId", "notesPublic", "notesPrivate", "bannedUntil", "requestId"),
    *("invitationId", "code", "targetUserId", "maxUses"),
    *("roleId", "priority", "color", "isDefault", "permissions", "permission", "grant"),
    *("groupAId", "groupBId", "type", "mutual", "proposalId", "direction", "link"),
    *("messageId", "channel"),
)
_ABOUT_A_PARENT = (AuditAction.GROUP_PARENT_SET, AuditAction.GROUP_PARENT_CLEARED)
_ABOUT_A_RELATIONSHIP = (AuditAction.GROUP_RELATIONSHIP_SET, AuditAction.GROUP_RELATIONSHIP_CLEARED)
# By action, for the payloads of higher apps, in place of `AUDIT_PAYLOAD`.
PAYLOAD_SHAPES: dict[str, Callable[["Sight", Wire], Wire]] = {}


class Sight:
    """One viewer's view of one response. It asks the database only about a field that is set."""

    def __init__(self, viewer: Viewer) -> None:
        self.viewer = viewer
        self._rights: dict[str, ReadRights | None] = {}
        self._is_seen: dict[str, bool] = {}
        self._read: dict[Callable[[str], Any], Any] = {}

    def once(self, read: Callable[[str], Any]) -> Any:
        """What `read` gives for the viewer's game, for a shape that needs it for every item."""
        if read not in self._read:
            self._read[read] = read(self.viewer.game_id)
        return self._read[read]

    def group(self, wire: Wire) -> Wire:
        if not self.viewer.is_player:
            return wire
        shown = GROUP.of(wire)
        if shown["parentGroupId"] is not None:
            shown["parentGroupId"] = self.group_id(shown["parentGroupId"])
        return shown

    def member(self, wire: Wire) -> Wire:
        return self._notes(MEMBER.of(wire), wire["groupId"]) if self.viewer.is_player else wire

    def invitation(self, wire: Wire) -> Wire:
        shown = INVITATION.of(wire) if self.viewer.is_player else wire
        return shown if self._sees_code(wire["groupId"], wire) else shown | {"code": None}

    def verdict(self, wire: Wire) -> Wire:
        if not self.viewer.is_player:
            return wire
        is_hidden = wire.get("viaGroupId") and not self.group_id(wire["viaGroupId"])
        hidden = [name for name in ("viaGroupId", "viaRoleId") if is_hidden and name in wire]
        return VERDICT.of(wire) | dict.fromkeys(hidden)

    def audit_entry(self, wire: Wire) -> Wire:
        if not self.viewer.is_player:
            return shown_entry(self.viewer, wire)
        shown, action = AUDIT_ENTRY.of(wire), wire["action"]
        shown["actor"] = shown_actor(self.viewer, wire["actor"])
        if shape := PAYLOAD_SHAPES.get(action):
            return shown | {"payload": shape(self, wire["payload"])}
        payload = shown["payload"] = self._payload(wire["payload"], wire["groupId"])
        if payload.get("code") and not self._sees_code(wire["groupId"], _invitation_in(wire)):
            payload["code"] = None
        if action in _ABOUT_A_PARENT:
            payload |= {name: self.group_id(payload.get(name)) for name in ("before", "after")}
            shown["targetId"] = self.group_id(wire["targetId"])
        elif action in _ABOUT_A_RELATIONSHIP:
            shown["targetId"] = payload["groupBId"] = self.group_id(wire["targetId"])
        elif action.startswith("proposal."):
            shown["targetId"] = self.group_id(wire["targetId"])
        return shown

    def group_id(self, group_id: str | None) -> str | None:
        """Null, unless the group exists for the viewer."""
        if group_id is not None and group_id not in self._is_seen:
            self._is_seen[group_id] = is_seen_by(self.viewer, group_id)
        return group_id if group_id and self._is_seen[group_id] else None

    def holds(self, group_id: str, right: Right) -> bool:
        rights = self._rights_in(group_id)
        return rights is not None and rights.holds(right)

    def _payload(self, payload: Wire, group_id: str) -> Wire:
        shown = self._notes(AUDIT_PAYLOAD.of(payload), group_id)
        for name in ("before", "after"):
            if isinstance(shown.get(name), dict):
                shown[name] = self._payload(shown[name], group_id)
        return shown

    def _notes(self, shown: Wire, group_id: str) -> Wire:
        if shown.get("notesPrivate") is not None and not self.holds(group_id, Right.ASSIGN):
            shown["notesPrivate"] = None
        if shown.get("notesPublic") is not None:
            rights = self._rights_in(group_id)
            shown["notesPublic"] = shown["notesPublic"] if rights and rights.is_insider else None
        return shown

    def _sees_code(self, group_id: str, invitation: Wire | None) -> bool:
        if not self.viewer.is_player or invitation is None:
            return self.viewer.sees_secrets
        if invitation.get("targetUserId") == self.viewer.user_id:
            return True
        rights = self._rights_in(group_id)
        return rights is not None and rights.could_invite(invitation.get("roleId"))

    def _rights_in(self, group_id: str) -> ReadRights | None:
        if group_id not in self._rights:
            group = find_group(self.viewer.game_id, group_id)
            self._rights[group_id] = ReadRights(self.viewer, group) if group else None
        return self._rights[group_id]


def _invitation_in(entry: Wire) -> Wire | None:
    """The terms of the invitation whose code an audit entry holds."""
    if entry["action"] == AuditAction.MEMBER_INVITED:
        return entry["payload"]
    row = Invitation.objects.filter(id=entry["payload"].get("invitationId")).first()
    return {"roleId": row.role_id, "targetUserId": row.target_user_id} if row else None


def _shape(show: Callable[[Sight, Wire], Wire]) -> Shape:
    return lambda viewer, data: data if viewer.sees_secrets else each_item(data, partial(show, Sight(viewer)))


def audit_entry(viewer: Viewer, data: Any) -> Any:
    return each_item(data, Sight(viewer).audit_entry)


group = _shape(Sight.group)
member = _shape(Sight.member)
invitation = _shape(Sight.invitation)
verdict = _shape(Sight.verdict)
