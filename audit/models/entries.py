from django.db import models

from games.actors import ActorType
from games.models import Player
from junjo.db.fields import ExactTextField, Identified, JsonTextField


class AuditEntry(Identified):
    """What happened in a group, or to a player across the game. Plain ids let it outlive its group."""

    game_id = ExactTextField()
    group_id = ExactTextField(null=True)
    action = ExactTextField()
    actor = models.ForeignKey(Player, models.PROTECT, null=True, related_name="+", db_index=False)
    # The actor's internal id at the time; linking players across games can change it later.
    actor_user_id = ExactTextField(null=True)
    # Who did it, player or not. Null in entries from before this was recorded.
    actor_type = ExactTextField(choices=ActorType, null=True)
    actor_name = ExactTextField(null=True)
    target_id = ExactTextField(null=True)
    payload = JsonTextField()
    created_at = models.DateTimeField()

    bulky_field = "payload"

    class Meta:
        verbose_name_plural = "audit entries"
        indexes = [
            # Not unique: Junjo gives each entry a millisecond of its own, but imported ones may share one.
            models.Index(fields=["group_id", "created_at"], name="audit_of_group"),
            models.Index(fields=["created_at"], name="audit_recent"),
            models.Index(fields=["game_id", "created_at"], name="audit_of_game"),
            models.Index(fields=["game_id", "action", "created_at"], name="audit_of_action"),
            models.Index(
                fields=["actor", "created_at"],
                name="audit_of_player",
                condition=models.Q(actor__isnull=False),
            ),
            models.Index(fields=["target_id", "created_at"], name="audit_of_target"),
            models.Index(
                fields=["actor_user_id", "created_at"],
                name="audit_of_actor",
                condition=models.Q(actor_user_id__isnull=False),
            ),
        ]
