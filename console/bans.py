"""Marking, in a list, the players who are banned from their game."""

from django.db.models import Exists, OuterRef

from games.models import GameBan


def is_game_banned(player: str = "", *, user_id: str = "", game: str = "") -> Exists:
    """Each argument names a field of the list's rows: the player, or else a user id and its game."""
    bans = GameBan.objects.unexpired()
    if player:
        return Exists(bans.filter(player=OuterRef(player)))
    return Exists(bans.filter(player__user_id=OuterRef(user_id), player__game=OuterRef(game)))
