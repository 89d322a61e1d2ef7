from django.db import models

from friends.models.pairs import Friendship
from games.models import Player
from junjo import clock
from junjo.db.fields import ExactTextField, Identified


class FriendTag(Identified):
    """A player's private label for some of their friends."""

    player = models.ForeignKey(Player, models.CASCADE, related_name="+", db_index=False)
    name = ExactTextField()
    color = models.TextField(null=True)
    created_at = models.DateTimeField(default=clock.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["player", "name"], name="friendtag_unique_name")]

    def __str__(self) -> str:
        return self.name


class Tagging(Identified):
    """A tag on its owner's side of a friendship."""

    friendship = models.ForeignKey(Friendship, models.CASCADE, related_name="taggings", db_index=False)
    tag = models.ForeignKey(FriendTag, models.CASCADE, related_name="taggings")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["friendship", "tag"], name="tagging_unique")]
