from django.db import models

from games.models import Player
from junjo.db.fields import ExactTextField


class ListVisibility(models.TextChoices):
    """Who may see a player's friends, from the strictest to the most open."""

    PRIVATE = "private"
    FRIENDS_ONLY = "friends-only", "Friends only"
    PUBLIC = "public"


class VisibilityChoice(models.Model):
    """A player who has none gets the game's default."""

    player = models.OneToOneField(Player, models.CASCADE, primary_key=True, related_name="+")
    visibility = ExactTextField(choices=ListVisibility)
    updated_at = models.DateTimeField()
