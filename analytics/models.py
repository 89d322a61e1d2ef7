from django.db import models

from games.models import Game
from groups.models import Group
from junjo.db.fields import ExactTextField, JsonTextField


class Metric(models.TextChoices):
    """What a tally counts. The label says what its keys are."""

    # The state of the live groups. Each is the sum of the game's `GroupTally` rows.
    GROUPS = "groups", "Groups, by the hour in which they were made"
    MOVES = "moves", "Arrivals less departures, by the next whole hour"
    STAYS = "stays", "Departures, by the hour in which the group was made and the length of the stay"
    ROLES = "roles", "Active members' roles, by name"
    GRANTS = "grants", "Roles' grants, by permission"
    OVERRIDES = "overrides", "Members' overrides, by permission"
    # What has happened. These only ever rise, and outlive the rows that they count.
    ENTRIES = "entries", "Groups' audit entries, by hour"
    JOINS = "joins", "Joins, by hour"
    LEAVES = "leaves", "Leaves, by hour"
    KICKS = "kicks", "Kicks, by hour"
    FOUNDED = "founded", "Groups made, by hour"
    DISBANDED = "disbanded", "Groups deleted, by hour"
    MESSAGES = "messages", "Chat messages, by hour"
    ACTIVE_PLAYERS = "active", "Active players, by day"


class Tally(models.Model):
    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    metric = ExactTextField()
    key = ExactTextField()
    count = models.BigIntegerField()

    class Meta:
        verbose_name_plural = "tallies"
        constraints = [models.UniqueConstraint(fields=["game", "metric", "key"], name="tally_unique")]


class GroupTally(models.Model):
    """One group's share of its game's tallies. It outlives the group until that share has been taken off."""

    group = models.OneToOneField(
        Group, models.DO_NOTHING, primary_key=True, db_constraint=False, related_name="tally"
    )
    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    # The time of the group's last audit entry when it was counted. Every change that matters makes one.
    counted_change = models.DateTimeField()
    # It has had this many members ever since this hour.
    size = models.IntegerField()
    settled_in = ExactTextField()
    # See `analytics.tallies.ceilings`.
    ceilings = JsonTextField(default=list)
    counts = JsonTextField()

    bulky_field = "counts"

    class Meta:
        verbose_name_plural = "group tallies"
        indexes = [
            # So that neither looking for the groups that have changed nor ranking them reads `counts`.
            models.Index(fields=["game", "group", "counted_change"], name="group_tally_counted"),
            models.Index(
                fields=["game", "settled_in", "size", "group", "ceilings"], name="group_tally_sizes"
            ),
        ]


class TallyMarks(models.Model):
    """How far a game has been counted. Whoever writes its tallies locks this row first."""

    game = models.OneToOneField(Game, models.CASCADE, primary_key=True, related_name="+")
    groups_counted_at = models.DateTimeField(null=True)
    # While it is set, the tallies of groups are neither used nor added to.
    is_rebuilding = models.BooleanField(default=False)
    messages_counted_until = models.DateTimeField(null=True)
    presence_counted_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name_plural = "tally marks"


class ActiveDay(models.Model):
    """A player has been counted as active on this day. It is kept for a few days, so that they count once."""

    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    day = models.DateField()
    # Without a constraint, counting never waits for a player's lock.
    player = models.ForeignKey("games.Player", models.CASCADE, related_name="+", db_constraint=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["game", "day", "player"], name="active_day_unique")]
