"""Events in words, for the chat formats."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

import orjson

from events.types import EventType
from events.webhooks.queue import TEST_EVENT


class ChatColor(IntEnum):
    GAINED = 0x4ADE80
    LOST = 0xEF4444
    CHANGED = 0x3B82F6
    PLAIN = 0x6B7280


class Summary(NamedTuple):
    title: str
    line: str
    color: ChatColor
    facts: dict[str, str]


# A line may name any fact of its event. Plain events tell nothing about the player.
_WORDING: dict[str, tuple[str, str, ChatColor]] = {
    EventType.MEMBER_JOINED: ("Member joined", "User {User} joined the group.", ChatColor.GAINED),
    EventType.MEMBER_LEFT: ("Member left", "User {User} is no longer in the group.", ChatColor.LOST),
    EventType.MEMBER_INVITED: ("Member invited", "An invitation to the group was made.", ChatColor.CHANGED),
    EventType.MEMBER_BANNED: ("Member banned", "A user was banned from the group.", ChatColor.PLAIN),
    EventType.MEMBER_UNBANNED: ("Member unbanned", "A ban from the group was lifted.", ChatColor.PLAIN),
    EventType.ROLE_CREATED: ("Role created", "The role {Name} was created.", ChatColor.GAINED),
    EventType.ROLE_CHANGED: ("Roles changed", "The roles of user {User} changed.", ChatColor.CHANGED),
    EventType.ROLE_DELETED: ("Role deleted", "The role {Role} was deleted.", ChatColor.LOST),
    EventType.PERMISSION_GRANTED: (
        "Permission granted",
        "A role was granted {Permission}.",
        ChatColor.GAINED,
    ),
    EventType.PERMISSION_REVOKED: ("Permission revoked", "A role lost {Permission}.", ChatColor.LOST),
    EventType.GROUP_UPDATED: ("Group updated", "The group {Name} was updated.", ChatColor.CHANGED),
    EventType.GROUP_DELETED: ("Group deleted", "The group {Group} was deleted.", ChatColor.LOST),
    EventType.GROUP_RELATIONSHIP_CHANGED: (
        "Relationship changed",
        "The relationship with group {Other group} changed.",
        ChatColor.CHANGED,
    ),
    EventType.PROPOSAL_CREATED: (
        "Proposal made",
        "A proposal with group {Other group} waits.",
        ChatColor.CHANGED,
    ),
    EventType.PROPOSAL_ACCEPTED: (
        "Proposal accepted",
        "An agreement with group {Other group} was made.",
        ChatColor.GAINED,
    ),
    EventType.PROPOSAL_DECLINED: (
        "Proposal declined",
        "A proposal with group {Other group} was declined.",
        ChatColor.LOST,
    ),
    EventType.PROPOSAL_WITHDRAWN: (
        "Proposal withdrawn",
        "A proposal with group {Other group} was taken back.",
        ChatColor.LOST,
    ),
    EventType.JOIN_REQUEST_CREATED: ("Join request created", "User {User} asks to join.", ChatColor.GAINED),
    EventType.JOIN_REQUEST_APPROVED: ("Join request approved", "User {User} was let in.", ChatColor.GAINED),
    EventType.JOIN_REQUEST_REJECTED: (
        "Join request rejected",
        "User {User} was turned down.",
        ChatColor.LOST,
    ),
    EventType.JOIN_REQUEST_WITHDRAWN: ("Join request withdrawn", "User {User} withdrew.", ChatColor.LOST),
    EventType.GROUP_CREATED: ("Group created", "The group {Name} was created.", ChatColor.GAINED),
    EventType.GROUP_COUNTERS_CHANGED: ("Counters changed", "The group's counters changed.", ChatColor.PLAIN),
    EventType.MEMBER_COUNTERS_CHANGED: ("Counters changed", "A member's counters changed.", ChatColor.PLAIN),
    EventType.COUNTER_PERIOD_ENDED: ("Period ended", "A period of {Counter} ended.", ChatColor.CHANGED),
    EventType.ROLE_UPDATED: ("Role updated", "The role {Name} was updated.", ChatColor.CHANGED),
    EventType.MEMBER_UPDATED: ("Member updated", "The details of user {User} changed.", ChatColor.CHANGED),
    EventType.PERMISSION_OVERRIDE_SET: (
        "Override set",
        "User {User} has an override of {Permission}.",
        ChatColor.CHANGED,
    ),
    EventType.PERMISSION_OVERRIDE_CLEARED: (
        "Override cleared",
        "User {User} no longer has an override of {Permission}.",
        ChatColor.CHANGED,
    ),
    EventType.INVITATION_REVOKED: ("Invitation revoked", "An invitation was taken back.", ChatColor.LOST),
    EventType.INVITATION_DECLINED: ("Invitation declined", "An invitation was turned down.", ChatColor.LOST),
    EventType.NOTICE: ("Notice", "The game's server sent a notice.", ChatColor.PLAIN),
    EventType.GAME_USER_BANNED: ("User banned", "A user was banned from the game.", ChatColor.PLAIN),
    EventType.GAME_USER_UNBANNED: ("User unbanned", "A ban from the game was lifted.", ChatColor.PLAIN),
    EventType.GAME_USER_ERASED: ("User erased", "A user's data was erased.", ChatColor.PLAIN),
    EventType.AUDIT_CHECKPOINT: ("Audit checkpoint", "The audit log has new seals.", ChatColor.CHANGED),
    EventType.FRIEND_REQUEST_SENT: (
        "Friend request sent",
        "A user asked another to be friends.",
        ChatColor.PLAIN,
    ),
    EventType.FRIEND_REQUEST_ACCEPTED: (
        "Friend request accepted",
        "Two users became friends.",
        ChatColor.PLAIN,
    ),
    EventType.FRIEND_REQUEST_DECLINED: (
        "Friend request declined",
        "A friend request was declined.",
        ChatColor.PLAIN,
    ),
    EventType.FRIEND_REQUEST_CANCELLED: (
        "Friend request cancelled",
        "A friend request was taken back.",
        ChatColor.PLAIN,
    ),
    EventType.FRIEND_REMOVED: ("Friend removed", "A friendship was ended.", ChatColor.PLAIN),
    EventType.FRIEND_BLOCKED: ("User blocked", "A user blocked another.", ChatColor.PLAIN),
    EventType.FRIEND_UNBLOCKED: ("User unblocked", "A block was lifted.", ChatColor.PLAIN),
    EventType.MESSAGE_CREATED: ("Message posted", "A message was posted.", ChatColor.CHANGED),
    EventType.MESSAGE_DELETED: ("Message deleted", "A message was deleted.", ChatColor.LOST),
    EventType.REPORT_CREATED: ("Report made", "A {Target} was reported for {Category}.", ChatColor.LOST),
    EventType.REPORT_RESOLVED: ("Report resolved", "A report was {Outcome}.", ChatColor.GAINED),
    TEST_EVENT: ("Test delivery", "This endpoint receives Junjo's webhooks.", ChatColor.PLAIN),
}

# Where in an event each fact may be. An invitation's code is left out: it would let any reader in.
_FACTS = {
    "User": ("userId", "invitation.targetUserId", "message.userId", "report.userId"),
    "To": ("toUserId", "message.toUserId"),
    "Group": ("groupId", "report.groupId"),
    "Channel": ("channel", "message.channel"),
    "Name": ("role.name", "group.name"),
    "Role": ("roleId", "role.id", "invitation.roleId"),
    "Permission": ("permission", "override.permission"),
    "Roles added": ("added",),
    "Roles removed": ("removed",),
    "Counter": ("counter",),
    "By": ("actorUserId",),
    "Visibility": ("group.visibility",),
    "Other group": ("otherGroupId",),
    "Relationship": ("relationship.type", "proposal.type", "proposal.link"),
    "Message": ("request.message", "message.text"),
    "Report": ("reportId",),
    "Target": ("report.targetType",),
    "Category": ("report.category",),
    "Outcome": ("outcome",),
    "Reason": ("reason", "request.reason"),
    "Expires": ("invitation.expiresAt",),
    "Checkpoint": ("checkpoint",),
}
_PLAIN_FACTS = {"Type": ("type",), "Event id": ("id",), "Group": ("groupId",)}


def summarize(event: dict[str, Any], escape: Callable[[str], str]) -> Summary:
    """Every value from the event passes through `escape`. Blank facts are dropped, as chats refuse them."""
    title, line, color = _WORDING[event["type"]]
    wanted = _PLAIN_FACTS if color is ChatColor.PLAIN else _FACTS
    facts = {label: escape(_first_found(event, paths)) for label, paths in wanted.items()}
    shown = {label: value for label, value in facts.items() if value}
    return Summary(title, line.format_map(facts), color, shown)


def _first_found(event: dict[str, Any], paths: tuple[str, ...]) -> str:
    for path in paths:
        owner, _, name = path.rpartition(".")
        if value := ((event.get(owner) or {}) if owner else event).get(name):
            if isinstance(value, dict):
                return orjson.dumps(value).decode()
            return ", ".join(value) if isinstance(value, list) else value
    return ""
