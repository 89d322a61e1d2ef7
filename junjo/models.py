"""What the workers of a deployment keep in common, apart from the product's own data."""

from django.db import models

from junjo.db.fields import ExactTextField


class Allowance(models.Model):
    """A token bucket that all workers draw from."""

    # A digest, since a bucket's name can hold a player's id.
    key = ExactTextField(unique=True)
    full_at = models.FloatField(db_index=True, help_text="Unix time at which the bucket is full again.")


class Use(models.Model):
    """One request that counts against a sliding window."""

    key = ExactTextField()
    at = models.DateTimeField()
    forget_at = models.DateTimeField(db_index=True)

    class Meta:
        indexes = [models.Index(fields=["key", "at"], name="use_of_key")]


class TaskLease(models.Model):
    """Whoever moves `due_at` forward runs the periodic task of this name."""

    name = ExactTextField(primary_key=True)
    due_at = models.DateTimeField()


class Tombstone(models.Model):
    """Where a deleted row stood in its lists, so that a cursor which names it still leads on."""

    row_id = ExactTextField(primary_key=True)
    table = ExactTextField()
    game_id = ExactTextField()
    # What the row was listed under besides its game, such as its group.
    owner_id = ExactTextField()
    listed_at = models.DateTimeField()
    deleted_at = models.DateTimeField(db_index=True)
