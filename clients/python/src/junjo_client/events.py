"""Events, from streams and webhooks alike. Tell them apart with `match` or `isinstance`."""

from contextlib import suppress
from dataclasses import field
from datetime import datetime
from typing import Any, Literal

from junjo_client._wire import decode
from junjo_client.models import (
    Actor,
    Checkpoint,
    Group,
    Invitation,
    JoinRequest,
    Member,
    Message,
    Override,
    Period,
    Profile,
    Proposal,
    Relationship,
    ReportSummary,
    Role,
    model,
)


@model
class Event:
    """What all events share. One of a type that this client does not know is a plain Event."""

    id: str
    type: str
    game_id: str
    group_id: str | None = None
    occurred_at: datetime
    actor: Actor | None = None
    raw: dict[str, Any] = field(repr=False)  # The whole event as it was sent.


@model
class MemberEvent(Event):
    user_id: str
    member_id: str | None = None  # It still says who, once erasure has made `user_id` an alias.


@model
class MemberJoined(MemberEvent):
    member: Member


@model
class MemberLeft(MemberEvent):
    reason: Literal["left", "kicked"]
    erased: bool = False  # Then `user_id` is only an alias.
    note: str | None = None  # The reason that was given for a kick.


@model
class MemberInvited(Event):
    invitation: Invitation


@model
class MemberBanned(MemberEvent):
    reason: str | None
    banned_until: datetime | None


@model
class MemberUnbanned(MemberEvent):
    pass


@model
class JoinRequestChanged(Event):
    """Any of the four `join_request.*` events; `request.status` tells which."""

    user_id: str
    request: JoinRequest


@model
class RoleCreated(Event):
    role: Role


@model
class RoleChanged(MemberEvent):
    """A member gained or lost roles."""

    expires_at: datetime | None = None
    expired: bool = False
    added: list[str]
    removed: list[str]
    actor_user_id: str | None


@model
class RoleDeleted(Event):
    role_id: str


@model
class PermissionGranted(Event):
    role_id: str
    permission: str


@model
class PermissionRevoked(Event):
    role_id: str
    permission: str


@model
class GroupUpdated(Event):
    group: Group


@model
class GroupDeleted(Event):
    pass


@model
class RelationshipChanged(Event):
    other_group_id: str
    relationship: Relationship | None


@model
class ProposalChanged(Event):
    other_group_id: str
    proposal: Proposal


@model
class GroupCreated(Event):
    group: Group


@model
class CountersChanged(Event):
    add: dict[str, int]
    counters: dict[str, int]
    set: dict[str, int | None] = field(default_factory=dict)
    memo: str | None = None
    transaction_id: str | None = None


@model
class MemberCountersChanged(MemberEvent):
    add: dict[str, int]
    counters: dict[str, int]
    set: dict[str, int | None] = field(default_factory=dict)
    memo: str | None = None
    transaction_id: str | None = None


@model
class PeriodEnded(Event):
    counter: str
    period: Period


@model
class RoleUpdated(Event):
    role: Role


@model
class MemberUpdated(MemberEvent):
    member: Member


@model
class OverrideSet(MemberEvent):
    override: Override


@model
class OverrideCleared(MemberEvent):
    override: Override
    expired: bool = False


@model
class InvitationRevoked(Event):
    invitation: Invitation


@model
class InvitationDeclined(Event):
    invitation: Invitation


@model
class UserBanned(Event):
    user_id: str | None = None
    junjo_user_id: str
    reason: str | None
    expires_at: datetime | None


@model
class UserUnbanned(Event):
    user_id: str | None = None
    junjo_user_id: str


@model
class UserErased(Event):
    user_id: str  # The alias that took their place.


@model
class FriendRequestChanged(Event):
    """A request was sent, declined or cancelled; `type` tells which. The actor is always its sender."""

    request_id: str
    actor_junjo_user_id: str
    target_junjo_user_id: str


@model
class FriendRequestAccepted(Event):
    relationship_id: str
    actor_junjo_user_id: str
    target_junjo_user_id: str
    responded_at: datetime


@model
class FriendRemoved(Event):
    removed_by_junjo_user_id: str
    other_junjo_user_id: str


