from datetime import datetime

from django.db import models
from django.db.models import Q

from counters.schedules import Resets, next_reset
from games.models import Game
from groups.models.counters import FIRST_PERIOD
from junjo.db.fields import ExactTextField, Identified


class VisibleTo(models.TextChoices):
    SERVER = "server"
    MEMBERS = "members"
    EVERYONE = "everyone"


class Description(Identified):
    """How one of a game's counters behaves, and which of its periods is the current one.

    The row can lag behind the calendar. Whoever reads it calls `catch_up`, which gives everyone the same
    period, so a period ends on time whether or not anything is running.
    """

    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    name = ExactTextField()
    resets = ExactTextField(choices=Resets, null=True)
    time_zone = ExactTextField(default="UTC")
    visible_to = ExactTextField(choices=VisibleTo, default=VisibleTo.SERVER.value)
    audited = models.BooleanField(default=True)
    keep_periods = models.PositiveIntegerField(default=12)
    # A deleted description has the default rules. Its row stays, since it says which values are current.
    is_deleted = models.BooleanField(default=False)

    period = models.PositiveIntegerField(default=FIRST_PERIOD)
    started_at = models.DateTimeField()
    resets_at = models.DateTimeField(null=True)
    # It never goes down, so raising `keep_periods` cannot show a period that is partly removed.
    oldest_period = models.PositiveIntegerField(default=FIRST_PERIOD)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["game", "name"], name="description_unique_name")]
        indexes = [
            models.Index(fields=["resets_at"], name="description_due", condition=Q(resets_at__isnull=False))
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def current(self) -> "Period":
        return Period(description=self, number=self.period, started_at=self.started_at)

    def catch_up(self, now: datetime) -> list["Period"]:
        """End the periods whose time has come, and return them. Like `end_period`, it saves nothing."""
        ended = []
        while self.resets_at is not None and self.resets_at <= now:
            ended.append(self.end_period(self.resets_at))
        return ended

    def end_period(self, at: datetime) -> "Period":
        ended = self.current
        ended.ended_at = self.started_at = max(at, self.started_at)
        self.period += 1
        self.apply_rules(self.started_at)
        return ended

    def apply_rules(self, now: datetime) -> None:
        self.resets_at = next_reset(self.resets, self.time_zone, now) if self.resets else None
        self.oldest_period = max(self.oldest_period, self.period - self.keep_periods)

    def keeps(self, number: int) -> bool:
        return self.oldest_period <= number <= self.period


class Period(models.Model):
    """Only periods that have ended are stored."""

    description = models.ForeignKey(Description, models.CASCADE, related_name="periods", db_index=False)
    number = models.PositiveIntegerField()
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["description", "number"], name="period_unique_number")]

    def __str__(self) -> str:
        return self.public_id

    @property
    def public_id(self) -> str:
        """It is known before the period is stored."""
        return f"{self.description_id}_{self.number}"
