from datetime import datetime
from typing import Self

from django.db import models
from django.db.models import Q

from games.models import Game, Player
from groups.models.groups import Group
from junjo import clock
from junjo.db.fields import ExactTextField, Identified


class GameBanQuerySet(models.QuerySet["GameBan"]):
    def unexpired(self) -> Self:
        return self.filter(Q(expires_at=None) | Q(expires_at__gt=clock.now()))

    def with_players(self) -> Self:
        return self.select_related("player", "banned_by")


class GameBan(Identified):
    """Keeps a player from entering any group of the game. A ban in one group is a member's status."""

    game = models.ForeignKey(Game, models.CASCADE, related_name="bans", db_index=False)
    player = models.OneToOneField(Player, models.PROTECT, related_name="game_ban")
    reason = models.TextField(null=True)
    banned_by = models.ForeignKey(Player, models.PROTECT, null=True, related_name="+")
    banned_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)

    objects = GameBanQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["game", "banned_at", "id"], name="game_ban_newest")]

    def holds_at(self, moment: datetime) -> bool:
        return self.expires_at is None or self.expires_at > moment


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
