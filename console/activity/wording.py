"""A sentence for each action. Names in braces become links or labels; see `lines.py`."""

from datetime import datetime

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from games.actors import ActorType
from junjo.times import read_time

_SENTENCES: dict[str, tuple[str, str]] = {
    AuditAction.GROUP_CREATED: ("add_circle", "{group} was created"),
    AuditAction.GROUP_UPDATED: ("edit", "{group} was edited"),
    AuditAction.GROUP_PASSCODE_SET: ("lock", "{group} got a new passcode"),
    AuditAction.GROUP_PASSCODE_CLEARED: ("lock_open", "{group} no longer has a passcode"),
    AuditAction.GROUP_DELETED: ("delete", "{group} was deleted"),
    AuditAction.GROUP_RESTORED: ("restore_from_trash", "{group} was restored"),
    AuditAction.GROUP_OWNER_CHANGED: ("crown", "{player} became the owner of {group}"),
    AuditAction.GROUP_COUNTERS_CHANGED: ("pin", "The counters of {group} were changed"),
    AuditAction.MEMBER_COUNTERS_CHANGED: ("pin", "The counters of {player} in {group} were changed"),
    AuditAction.GROUP_PARENT_SET: ("account_tree", "{group} became a sub-group of {other}"),
    AuditAction.GROUP_PARENT_CLEARED: ("account_tree", "{group} is no longer a sub-group"),
    AuditAction.GROUP_RELATIONSHIP_SET: ("handshake", "{group} marked {other} as {type}"),
    AuditAction.GROUP_RELATIONSHIP_CLEARED: ("handshake", "{group} no longer marks {other} as {type}"),
    AuditAction.PROPOSAL_CREATED: ("handshake", "A proposal between {group} and {other} was made"),
    AuditAction.PROPOSAL_ACCEPTED: ("handshake", "A proposal between {group} and {other} was accepted"),
    AuditAction.PROPOSAL_DECLINED: ("handshake", "A proposal between {group} and {other} was declined"),
    AuditAction.PROPOSAL_WITHDRAWN: ("handshake", "A proposal between {group} and {other} was withdrawn"),
    AuditAction.MEMBER_INVITED: ("mail", "{player} was invited to {group}"),
    AuditAction.INVITATION_REVOKED: ("unsubscribe", "The invitation of {player} to {group} was revoked"),
    AuditAction.MEMBER_JOINED: ("login", "{player} joined {group}"),
    AuditAction.MEMBER_LEFT: ("logout", "{player} left {group}"),
    AuditAction.MEMBER_KICKED: ("person_remove", "{player} was kicked from {group}"),
    AuditAction.MEMBER_BANNED: ("block", "{player} was banned from {group}"),
    AuditAction.MEMBER_UNBANNED: ("undo", "{player} was unbanned from {group}"),
    AuditAction.MEMBER_METADATA_UPDATED: ("data_object", "The metadata of {player} in {group} was changed"),
    AuditAction.MEMBER_NOTES_UPDATED: ("sticky_note_2", "The notes on {player} in {group} were changed"),
    AuditAction.JOIN_REQUEST_CREATED: ("waving_hand", "{player} asked to join {group}"),
    AuditAction.JOIN_REQUEST_APPROVED: ("check", "The request of {player} to join {group} was approved"),
    AuditAction.JOIN_REQUEST_REJECTED: ("close", "The request of {player} to join {group} was rejected"),
    AuditAction.JOIN_REQUEST_WITHDRAWN: ("undo", "{player} no longer asks to join {group}"),
    AuditAction.ROLE_CREATED: ("shield", "The role {role} was created in {group}"),
    AuditAction.ROLE_UPDATED: ("shield", "The role {role} in {group} was edited"),
    AuditAction.ROLE_DELETED: ("delete", "The role {role} was deleted from {group}"),
    AuditAction.ROLE_ASSIGNED: ("military_tech", "{player} was given the role {role} in {group}"),
    AuditAction.ROLE_UNASSIGNED: ("military_tech", "{player} lost the role {role} in {group}"),
    AuditAction.PERMISSION_GRANTED: ("key", "The role {role} in {group} was granted {permission}"),
    AuditAction.PERMISSION_REVOKED: ("key_off", "The role {role} in {group} lost {permission}"),
    AuditAction.PERMISSION_OVERRIDE_SET: ("tune", "{player} was granted {permission} in {group}"),
    AuditAction.PERMISSION_OVERRIDE_CLEARED: (
        "tune",
        "The override of {permission} for {player} in {group} was cleared",
    ),
    AuditAction.MESSAGE_DELETED: ("delete", "A message of {player} in {group} was deleted"),
    AuditAction.GAME_USER_MUTED: ("volume_off", "{player} was muted in the game"),
    AuditAction.GAME_USER_UNMUTED: ("volume_up", "{player} was unmuted in the game"),
    AuditAction.GAME_USER_BANNED: ("block", "{player} was banned from the game"),
    AuditAction.GAME_USER_UNBANNED: ("undo", "{player} was unbanned from the game"),
    AuditAction.GAME_USER_ERASED: ("person_off", "A player's data was erased; they now appear as {player}"),
}
# The original's database can hold actions that Junjo never writes.
_IMPORTED = ("history", "{action} was recorded")
_RUNNING_OUT = (
    AuditAction.MEMBER_BANNED,
    AuditAction.ROLE_ASSIGNED,
    AuditAction.PERMISSION_OVERRIDE_SET,
    AuditAction.GROUP_RELATIONSHIP_SET,
    AuditAction.GAME_USER_BANNED,
    AuditAction.GAME_USER_MUTED,
)
_TONES = {
    "good": (
        AuditAction.MEMBER_JOINED,
        AuditAction.GROUP_CREATED,
        AuditAction.GROUP_RESTORED,
        AuditAction.JOIN_REQUEST_APPROVED,
    ),
    "warn": (
        AuditAction.MESSAGE_DELETED,
        AuditAction.GAME_USER_MUTED,
        AuditAction.MEMBER_KICKED,
        AuditAction.JOIN_REQUEST_REJECTED,
    ),
    "bad": (
        AuditAction.MEMBER_BANNED,
        AuditAction.GAME_USER_BANNED,
        AuditAction.GROUP_DELETED,
        AuditAction.GAME_USER_ERASED,
    ),
}


