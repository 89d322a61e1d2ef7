"""Finding, making and locking players."""

from collections.abc import Mapping
from enum import StrEnum

from games.models import Player
from games.privacy import check_not_being_erased
from junjo.db.fields import new_id
from junjo.db.prepared import Param, Prepared
from junjo.db.saving import insert
from junjo.names.folding import fold


class PlayerLock(StrEnum):
    # Keeps the id from being erased while a transaction is writing it into other rows.
    NAMING = "KEY SHARE"
    # Also makes others who count this player's rows against a limit wait.
    COUNTING = "NO KEY UPDATE"
    # Makes every write that names the player wait.
    ALONE = "UPDATE"


_PLAYER = {
    lock: Prepared(Player.objects.filter(game_id=Param("game"), user_id=Param("user")), lock=lock.value)
    for lock in PlayerLock
}


def ensure_player(game_id: str, user_id: str, lock: PlayerLock = PlayerLock.NAMING) -> Player:
    """The player with this id, made on first use. Call it inside the transaction that needs them."""
    while (player := _PLAYER[lock].first(game=game_id, user=user_id)) is None:
        person = new_id()
        player = Player(
            game_id=game_id,
            user_id=user_id,
            folded_user_id=fold(user_id),
            junjo_user_id=person,
            own_junjo_user_id=person,
        )
        if insert(player, ignore_conflicts=True):
            # After the insert, which waits for the commit of an erasure that is giving the id up.
            check_not_being_erased(game_id, [user_id])
            player.is_new = True
            break
    return player


def ensure_players(game_id: str, locks: Mapping[str, PlayerLock]) -> dict[str, Player]:
    """Several players by their ids, taken in the order that avoids deadlock."""
    return {user_id: ensure_player(game_id, user_id, locks[user_id]) for user_id in sorted(locks)}
