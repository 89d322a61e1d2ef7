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
    # These belong to no group, so only webhooks carry them.
    GAME_USER_BANNED = "game.user.banned"
    GAME_USER_UNBANNED = "game.user.unbanned"
    GAME_USER_ERASED = "game.user.erased"
