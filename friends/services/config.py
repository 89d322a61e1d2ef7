from typing import Any

from django.db import transaction

from friends.models import GameConfig
from games.models import Game
from junjo import clock
from junjo.db.saving import save_fields


def update_config(game: Game, changes: dict[str, Any]) -> GameConfig:
    """`changes` has the columns of `GameConfig`, as `ConfigChangesBody` gives them."""
    with transaction.atomic():
        # This also locks the game's row, so two changes cannot both make the config's.
        save_fields(game, updated_at=clock.now())
        config, _ = GameConfig.objects.update_or_create(game=game, defaults=changes)
    return config