def icon_of(action: str) -> str:
    return _SENTENCES.get(action, _IMPORTED)[0]


def tone_of(action: str) -> str:
    return next((tone for tone, actions in _TONES.items() if action in actions), "")


def field_of(action: str) -> str:
    """What an entry's plain `before` and `after` are the values of."""
    if action == AuditAction.GROUP_OWNER_CHANGED:
        return "owner"
    return "parent" if action in (AuditAction.GROUP_PARENT_SET, AuditAction.GROUP_PARENT_CLEARED) else "value"


def end_of(entry: AuditEntry) -> datetime | None:
    """When the ban, mute, role or whatever else the entry gives runs out."""
    end = entry.payload.get("expiresAt") or entry.payload.get("bannedUntil")
    return read_time(end) if isinstance(end, str) and entry.action in _RUNNING_OUT else None


def sentence_of(entry: AuditEntry) -> str:
    sentence = _SENTENCES.get(entry.action, _IMPORTED)[1]
    if entry.action == AuditAction.MEMBER_INVITED and entry.target_id is None:
        sentence = "An invitation code for {group} was made"
    elif entry.action == AuditAction.MESSAGE_DELETED and entry.target_id is None:
        sentence = "A message of the game's server in {group} was deleted"
    elif entry.action == AuditAction.MESSAGE_DELETED and entry.group_id is None:
        sentence = "A direct message of {player} was deleted"
    elif entry.action == AuditAction.INVITATION_REVOKED and entry.target_id is None:
        sentence = "An invitation code for {group} was revoked"
    elif entry.action == AuditAction.GROUP_OWNER_CHANGED and entry.target_id is None:
        sentence = "{group} was left without an owner"
    elif entry.action == AuditAction.GROUP_OWNER_CHANGED and entry.payload.get("via") == "hand-over":
        sentence = "{group} was handed to {player}"
    elif entry.action == AuditAction.GROUP_OWNER_CHANGED:
        return sentence  # It followed from something else, which has an entry and an actor of its own.
    elif entry.action == AuditAction.GROUP_DELETED and entry.payload.get("kind") == "hard":
        sentence += " for good"
    elif entry.action == AuditAction.PERMISSION_OVERRIDE_SET and not entry.payload.get("grant"):
        sentence = sentence.replace("granted", "denied")
    if end_of(entry):
        sentence += " {until}"
    if entry.payload.get("expired"):
        sentence += ", as it ran out"
    elif entry.actor_type == ActorType.OPERATOR:
        sentence += " by the operator {operator}"
    elif entry.actor and entry.actor.user_id != entry.target_id:
        sentence += " by {actor}"
    return sentence
