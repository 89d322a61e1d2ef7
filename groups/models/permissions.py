from django.db import models

from games.models import Game, Player
from groups.models.members import Member
from groups.models.roles import Role
from junjo.db.expiry import InForceManager
from junjo.db.fields import ExactTextField

# Every active member holds it unless it is denied, which mutes them in the group's channels.
CHAT_PERMISSION = "junjo.chat"


class Grant(models.Model):
    role = models.ForeignKey(Role, models.CASCADE, related_name="grants", db_index=False)
    permission = ExactTextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["role", "permission"], name="grant_unique")]


class Override(models.Model):
    """One member's own grant or denial of a key, which beats whatever their roles say."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="overrides", db_index=False)
    permission = ExactTextField()
    granted = models.BooleanField()
    set_at = models.DateTimeField()
    # Set only if it was made by acting as a player. Any other is the server's.
    set_by = models.ForeignKey(Player, models.SET_NULL, null=True, related_name="+", db_index=False)
    expires_at = models.DateTimeField(null=True)

    objects = InForceManager["Override"]()
    with_expired = models.Manager["Override"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "permission"], name="override_unique")]
        indexes = [
            models.Index(
                fields=["expires_at"], name="override_expiring", condition=models.Q(expires_at__isnull=False)
            ),
            models.Index(fields=["set_by"], name="override_set_by", condition=models.Q(set_by__isnull=False)),
            # For listing who has a permission, without looking at every member.
            models.Index(fields=["permission"], name="override_granted", condition=models.Q(granted=True)),
        ]


class PermissionKey(models.Model):
    """The catalog: every key that a game has ever granted or overridden."""

    game = models.ForeignKey(Game, models.CASCADE, related_name="permission_keys", db_index=False)
    key = ExactTextField()
    created_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["game", "key"], name="permission_key_unique")]
