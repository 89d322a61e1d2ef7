from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q

from games.models import Game, Player
from junjo import clock
from junjo.db.fields import ExactTextField, Identified, JsonTextField


def is_present(at: Any) -> Q:
    """Of a profile: the server's report or a worker's lease still holds."""
    held = Connection.objects.filter(profile=OuterRef("pk"), lease__expires_at__gt=at)
    return Q(reported_until__isnull=False, reported_until__gt=at) | Q(Exists(held))


class ProfileQuerySet(models.QuerySet["Profile"]):
    def online(self) -> Self:
        return self.filter(is_present(clock.now()), announced_online=True)

    def with_presence(self, at: Any = None) -> Self:
        """Fill in `is_online`. It is true to the leases even while nobody sweeps those that have run out."""
        is_online = Q(announced_online=True) & is_present(at or clock.now())
        return self.annotate(is_online=models.ExpressionWrapper(is_online, models.BooleanField()))


class Profile(models.Model):
    """How a player appears to others. One who has no row has an empty profile, and was never seen."""

    player = models.OneToOneField(Player, models.CASCADE, primary_key=True, related_name="profile")
    # The player's game and id again, so that a list's profiles need no join.
    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    user_id = ExactTextField()
    display_name = models.TextField(null=True)
    folded_name = ExactTextField(null=True)
    name_locked_until = models.DateTimeField(null=True, help_text="Set when an operator changes the name.")
    avatar = models.TextField(null=True)
    status = models.TextField(null=True)
    properties = JsonTextField(default=dict)
    # It is not kept up while a connection holds the player online.
    last_seen_at = models.DateTimeField(null=True)
    reported_until = models.DateTimeField(null=True, help_text="When the server's last report runs out.")
    announced_online = models.BooleanField(default=False)

    objects = ProfileQuerySet.as_manager()

    # From `with_presence`.
    is_online = False

    class Meta:
        constraints = [models.UniqueConstraint(fields=["game", "user_id"], name="profile_unique_user")]
        indexes = [
            models.Index(
                fields=["game", "folded_name", "user_id"],
                condition=Q(folded_name__isnull=False),
                name="profile_by_name",
            ),
            models.Index(
                fields=["reported_until"], condition=Q(reported_until__isnull=False), name="profile_reported"
            ),
        ]

    def __str__(self) -> str:
        return self.display_name or self.user_id


class WorkerLease(Identified):
    """One worker's word that it still serves its connections. Renewing this row renews them all."""

    expires_at = models.DateTimeField()


class Connection(models.Model):
    """A worker holds this player's stream, or has lately been polled for it."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="connections", db_index=False)
    lease = models.ForeignKey(WorkerLease, models.CASCADE, related_name="connections")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["profile", "lease"], name="connection_unique")]


class ProfileChangeType(models.TextChoices):
    PRESENCE = "presence.changed"
    EDIT = "profile.updated"


class ProfileChange(models.Model):
    """Tells every worker to look at a profile again. It replaces the last of its type, so it is no log."""

    profile = models.ForeignKey(Profile, models.CASCADE, related_name="changes", db_index=False)
    type = ExactTextField(choices=ProfileChangeType)
    game_id = ExactTextField()
    number = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["profile", "type"], name="profile_change_unique")]
        indexes = [models.Index(fields=["game_id", "number"], name="profile_change_in_order")]


class ProfileChangeCounter(models.Model):
    """Every write to a game's profiles locks this row first, so its numbers are in commit order."""

    game = models.OneToOneField(Game, models.CASCADE, primary_key=True, related_name="+")
    last_number = models.BigIntegerField(default=0)
