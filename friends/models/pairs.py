from django.db import models

from games.models import Player
from junjo import clock
from junjo.db.fields import Identified


class Pair(Identified):
    """What one player is to another. Both are players of one game, which owns the row."""

    player = models.ForeignKey(Player, models.CASCADE, related_name="+", db_index=False)
    other = models.ForeignKey(Player, models.CASCADE, related_name="+")
    created_at = models.DateTimeField(default=clock.now)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["player", "other"], name="%(class)s_unique_pair"),
            models.CheckConstraint(
                condition=~models.Q(player=models.F("other")), name="%(class)s_of_two_players"
            ),
        ]

    @property
    def game_id(self) -> str:
        return self.player.game_id


class FriendRequest(Pair):
    """`player` asks `other`. A response deletes the row."""

    class Meta(Pair.Meta):
        indexes = [models.Index(fields=["other", "created_at", "id"], name="friendrequest_inbound")]


class Friendship(Pair):
    """`player`'s side of a friendship. The other side is a second row with the same `created_at`."""

    class Meta(Pair.Meta):
        indexes = [models.Index(fields=["player", "created_at", "id"], name="friendship_list")]


class Block(Pair):
    """`player` has blocked `other`."""

    class Meta(Pair.Meta):
        indexes = [models.Index(fields=["player", "created_at", "id"], name="block_list")]
