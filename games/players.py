from games.models import Player
from junjo.db.fields import new_id
from junjo.db.prepared import Param, Prepared, insert
from junjo.text import fold

# The lock keeps the id from being erased while a transaction is writing it into other rows.
_PLAYER = Prepared(Player.objects.filter(game_id=Param("game"), user_id=Param("user")), lock="KEY SHARE")


def ensure_player(game_id: str, user_id: str) -> Player:
    """The player with this id, made on first use. Call it inside the transaction that needs them."""
    while (player := _PLAYER.first(game=game_id, user=user_id)) is None:
        person = new_id()
        player = Player(
            game_id=game_id,
            user_id=user_id,
            folded_user_id=fold(user_id),
            junjo_user_id=person,
            own_junjo_user_id=person,
        )
        if insert(player, ignore_conflicts=True):
            break
    return player