@model
class FriendBlocked(Event):
    """It also ends the pair's friendship and requests, which get no event of their own."""

    by_junjo_user_id: str
    other_junjo_user_id: str


@model
class FriendUnblocked(Event):
    by_junjo_user_id: str
    other_junjo_user_id: str


@model
class MessageCreated(Event):
    message: Message


@model
class MessageDeleted(Event):
    message_id: str
    channel: str | None = None
    user_id: str | None = None  # The author.
    to_user_id: str | None = None


@model
class ReportCreated(Event):
    report_id: str
    report: ReportSummary


@model
class ReportResolved(Event):
    report_id: str
    outcome: Literal["actioned", "dismissed"]
    report: ReportSummary | None = None  # The reporter is told only the outcome.


@model
class Notice(Event):
    """From the game's server, to one player or to a group."""

    user_id: str | None = None
    code: str
    data: dict[str, Any] | None


@model
class PresenceChanged(Event):
    """Only while a player's stream is followed. It is not replayed, and its `id` is empty."""

    id: str = ""
    user_id: str
    online: bool


@model
class ProfileUpdated(Event):
    """Only while a player's stream is followed. It is not replayed, and its `id` is empty."""

    id: str = ""
    profile: Profile


@model
class AuditCheckpoint(Event):
    checkpoint: Checkpoint


@model
class WebhookTest(Event):
    pass


@model
class StreamReset(Event):
    """The server could not replay all that the stream missed. Read again whatever you keep of the group."""


EVENT_CLASSES: dict[str, type[Event]] = {
    "member.joined": MemberJoined,
    "member.left": MemberLeft,
    "member.invited": MemberInvited,
    "member.banned": MemberBanned,
    "member.unbanned": MemberUnbanned,
    "join_request.created": JoinRequestChanged,
    "join_request.approved": JoinRequestChanged,
    "join_request.rejected": JoinRequestChanged,
    "join_request.withdrawn": JoinRequestChanged,
    "role.created": RoleCreated,
    "role.changed": RoleChanged,
    "role.deleted": RoleDeleted,
    "permission.granted": PermissionGranted,
    "permission.revoked": PermissionRevoked,
    "group.updated": GroupUpdated,
    "group.deleted": GroupDeleted,
    "group.relationship.changed": RelationshipChanged,
    "proposal.created": ProposalChanged,
    "proposal.accepted": ProposalChanged,
    "proposal.declined": ProposalChanged,
    "proposal.withdrawn": ProposalChanged,
    "group.created": GroupCreated,
    "group.counters.changed": CountersChanged,
    "member.counters.changed": MemberCountersChanged,
    "counter.period.ended": PeriodEnded,
    "role.updated": RoleUpdated,
    "member.updated": MemberUpdated,
    "permission.override.set": OverrideSet,
    "permission.override.cleared": OverrideCleared,
    "invitation.revoked": InvitationRevoked,
    "invitation.declined": InvitationDeclined,
    "game.user.banned": UserBanned,
    "game.user.unbanned": UserUnbanned,
    "game.user.erased": UserErased,
    "friend.request.sent": FriendRequestChanged,
    "friend.request.accepted": FriendRequestAccepted,
    "friend.request.declined": FriendRequestChanged,
    "friend.request.cancelled": FriendRequestChanged,
    "friend.removed": FriendRemoved,
    "friend.blocked": FriendBlocked,
    "friend.unblocked": FriendUnblocked,
    "message.created": MessageCreated,
    "message.deleted": MessageDeleted,
    "report.created": ReportCreated,
    "report.resolved": ReportResolved,
    "notice": Notice,
    "presence.changed": PresenceChanged,
    "profile.updated": ProfileUpdated,
    "audit.checkpoint": AuditCheckpoint,
    "webhook.test": WebhookTest,
    "stream.reset": StreamReset,
}


def parse_event(data: Any) -> Event:
    """An event whose own fields have changed shape is still delivered, as a plain Event."""
    fields = {**data, "raw": data}
    with suppress(KeyError, TypeError, ValueError):
        return decode(EVENT_CLASSES[data["type"]], fields)
    return decode(Event, fields)
