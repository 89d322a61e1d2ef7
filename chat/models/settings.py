from django.db import models

from games.models import Game
from junjo.db.fields import ExactTextField, JsonTextField


class DirectMessages(models.TextChoices):
    FRIENDS = "friends", "Friends"
    FRIENDS_AND_MEMBERS = "friends-and-members", "Friends and fellow members"
    ANYONE = "anyone", "Anyone"
    OFF = "off", "Nobody"


class ChatSettings(models.Model):
    """The `chat` section of a game's config. A game that has no row has the defaults."""

    game = models.OneToOneField(Game, models.CASCADE, primary_key=True, related_name="chat_settings")
    direct_messages = ExactTextField(choices=DirectMessages, default=DirectMessages.FRIENDS)
    messages_per_ten_seconds = models.PositiveIntegerField(default=10)
    retention_days = models.PositiveIntegerField(default=30)
    # New with each list, and null for an empty one. A worker keeps the compiled list under it.
    words_version = ExactTextField(null=True)
    blocked_words = JsonTextField(default=list)

    class Meta:
        verbose_name_plural = "chat settings"
