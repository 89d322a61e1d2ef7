from django.db import models

from games.models import Game


class InviteLink(models.Model):
    """Where a game takes invitation codes. Players accept inside the game, not here."""

    game = models.OneToOneField(Game, models.CASCADE, primary_key=True, related_name="+")
    template = models.TextField()
