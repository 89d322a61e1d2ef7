from django.db import models

from junjo.db.fields import ExactTextField, Identified, JsonTextField


class OperationStatus(models.TextChoices):
    SUCCESS = "success"
    FAILURE = "failure"


class Operation(Identified):
    """An entry of the operations log: who operated the deployment or a game server, failures included."""

    # Who deleted a game, and what they did before, must stay on record.
    outlives_game = True

    # Counts from 1 in commit order, so that a stream can resume.
    number = models.BigIntegerField(unique=True)
    game_id = ExactTextField(null=True)
    action = ExactTextField()
    actor = ExactTextField()
    # The credential that sent a reported entry. Null when Junjo recorded it, and so vouches for the actor.
    reported_by = ExactTextField(null=True)
    target_type = ExactTextField()
    target_name = ExactTextField()
    details = JsonTextField(null=True)
    status = ExactTextField(choices=OperationStatus)
    error_message = models.TextField(null=True)
    timestamp = models.DateTimeField()

    class Meta:
        indexes = [
            models.Index(fields=["timestamp", "number"], name="operation_recent"),
            models.Index(fields=["game_id", "timestamp", "number"], name="operation_of_game"),
            models.Index(fields=["action", "timestamp", "number"], name="operation_of_action"),
            models.Index(fields=["actor", "timestamp", "number"], name="operation_of_actor"),
            models.Index(fields=["target_name", "timestamp", "number"], name="operation_of_target"),
            models.Index(fields=["status", "timestamp", "number"], name="operation_of_status"),
            # Stats are read from this one alone, already grouped.
            models.Index(
                fields=["game_id", "action", "actor", "status", "target_type", "timestamp"],
                name="operation_tally",
            ),
        ]


class OperationCounter(models.Model):
    """One row. Its lock puts the entries in commit order."""

    last_number = models.BigIntegerField(default=0)
