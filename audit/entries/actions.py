from django.db import models


class AuditAction(models.TextChoices):
    """What a group's audit log records."""

    GROUP_CREATED = "group.created"
    GROUP_UPDATED = "group.updated"
    GROUP_PASSCODE_SET = "group.passcode.set"
    GROUP_PASSCODE_CLEARED = "group.passcode.cleared"
    GROUP_DELETED = "group.deleted"
    GROUP_RESTORED = "group.restored"
    GROUP_OWNER_CHANGED = "group.owner.changed"
    GROUP_COUNTERS_CHANGED = "group.counters.changed"
    GROUP_PARENT_SET = "group.parent.set"
    GROUP_PARENT_CLEARED = "group.parent.cleared"
    GROUP_RELATIONSHIP_SET = "group.relationship.set"
    GROUP_RELATIONSHIP_CLEARED = "group.relationship.cleared"
    PROPOSAL_CREATED = "proposal.created"
    PROPOSAL_ACCEPTED = "proposal.accepted"
    PROPOSAL_DECLINED = "proposal.declined"
    PROPOSAL_WITHDRAWN = "proposal.withdrawn"
    MEMBER_INVITED = "member.invited"
    INVITATION_REVOKED = "invitation.revoked"
    MEMBER_JOINED = "member.joined"
    MEMBER_LEFT = "member.left"
    MEMBER_KICKED = "member.kicked"
    MEMBER_BANNED = "member.banned"
    MEMBER_UNBANNED = "member.unbanned"
    MEMBER_METADATA_UPDATED = "member.metadata.updated"
    MEMBER_COUNTERS_CHANGED = "member.counters.changed"
    MEMBER_NOTES_UPDATED = "member.notes.updated"
    JOIN_REQUEST_CREATED = "join_request.created"
    JOIN_REQUEST_APPROVED = "join_request.approved"
    JOIN_REQUEST_REJECTED = "join_request.rejected"
    JOIN_REQUEST_WITHDRAWN = "join_request.withdrawn"
    ROLE_CREATED = "role.created"
    ROLE_UPDATED = "role.updated"
    ROLE_DELETED = "role.deleted"
    ROLE_ASSIGNED = "role.assigned"
    ROLE_UNASSIGNED = "role.unassigned"
    PERMISSION_GRANTED = "permission.granted"
    PERMISSION_REVOKED = "permission.revoked"
    PERMISSION_OVERRIDE_SET = "permission.override.set"
    PERMISSION_OVERRIDE_CLEARED = "permission.override.cleared"
    MESSAGE_DELETED = "message.deleted"
    GAME_USER_BANNED = "game.user.banned"
    GAME_USER_UNBANNED = "game.user.unbanned"
    GAME_USER_MUTED = "game.user.muted"
    GAME_USER_UNMUTED = "game.user.unmuted"
    GAME_USER_ERASED = "game.user.erased"


# The actions whose target is a player's id. The others' is a group's or a role's.
ABOUT_A_PLAYER = frozenset(
    action
    for action in AuditAction.values
    if action.startswith(
        ("member.", "invitation.", "join_request.", "permission.override.", "message.", "game.user.")
    )
    or action in (AuditAction.ROLE_ASSIGNED, AuditAction.ROLE_UNASSIGNED, AuditAction.GROUP_OWNER_CHANGED)
)

Action = AuditAction  # Its released name.
