"""A ban from the whole game, and the first things asked of any player who acts."""

from collections.abc import Iterator

from games.actors import Actor
from games.models import GameBan
from junjo import clock
from junjo.db.prepared import Param, Prepared
from junjo.errors import Banned, DenialReason, PlayerDenied

BANNED_FROM_GAME = "user is banned from this game"

_GAME_BAN = Prepared(GameBan.objects.filter(player__game_id=Param("game"), player__user_id=Param("user")))


def game_ban_in_force(game_id: str, user_id: str) -> GameBan | None:
    ban = _GAME_BAN.first(game=game_id, user=user_id)
    return ban if ban is not None and ban.holds_at(clock.now()) else None


def is_banned_from_game(game_id: str, user_id: str) -> bool:
    return game_ban_in_force(game_id, user_id) is not None


def check_not_banned_from_game(game_id: str, user_id: str) -> None:
    if is_banned_from_game(game_id, user_id):
        raise Banned(BANNED_FROM_GAME)


def not_self(acting_user_id: str | None, user_id: str | None) -> Iterator[PlayerDenied]:
    """The denial, if a player names someone else."""
    if acting_user_id != user_id:
        yield PlayerDenied(DenialReason.NOT_SELF, "a player may do this only for themselves")


def check_acts_for_self(game_id: str, actor: Actor, user_id: str | None) -> None:
    """A player acts only for themselves, and not while banned from the game. The server acts for anyone."""
    if actor.is_acting:
        check_not_banned_from_game(game_id, str(actor.user_id))
        for denial in not_self(actor.user_id, user_id):
            raise denial
