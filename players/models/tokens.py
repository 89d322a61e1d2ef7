import secrets

from django.db import models

from games.models import Player
from junjo import clock
from junjo.db.fields import ExactTextField


def new_generation() -> str:
    return secrets.token_urlsafe(9)


class TokenState(models.Model):
    """All that is stored about a player's tokens, from their first on. The tokens themselves are not."""

    player = models.OneToOneField(Player, models.CASCADE, primary_key=True, related_name="token_state")
    # A token works only while it carries this value. It is random rather than counted, so that a row
    # that is made again after an erasure cannot repeat it, and the secret key alone forges no token.
    generation = ExactTextField(default=new_generation)
    created_at = models.DateTimeField(default=clock.now)
    ended_at = models.DateTimeField(null=True, help_text="When the player was last signed out everywhere.")
    # For the daily limit.
    write_day = models.PositiveIntegerField(default=0, help_text="In whole days since 1970, in UTC.")
    write_count = models.PositiveIntegerField(default=0)
