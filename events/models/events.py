from django.db import models

from junjo.db.fields import ExactTextField, JsonTextField


class Event(models.Model):
    """Something that happened, as subscribers are told it. The ids are plain, so it outlives its group."""

    event_id = ExactTextField(unique=True)
    game_id = ExactTextField()
    group_id = ExactTextField(null=True)
    # Counts from 1 in each group, without gaps and in commit order, because of the group's row lock.
    number = models.BigIntegerField(null=True)
    # Its place in the game's feed, on PostgreSQL, once it has committed; see `events.positions`.
    position = models.BigIntegerField(null=True)
    type = ExactTextField()
    body = JsonTextField()
    created_at = models.DateTimeField(db_index=True)
    # Whose inbox it is in: one or two user ids, or each member's. See `events.player_rules`.
    addressee = ExactTextField(null=True)
    other_addressee = ExactTextField(null=True)
    is_to_group = models.BooleanField(null=True)

    bulky_field = "body"

    class Meta:
        constraints = [models.UniqueConstraint(fields=["group_id", "number"], name="event_unique_number")]
        indexes = [
            models.Index(fields=["game_id", "id"], condition=models.Q(position=None), name="event_by_id"),
            models.Index(
                fields=["game_id", "position"],
                condition=models.Q(position__isnull=False),
                name="event_by_position",
            ),
            # For a player's replay. On SQLite every position is null, and an index ends with the id.
            models.Index(
                fields=["group_id", "position"],
                condition=models.Q(group_id__isnull=False),
                name="event_of_group",
            ),
            models.Index(
                fields=["group_id", "is_to_group", "position"],
                condition=models.Q(is_to_group__isnull=False),
                name="event_to_group",
            ),
            *(
                models.Index(
                    fields=[column, "game_id", "position"],
                    condition=models.Q(**{f"{column}__isnull": False}),
                    name=f"event_by_{column}",
                )
                for column in ("addressee", "other_addressee")
            ),
        ]


class FeedMarks(models.Model):
    """How far a game's feed reaches. Its lock is taken only to number events, never by a write."""

    game_id = ExactTextField(primary_key=True)
    last_position = models.BigIntegerField(default=0)
    pruned_through = models.BigIntegerField(default=0)
    # Of the event that had that place, since cursors still name it.
    pruned_event_id = ExactTextField(default="", db_default="")

    class Meta:
        verbose_name_plural = "feed marks"
