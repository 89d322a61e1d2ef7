"""Changing the `chat` section of a game's config. Call it through `change_config`."""

from collections.abc import Mapping
from typing import Any

from chat.models import ChatSettings
from games.models import Game
from junjo.db.fields import new_id


def update_chat_settings(game: Game, changes: Mapping[str, Any]) -> None:
    values = dict(changes)
    if "blocked_words" in values:
        words = list(dict.fromkeys(values["blocked_words"]))
        values |= {"blocked_words": words, "words_version": new_id() if words else None}
    ChatSettings.objects.update_or_create(game=game, defaults=values)
