"""The proof of the logs. docs/seal-format.md gives the format."""

from django.db import models

from games.models import Game
from junjo.db.fields import ExactTextField, JsonTextField


class SealKind(models.TextChoices):
    ENTRIES = "entries"
    ERASURE = "erasure"
    PRUNING = "pruning"
    # The oldest seals were deleted, since none of their entries is left.
    TRIM = "trim"


class Chain(models.Model):
    """One log's seals. Whoever adds one locks this row, which no write of a game ever does.

    Nothing here is signed, so verification relies on none of it.
    """

    log = ExactTextField(unique=True)
    # Entries from before the queue existed are sealed first. The time and id say how far that has come.
    has_backlog = models.BooleanField(default=False)
    backlog_at = models.DateTimeField(null=True)
    backlog_id = ExactTextField(default="")

    pruned_before = models.DateTimeField(null=True)
    # Every entry up to this position has been pruned.
    pruned_through = models.BigIntegerField(default=0)
    last_pruning = models.BigIntegerField(default=0)

    # The last seal that an `audit.checkpoint` event told of.
    announced = models.BigIntegerField(default=0)
    verified_at = models.DateTimeField(null=True)
    has_failed = models.BooleanField(default=False)
    verification = JsonTextField(null=True)


class Seal(models.Model):
    """A signed statement. The other columns repeat parts of it, so that it can be found."""

    chain = models.ForeignKey(Chain, models.DO_NOTHING, related_name="seals", db_index=False)
    number = models.BigIntegerField()
    kind = ExactTextField(choices=SealKind)
    # How many entries the chain has sealed, up to and including this seal.
    size = models.BigIntegerField()
    statement = models.TextField()
    signature = ExactTextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "number"], name="seal_in_chain")]
        indexes = [
            models.Index(fields=["chain", "number"], name="seal_trims", condition=models.Q(kind="trim"))
        ]


class Leaf(models.Model):
    """An entry's place in its chain, and its two hashes as they were sealed."""

    # A constraint would cost PostgreSQL a lookup for every entry.
    chain = models.ForeignKey(
        Chain, models.DO_NOTHING, related_name="leaves", db_index=False, db_constraint=False
    )
    position = models.BigIntegerField()
    seal = models.BigIntegerField()
    fixed = ExactTextField()
    content = ExactTextField()
    # These two are null once the entry has been pruned.
    entry_id = ExactTextField(null=True)
    salt = ExactTextField(null=True)
    # The numbers of the seals that say so.
    erased_by = models.BigIntegerField(null=True)
    pruned_by = models.BigIntegerField(null=True)

    class Meta:
        verbose_name_plural = "leaves"
        constraints = [models.UniqueConstraint(fields=["chain", "position"], name="leaf_in_chain")]
        indexes = [models.Index(fields=["entry_id"], name="leaf_of_entry")]


class UnsealedEntry(models.Model):
    """The queue. A trigger on each log's table fills it, so a row appears exactly when its entry commits."""

    log = ExactTextField()
    at = models.DateTimeField()
    entry_id = ExactTextField()

    class Meta:
        verbose_name_plural = "unsealed entries"
        indexes = [models.Index(fields=["log", "at", "entry_id"], name="unsealed_in_order")]


class AuditSettings(models.Model):
    """The `audit` section of a game's config. A game with no row has the defaults."""

    game = models.OneToOneField(Game, models.CASCADE, primary_key=True, related_name="+")
    retention_days = models.PositiveIntegerField(null=True)
