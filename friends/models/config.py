from django.db import models

from friends.models.visibility import ListVisibility
from games.models import Game
from junjo.db.fields import ExactTextField, JsonTextField


class FriendsScope(models.TextChoices):
    PER_GAME = "per-game", "This game alone"
    NETWORK = "network", "Its network of games"


def allowed_at_first() -> list[str]:
    return [ListVisibility.PRIVATE.value, ListVisibility.FRIENDS_ONLY.value]


class GameConfig(models.Model):
    """A game that has no row has the defaults.

    A column is named after its path on the wire: `friends.tags.maxPerUser` is `friends_tags_max_per_user`.
    """

    game = models.OneToOneField(Game, models.CASCADE, primary_key=True, related_name="+")
    network_id = ExactTextField(null=True, db_index=True)
    friends_enabled = models.BooleanField(default=True)
    friends_scope = ExactTextField(choices=FriendsScope, default=FriendsScope.PER_GAME.value)
    friends_requests_required = models.BooleanField(default=True)
    friends_max_friends = models.PositiveIntegerField(default=1000)
    friends_max_pending_requests = models.PositiveIntegerField(default=100)
    friends_tags_enabled = models.BooleanField(default=True)
    friends_tags_max_per_user = models.PositiveIntegerField(default=20)
    friends_discovery_enabled = models.BooleanField(default=True)
    friends_discovery_min_mutuals = models.PositiveIntegerField(default=2)
    friends_visibility_allowed = JsonTextField(default=allowed_at_first, help_text="Strictest first.")
    friends_visibility_default = ExactTextField(choices=ListVisibility, default=ListVisibility.PRIVATE.value)
    blocks_enabled = models.BooleanField(default=True)

    @property
    def default_visibility(self) -> str:
        """The stored default is kept while it is not allowed, and applies again once it is."""
        allowed = self.friends_visibility_allowed
        return self.friends_visibility_default if self.friends_visibility_default in allowed else allowed[0]

    def enforced_visibility(self, chosen: str) -> str:
        """A choice that is no longer allowed becomes the nearest stricter one, and never a more open one."""
        at_most_as_open = ListVisibility.values[: ListVisibility.values.index(chosen) + 1]
        allowed = [value for value in at_most_as_open if value in self.friends_visibility_allowed]
        return allowed[-1] if allowed else chosen
