from django.db import models

from junjo.db.fields import ExactTextField, JsonTextField


class Event(models.Model):
    """Something that happened, as subscribers are told it. The ids are plain, so it outlives its group."""

    event_id = ExactTextField(unique=True)
    game_id = ExactTextField()
    group_id = ExactTextField(null=True)
    # Counts from 1 in each group, without gaps and in commit order, because of the group's row lock.
    number = models.BigIntegerField(null=True)
    type = ExactTextField()
    body = JsonTextField()
    created_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["group_id", "number"], name="event_unique_number")]
