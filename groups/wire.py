"""The game API's resources, as responses and events carry them."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

from games.models import GameBan
from groups.models import (
    BanKind,
    BanRecord,
    Group,
    Invitation,
    JoinRequest,
    JoinRequestStatus,
    Link,
    Member,
    Override,
    Proposal,
    ProposalStatus,
    Relationship,
    Role,
    Status,
    Visibility,
)
from junjo.clock import iso
from junjo.http.wire import Time
from players.wire import ProfileWire


class GroupWire(TypedDict):
    id: str
    gameId: str
    kind: str
    name: str
    visibility: Annotated[str, Visibility]
    metadata: dict[str, Any]
    properties: dict[str, Any]
    requirements: dict[str, float]
    defaultRoleId: str | None
    ownerUserId: str | None
    parentGroupId: str | None
    memberCount: int
    maxMembers: int | None
    acceptsRequests: bool
    hasPasscode: bool
    version: int
    createdAt: Time
    updatedAt: Time
    softDeletedAt: Time | None


def group_wire(group: Group) -> GroupWire:
    return {
        "id": group.id,
        "gameId": group.game_id,
        "kind": group.kind,
        "name": group.name,
        "visibility": group.visibility,
        "metadata": group.metadata,
        "properties": group.properties,
        "requirements": group.requirements or {},
        "defaultRoleId": group.default_role_id,
        "ownerUserId": group.owner_user_id,
        "parentGroupId": group.parent_id,
        "memberCount": group.member_count,
        "maxMembers": group.max_members,
        "acceptsRequests": group.accepts_requests,
        "hasPasscode": group.has_passcode,
        "version": group.version,
        "createdAt": iso(group.created_at),
        "updatedAt": iso(group.updated_at),
        "softDeletedAt": iso(group.soft_deleted_at),
    }


class MemberWire(TypedDict):
    id: str
    groupId: str
    userId: str
    status: Annotated[str, Status]
    roles: list[str]
    roleExpiries: dict[str, Time]
    metadata: dict[str, Any]
    notesPublic: str | None
    notesPrivate: str | None
    invitationId: str | None
    joinedAt: Time
    bannedUntil: Time | None
    version: int
    profile: NotRequired[ProfileWire | None]


def member_wire(member: Member) -> MemberWire:
    held = member.held_roles
    return {
        "id": member.id,
        "groupId": member.group_id,
        "userId": member.user_id,
        "status": member.status,
        "roles": list(held),
        "roleExpiries": {role: iso(end) for role, end in held.items() if end} if any(held.values()) else {},
        "metadata": member.metadata,
        "notesPublic": member.notes_public,
        "notesPrivate": member.notes_private,
        "invitationId": member.invitation_id,
        "joinedAt": iso(member.joined_at),
        "bannedUntil": iso(member.banned_until),
        "version": member.version,
    }


class RoleWire(TypedDict):
    id: str
    groupId: str
    # Only in a role that was made from a policy's.
    key: NotRequired[str]
    name: str
    priority: int
    color: str | None
    isDefault: bool
    permissions: list[str]
    createdAt: Time


def role_wire(role: Role, *, permissions: list[str] | None = None) -> RoleWire:
    """A caller who knows its `permissions` saves a read."""
    wire: RoleWire = {
        "id": role.id,
        "groupId": role.group_id,
        "name": role.name,
        "priority": role.priority,
        "color": role.color,
        "isDefault": role.is_default,
        "permissions": role.permissions if permissions is None else sorted(permissions),
        "createdAt": iso(role.created_at),
    }
    if role.key is not None:
        wire["key"] = role.key
    return wire


class InvitationWire(TypedDict):
    id: str
    groupId: str
    code: str | None
    roleId: str | None
    targetUserId: str | None
    maxUses: int
    useCount: int
    createdBy: str | None
    createdAt: Time
    expiresAt: Time | None
    usedAt: Time | None
    usedBy: str | None


def invitation_wire(invitation: Invitation) -> InvitationWire:
    return {
        "id": invitation.id,
        "groupId": invitation.group_id,
        "code": invitation.code,
        "roleId": invitation.role_id,
        "targetUserId": invitation.target_user_id,
        "maxUses": invitation.max_uses,
        "useCount": invitation.use_count,
        "createdBy": None,
        "createdAt": iso(invitation.created_at),
        "expiresAt": iso(invitation.expires_at),
        "usedAt": iso(invitation.used_at),
        "usedBy": invitation.used_by,
    }


class JoinRequestWire(TypedDict):
    id: str
    groupId: str
    userId: str
    message: str | None
    status: Annotated[str, JoinRequestStatus]
    reason: str | None
    createdAt: Time
    decidedAt: Time | None
    profile: NotRequired[ProfileWire | None]


def join_request_wire(join_request: JoinRequest) -> JoinRequestWire:
    return {
        "id": join_request.id,
        "groupId": join_request.group_id,
        "userId": join_request.player.user_id,
        "message": join_request.message,
        "status": join_request.status,
        "reason": join_request.reason,
        "createdAt": iso(join_request.created_at),
        "decidedAt": iso(join_request.decided_at),
    }


class BanWire(TypedDict):
    id: str
    gameId: str
    userId: str
    bannedAt: Time
    expiresAt: Time | None
    reason: str | None
    bannedBy: str | None


def ban_wire(ban: GameBan) -> BanWire:
    return {
        "id": ban.id,
        "gameId": ban.game_id,
        "userId": ban.player.user_id,
        "bannedAt": iso(ban.banned_at),
        "expiresAt": iso(ban.expires_at),
        "reason": ban.reason,
        "bannedBy": ban.banned_by.user_id if ban.banned_by else None,
    }


class BanRecordWire(TypedDict):
    id: str
    gameId: str
    userId: str
    scope: Literal["game", "group"]
    groupId: str | None
    kind: Annotated[str, BanKind]
    reason: str | None
    expiresAt: Time | None
    eventAt: Time
    actorUserId: str | None


def ban_record_wire(record: BanRecord) -> BanRecordWire:
    return {
        "id": record.id,
        "gameId": record.player.game_id,
        "userId": record.player.user_id,
        "scope": "group" if record.group_id else "game",
        "groupId": record.group_id,
        "kind": record.kind,
        "reason": record.reason,
        "expiresAt": iso(record.expires_at),
        "eventAt": iso(record.event_at),
        "actorUserId": record.actor.user_id if record.actor else None,
    }


class OverrideWire(TypedDict):
    groupId: str
    userId: str
    permission: str
    grant: bool
    expiresAt: Time | None
    setAt: Time
    setBy: str | None


def override_wire(override: Override) -> OverrideWire:
    return {
        "groupId": override.member.group_id,
        "userId": override.member.user_id,
        "permission": override.permission,
        "grant": override.granted,
        "expiresAt": iso(override.expires_at),
        "setAt": iso(override.set_at),
        "setBy": None,
    }


class RelationshipWire(TypedDict):
    groupAId: str
    groupBId: str
    type: str
    since: Time
    agreed: bool
    metadata: dict[str, Any]
    expiresAt: Time | None
    setBy: str | None


def relationship_wire(relationship: Relationship) -> RelationshipWire:
    return {
        "groupAId": relationship.group_id,
        "groupBId": relationship.other_id,
        "type": relationship.type,
        "since": iso(relationship.since),
        "agreed": relationship.agreed,
        "metadata": relationship.metadata or {},
        "expiresAt": iso(relationship.expires_at),
        "setBy": None,
    }


class ProposalWire(TypedDict):
    id: str
    fromGroupId: str
    toGroupId: str
    type: str | None
    link: Annotated[str, Link] | None
    metadata: dict[str, Any]
    lastsFor: str | None
    status: Annotated[str, ProposalStatus]
    createdAt: Time
    expiresAt: Time
    decidedAt: Time | None


def proposal_wire(proposal: Proposal) -> ProposalWire:
    return {
        "id": proposal.id,
        "fromGroupId": proposal.from_group_id,
        "toGroupId": proposal.to_group_id,
        "type": proposal.type,
        "link": proposal.link,
        "metadata": proposal.metadata,
        "lastsFor": proposal.lasts_for,
        "status": proposal.status,
        "createdAt": iso(proposal.created_at),
        "expiresAt": iso(proposal.expires_at),
        "decidedAt": iso(proposal.decided_at),
    }
