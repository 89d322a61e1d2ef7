"""A sentence for each action. Names in braces become links or labels; see `lines.py`."""

from audit.actions import Action
from audit.models import AuditEntry

_SENTENCES: dict[str, tuple[str, str]] = {
    Action.GROUP_CREATED: ("add_circle", "{group} was created"),
    Action.GROUP_UPDATED: ("edit", "{group} was edited"),
    Action.GROUP_PASSCODE_SET: ("lock", "{group} got a new passcode"),
    Action.GROUP_PASSCODE_CLEARED: ("lock_open", "{group} no longer has a passcode"),
    Action.GROUP_DELETED: ("delete", "{group} was deleted"),
    Action.GROUP_RESTORED: ("restore_from_trash", "{group} was restored"),
    Action.GROUP_PARENT_SET: ("account_tree", "{group} became a sub-group of {other}"),
    Action.GROUP_PARENT_CLEARED: ("account_tree", "{group} is no longer a sub-group"),
    Action.GROUP_RELATIONSHIP_SET: ("handshake", "{group} marked {other} as {type}"),
    Action.GROUP_RELATIONSHIP_CLEARED: ("handshake", "{group} no longer marks {other} as {type}"),
    Action.MEMBER_INVITED: ("mail", "{player} was invited to {group}"),
    Action.MEMBER_JOINED: ("login", "{player} joined {group}"),
    Action.MEMBER_LEFT: ("logout", "{player} left {group}"),
    Action.MEMBER_KICKED: ("person_remove", "{player} was kicked from {group}"),
    Action.MEMBER_BANNED: ("block", "{player} was banned from {group}"),
    Action.MEMBER_UNBANNED: ("undo", "{player} was unbanned from {group}"),
    Action.MEMBER_METADATA_UPDATED: ("data_object", "The metadata of {player} in {group} was changed"),
    Action.MEMBER_NOTES_UPDATED: ("sticky_note_2", "The notes on {player} in {group} were changed"),
    Action.JOIN_REQUEST_CREATED: ("waving_hand", "{player} asked to join {group}"),
    Action.JOIN_REQUEST_APPROVED: ("check", "The request of {player} to join {group} was approved"),
    Action.JOIN_REQUEST_REJECTED: ("close", "The request of {player} to join {group} was rejected"),
    Action.JOIN_REQUEST_WITHDRAWN: ("undo", "{player} no longer asks to join {group}"),
    Action.ROLE_CREATED: ("shield", "The role {role} was created in {group}"),
    Action.ROLE_UPDATED: ("shield", "The role {role} in {group} was edited"),
    Action.ROLE_DELETED: ("delete", "The role {role} was deleted from {group}"),
    Action.ROLE_ASSIGNED: ("military_tech", "{player} was given the role {role} in {group}"),
    Action.ROLE_UNASSIGNED: ("military_tech", "{player} lost the role {role} in {group}"),
    Action.PERMISSION_GRANTED: ("key", "The role {role} in {group} was granted {permission}"),
    Action.PERMISSION_REVOKED: ("key_off", "The role {role} in {group} lost {permission}"),
    Action.PERMISSION_OVERRIDE_SET: ("tune", "{player} was granted {permission} in {group}"),
    Action.PERMISSION_OVERRIDE_CLEARED: (
        "tune",
        "The override of {permission} for {player} in {group} was cleared",
    ),
    Action.GAME_USER_BANNED: ("block", "{player} was banned from the game"),
    Action.GAME_USER_UNBANNED: ("undo", "{player} was unbanned from the game"),
    Action.GAME_USER_ERASED: ("person_off", "A player's data was erased; they now appear as {player}"),
}
_TONES = {
    "good": (Action.MEMBER_JOINED, Action.GROUP_CREATED, Action.GROUP_RESTORED, Action.JOIN_REQUEST_APPROVED),
    "warn": (Action.MEMBER_KICKED, Action.JOIN_REQUEST_REJECTED),
    "bad": (Action.MEMBER_BANNED, Action.GAME_USER_BANNED, Action.GROUP_DELETED, Action.GAME_USER_ERASED),
}


def icon_of(action: str) -> str:
    return _SENTENCES[action][0]


def tone_of(action: str) -> str:
    return next((tone for tone, actions in _TONES.items() if action in actions), "")


def sentence_of(entry: AuditEntry) -> str:
    sentence = _SENTENCES[entry.action][1]
    if entry.action == Action.MEMBER_INVITED and entry.target_id is None:
        sentence = "An invitation code for {group} was made"
    elif entry.action == Action.GROUP_DELETED and entry.payload.get("kind") == "hard":
        sentence += " for good"
    elif entry.action == Action.PERMISSION_OVERRIDE_SET and not entry.payload.get("grant"):
        sentence = sentence.replace("granted", "denied")
    if entry.actor and entry.actor.user_id != entry.target_id:
        sentence += " by {actor}"
    return sentence
