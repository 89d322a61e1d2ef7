"""The events of groups and players, for the OpenAPI schema."""

from typing import Any, Literal, NotRequired

from events.wire import EventWire
from groups.models import Member
from groups.wire import (
    GroupWire,
    InvitationWire,
    JoinRequestWire,
    MemberWire,
    OverrideWire,
    ProposalWire,
    RelationshipWire,
    RoleWire,
)
from junjo.http.wire import Time


class _OfGroup(EventWire):
    groupId: str


class _OfMember(_OfGroup):
    userId: str
    # Events that an earlier release stored lack it.
    memberId: NotRequired[str]
    # True if the player was not an active member when it happened, which takes `junjo.ban` to see.
    formerMember: NotRequired[bool]


def about_member(member: Member) -> dict[str, Any]:
    named = {"userId": member.user_id, "memberId": member.id}
    return named if member.is_active else named | {"formerMember": True}


class MemberEvent(_OfMember):
    type: Literal["member.joined", "member.updated"]
    member: MemberWire


class MemberLeftEvent(_OfMember):
    type: Literal["member.left"]
    reason: Literal["left", "kicked"]
    erased: NotRequired[bool]
    # The reason that was given for a kick.
    note: NotRequired[str | None]


class MemberBannedEvent(_OfMember):
    type: Literal["member.banned"]
    reason: str | None
    bannedUntil: Time | None


class MemberUnbannedEvent(_OfMember):
    type: Literal["member.unbanned"]


class RoleChangedEvent(_OfMember):
    type: Literal["role.changed"]
    added: list[str]
    removed: list[str]
    actorUserId: str | None
    expiresAt: NotRequired[Time | None]
    expired: NotRequired[bool]


class OverrideEvent(_OfMember):
    type: Literal["permission.override.set", "permission.override.cleared"]
    override: OverrideWire
    expired: NotRequired[bool]


class InvitationEvent(_OfGroup):
    type: Literal["member.invited", "invitation.revoked", "invitation.declined"]
    invitation: InvitationWire


class JoinRequestEvent(_OfGroup):
    type: Literal[
        "join_request.created", "join_request.approved", "join_request.rejected", "join_request.withdrawn"
    ]
    userId: str
    request: JoinRequestWire


class RoleEvent(_OfGroup):
    type: Literal["role.created", "role.updated"]
    role: RoleWire


class RoleDeletedEvent(_OfGroup):
    type: Literal["role.deleted"]
    roleId: str


class PermissionEvent(_OfGroup):
    type: Literal["permission.granted", "permission.revoked"]
    roleId: str
    permission: str


class GroupEvent(_OfGroup):
    type: Literal["group.created", "group.updated"]
    group: GroupWire


class GroupDeletedEvent(_OfGroup):
    type: Literal["group.deleted"]


class RelationshipChangedEvent(_OfGroup):
    type: Literal["group.relationship.changed"]
    otherGroupId: str
    relationship: RelationshipWire | None
    expired: NotRequired[bool]


class ProposalEvent(_OfGroup):
    type: Literal["proposal.created", "proposal.accepted", "proposal.declined", "proposal.withdrawn"]
    otherGroupId: str
    proposal: ProposalWire


class UserBannedEvent(EventWire):
    type: Literal["game.user.banned"]
    junjoUserId: str
    userId: NotRequired[str]
    reason: str | None
    expiresAt: Time | None


class UserUnbannedEvent(EventWire):
    type: Literal["game.user.unbanned"]
    junjoUserId: str
    userId: NotRequired[str]


class UserErasedEvent(EventWire):
    type: Literal["game.user.erased"]
    userId: str


EVENTS = [
    MemberEvent,
    MemberLeftEvent,
    MemberBannedEvent,
    MemberUnbannedEvent,
    RoleChangedEvent,
    OverrideEvent,
    InvitationEvent,
    JoinRequestEvent,
    RoleEvent,
    RoleDeletedEvent,
    PermissionEvent,
    GroupEvent,
    GroupDeletedEvent,
    RelationshipChangedEvent,
    ProposalEvent,
    UserBannedEvent,
    UserUnbannedEvent,
    UserErasedEvent,
]
