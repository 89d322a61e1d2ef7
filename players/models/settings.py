from django.db import models

from games.models import Game


class PlayerSettings(models.Model):
    """The `players` section of a game's config. A game that has no row has the defaults."""

    game = models.OneToOneField(Game, models.CASCADE, primary_key=True, related_name="player_settings")
    requests_per_minute = models.PositiveIntegerField(default=300)
    writes_per_day = models.PositiveIntegerField(default=2000)
    sign_ins_per_minute = models.PositiveIntegerField(default=60)
    new_guests_per_hour = models.PositiveIntegerField(default=20)
    edit_name = models.BooleanField(default=True, db_default=True)
