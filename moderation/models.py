from typing import Self

from django.db import models
from django.db.models import Q

from games.models import Game, Player
from junjo import clock
from junjo.db.expiry import in_force
from junjo.db.fields import ExactTextField, Identified, JsonTextField


class MuteQuerySet(models.QuerySet["Mute"]):
    def unexpired(self) -> Self:
        return self.filter(in_force(clock.now()))


class Mute(Identified):
    """Keeps a player from writing for others anywhere in the game. It runs out silently: no row changes."""

    game = models.ForeignKey(Game, models.CASCADE, related_name="mutes", db_index=False)
    player = models.OneToOneField(Player, models.CASCADE, related_name="mute")
    reason = models.TextField(null=True)
    muted_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)

    objects = MuteQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["game", "muted_at", "id"], name="mute_newest")]


class TargetType(models.TextChoices):
    MESSAGE = "message"
    USER = "user", "Player"
    GROUP = "group"


class ReportCategory(models.TextChoices):
    SPAM = "spam"
    ABUSE = "abuse"
    CHEATING = "cheating"
    NAME = "name"
    OTHER = "other"


class ReportStatus(models.TextChoices):
    OPEN = "open"
    ACTIONED = "actioned"
    DISMISSED = "dismissed"


class ReportQuerySet(models.QuerySet["Report"]):
    def open(self) -> Self:
        return self.filter(status=ReportStatus.OPEN)

    def with_players(self) -> Self:
        return self.select_related("reporter__profile", "accused__profile")

    def with_evidence(self) -> Self:
        copies = EvidenceMessage.objects.select_related("author", "recipient").order_by("id")
        return self.with_players().prefetch_related(models.Prefetch("evidence_messages", copies))


class Report(Identified):
    game = models.ForeignKey(Game, models.CASCADE, related_name="reports", db_index=False)
    # Null once they have been erased.
    reporter = models.ForeignKey(Player, models.CASCADE, null=True, related_name="+", db_index=False)
    target_type = ExactTextField(choices=TargetType)
    # The id of a message, of a player's row or of a group. It is plain text, since a report outlives them.
    target_id = ExactTextField()
    # The reported player, or the message's author.
    accused = models.ForeignKey(Player, models.CASCADE, null=True, related_name="+")
    # The reported group, or the message's.
    group_id = ExactTextField(null=True)
    category = ExactTextField(choices=ReportCategory)
    note = models.TextField(null=True)
    # The profile or the group as it was. For a message, see `EvidenceMessage`.
    snapshot = JsonTextField(null=True)
    status = ExactTextField(choices=ReportStatus, default=ReportStatus.OPEN)
    resolution_note = models.TextField(null=True)
    created_at = models.DateTimeField()
    resolved_at = models.DateTimeField(null=True)

    objects = ReportQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["game", "target_id", "reporter"], condition=Q(status="open"), name="report_one_open"
            )
        ]
        indexes = [
            models.Index(fields=["game", "created_at", "id"], name="report_newest"),
            models.Index(fields=["game", "status", "created_at", "id"], name="report_by_status"),
            models.Index(fields=["reporter", "created_at"], name="report_by_reporter"),
            # Those that were closed together. `report_one_open` finds a target's open ones.
            models.Index(
                fields=["game", "target_id", "resolved_at", "created_at", "id"],
                condition=Q(resolved_at__isnull=False),
                name="report_closed_by_target",
            ),
        ]

    def __str__(self) -> str:
        return self.id


class EvidenceMessage(models.Model):
    """A copy of a reported message, or of one before it. Each is a row, so that erasure finds it by index."""

    report = models.ForeignKey(Report, models.CASCADE, related_name="evidence_messages")
    author = models.ForeignKey(Player, models.CASCADE, null=True, related_name="+")
    recipient = models.ForeignKey(Player, models.CASCADE, null=True, related_name="+")
    message_id = ExactTextField()
    channel = ExactTextField(null=True)
    text = models.TextField()
    data = JsonTextField(null=True)
    created_at = models.DateTimeField()
