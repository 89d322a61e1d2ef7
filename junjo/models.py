"""What the workers of a deployment keep in common, apart from the product's own data."""

from django.db import models

from junjo import clock
from junjo.db import folding  # noqa: F401 - registers the `folded` transform
from junjo.db.fields import ExactTextField, Identified, JsonTextField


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


class JobStatus(models.TextChoices):
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Job(Identified):
    """Long work that has begun; see `junjo.jobs`."""

    # A game's own purge is one, and an erasure must still reach the operations log.
    outlives_game = True

    kind = ExactTextField()
    # Empty for work on the whole deployment.
    game_id = ExactTextField()
    # What it works on, if its game can have several of this kind at once.
    subject = ExactTextField(default="")
    status = ExactTextField(choices=JobStatus, default=JobStatus.RUNNING.value)
    # Its arguments, and whatever it needs to resume.
    state = JsonTextField(default=dict)
    done = models.BigIntegerField(default=0)
    total = models.BigIntegerField(default=0)
    skipped = models.BigIntegerField(default=0)
    failures = models.PositiveIntegerField(default=0)
    leased_by = ExactTextField(null=True)
    # From then on any runner may take it: the end of a lease, or of the wait after a failure.
    due_at = models.DateTimeField(default=clock.now)
    created_at = models.DateTimeField(default=clock.now)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "game_id", "subject"],
                condition=models.Q(finished_at=None),
                name="job_runs_once",
            )
        ]


class Tombstone(models.Model):
    """Where a deleted row stood in its lists, so that a cursor which names it still leads on."""

    row_id = ExactTextField(primary_key=True)
    table = ExactTextField()
    game_id = ExactTextField()
    # What the row was listed under besides its game, such as its group.
    owner_id = ExactTextField()
    listed_at = models.DateTimeField()
    deleted_at = models.DateTimeField(db_index=True)
