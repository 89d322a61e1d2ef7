from django.db import models

from games.models import Player
from groups.models.groups import Group
from junjo.db.fields import ExactTextField, Identified


class BanKind(models.TextChoices):
    SET = "set"
    LIFTED = "lifted"


class BanRecord(Identified):
    """One line of ban history. Without a group it is about the whole game."""

    player = models.ForeignKey(Player, models.PROTECT, related_name="ban_records")
    group = models.ForeignKey(Group, models.CASCADE, null=True, related_name="ban_records")
    kind = ExactTextField(choices=BanKind)
    reason = models.TextField(null=True)
    expires_at = models.DateTimeField(null=True)
    actor = models.ForeignKey(Player, models.PROTECT, null=True, related_name="+")
    event_at = models.DateTimeField()
