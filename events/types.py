from collections.abc import Collection

from django.db import models


class EventType(models.TextChoices):
    MEMBER_JOINED = "member.joined"
    MEMBER_LEFT = "member.left"
    MEMBER_INVITED = "member.invited"
    MEMBER_BANNED = "member.banned"
    MEMBER_UNBANNED = "member.unbanned"
    ROLE_CREATED = "role.created"
    ROLE_CHANGED = "role.changed"
    ROLE_DELETED = "role.deleted"
    PERMISSION_GRANTED = "permission.granted"
    PERMISSION_REVOKED = "permission.revoked"
    GROUP_UPDATED = "group.updated"
    GROUP_DELETED = "group.deleted"
    GROUP_RELATIONSHIP_CHANGED = "group.relationship.changed"
    JOIN_REQUEST_CREATED = "join_request.created"
    JOIN_REQUEST_APPROVED = "join_request.approved"
    JOIN_REQUEST_REJECTED = "join_request.rejected"
    JOIN_REQUEST_WITHDRAWN = "join_request.withdrawn"
    GROUP_CREATED = "group.created"
    GROUP_COUNTERS_CHANGED = "group.counters.changed"
    MEMBER_COUNTERS_CHANGED = "member.counters.changed"
    ROLE_UPDATED = "role.updated"
    MEMBER_UPDATED = "member.updated"
    PERMISSION_OVERRIDE_SET = "permission.override.set"
    PERMISSION_OVERRIDE_CLEARED = "permission.override.cleared"
    INVITATION_REVOKED = "invitation.revoked"
    INVITATION_DECLINED = "invitation.declined"
    PROPOSAL_CREATED = "proposal.created"
    PROPOSAL_ACCEPTED = "proposal.accepted"
    PROPOSAL_DECLINED = "proposal.declined"
    PROPOSAL_WITHDRAWN = "proposal.withdrawn"
    # No group's stream carries these, although a channel's message names its group.
    MESSAGE_CREATED = "message.created"
    MESSAGE_DELETED = "message.deleted"
    REPORT_CREATED = "report.created"
    REPORT_RESOLVED = "report.resolved"
    # To a group, or to one player.
    NOTICE = "notice"
    # These belong to no group, so no group's stream carries them.
    COUNTER_PERIOD_ENDED = "counter.period.ended"
    GAME_USER_BANNED = "game.user.banned"
    GAME_USER_UNBANNED = "game.user.unbanned"
    GAME_USER_ERASED = "game.user.erased"
    AUDIT_CHECKPOINT = "audit.checkpoint"
    FRIEND_REQUEST_SENT = "friend.request.sent"
    FRIEND_REQUEST_ACCEPTED = "friend.request.accepted"
    FRIEND_REQUEST_DECLINED = "friend.request.declined"
    FRIEND_REQUEST_CANCELLED = "friend.request.cancelled"
    FRIEND_REMOVED = "friend.removed"
    FRIEND_BLOCKED = "friend.blocked"
    FRIEND_UNBLOCKED = "friend.unblocked"


EVERY_TYPE = "*"
# The protocol says that these writes are silent, and the original SDK rejects types that it does not know.
ON_REQUEST_ONLY = frozenset(
    [
        EventType.NOTICE,
        EventType.AUDIT_CHECKPOINT,
        EventType.GROUP_CREATED,
        EventType.GROUP_COUNTERS_CHANGED,
        EventType.MEMBER_COUNTERS_CHANGED,
        EventType.COUNTER_PERIOD_ENDED,
        EventType.ROLE_UPDATED,
        EventType.MEMBER_UPDATED,
        EventType.PERMISSION_OVERRIDE_SET,
        EventType.PERMISSION_OVERRIDE_CLEARED,
        EventType.INVITATION_REVOKED,
        EventType.INVITATION_DECLINED,
        EventType.PROPOSAL_CREATED,
        EventType.PROPOSAL_ACCEPTED,
        EventType.PROPOSAL_DECLINED,
        EventType.PROPOSAL_WITHDRAWN,
        EventType.REPORT_CREATED,
        EventType.REPORT_RESOLVED,
    ]
)
# They are many, and private, so not even `*` asks for them.
BY_NAME_ONLY = frozenset([EventType.MESSAGE_CREATED, EventType.MESSAGE_DELETED])


def is_wanted(event_type: str, asked_for: Collection[str]) -> bool:
    """By a stream or a webhook that has asked for these types, or for none in particular."""
    if event_type in BY_NAME_ONLY:
        return event_type in asked_for
    if not asked_for:
        return event_type not in ON_REQUEST_ONLY
    return event_type in asked_for or EVERY_TYPE in asked_for
