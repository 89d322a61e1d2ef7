from collections.abc import Mapping

from django.db.models import Subquery

from games.texts import TextCheck
from junjo import clock
from junjo.db.expiry import in_force
from junjo.db.prepared import NOW, Param, Prepared
from junjo.errors import Muted, NotFound
from moderation.models import Mute

_IN_FORCE = Mute.objects.filter(in_force(NOW), player__game_id=Param("game"), player__user_id=Param("user"))
_MUTE = Prepared(_IN_FORCE)


def find_mute(game_id: str, user_id: str) -> Mute | None:
    """The one in force, if any."""
    return _MUTE.first(game=game_id, user=user_id)


def get_mute(game_id: str, user_id: str) -> Mute:
    if (mute := find_mute(game_id, user_id)) is None:
        raise NotFound("this user is not muted in the game")
    return mute


def _check_not_muted(game_id: str, user_id: str, texts: Mapping[str, str]) -> None:
    if mute := find_mute(game_id, user_id):
        raise Muted("in the whole game", expires_at=clock.iso(mute.expires_at))


MUTE_CHECK = TextCheck(Subquery(_IN_FORCE.values("player__user_id")), _check_not_muted)
