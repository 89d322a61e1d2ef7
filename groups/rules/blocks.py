"""Blocks belong to an app above this one, which adds its lookup here in its `AppConfig.ready`."""

from collections.abc import Callable, Collection, Iterable

from games.models import Player

BLOCK_LOOKUPS: list[Callable[[Player, Collection[str]], Iterable[str]]] = []


def blocked_among(player: Player, user_ids: Collection[str]) -> set[str]:
    """Those of the game's user ids that have blocked the player, or that the player has blocked."""
    return {user_id for lookup in BLOCK_LOOKUPS for user_id in lookup(player, user_ids)}
