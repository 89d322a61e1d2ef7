"""Names for most of each demo game's players, and when they were last seen."""

import random
from datetime import timedelta

from console.demo.world import World
from junjo.db.saving import insert
from junjo.names.folding import fold
from players.models import Profile

_TITLES = ("Captain", "Old", "Lucky", "Sir", "Lady", "Doc", "Little", "Señor", "Wild", "Grand")
_STATUSES = ("Looking for a group", "Back after dinner", "Farming all weekend", None, None, None)


def add_profiles(world: World) -> None:
    """In bulk, since a write for each of some hundred players would slow the first start."""
    chance, profiles = random.Random(1), []
    for player in world.game.players.order_by("user_id"):
        animal = player.user_id.rpartition("_")[2].rstrip("0123456789").title()
        name = f"{chance.choice(_TITLES)} {animal}" if chance.random() < 0.9 else None
        seen_at = world.timeline.now - timedelta(days=chance.expovariate(1 / 3))
        profiles.append(
            Profile(
                player=player,
                game=world.game,
                user_id=player.user_id,
                display_name=name,
                folded_name=name and fold(name),
                status=chance.choice(_STATUSES),
                properties={"level": chance.randint(1, 60)},
                last_seen_at=max(seen_at, player.created_at),
            )
        )
    insert(*profiles, ignore_conflicts=True)
