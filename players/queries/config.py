from junjo.db.prepared import Param, Prepared
from players.models import PlayerSettings, SignInProvider

_SETTINGS = Prepared(PlayerSettings.objects.filter(game_id=Param("game")))
_PROVIDERS = Prepared(SignInProvider.objects.filter(game_id=Param("game")).order_by("name"))


def get_player_settings(game_id: str) -> PlayerSettings:
    return _SETTINGS.first(game=game_id) or PlayerSettings(game_id=game_id)


def get_providers(game_id: str) -> list[SignInProvider]:
    return _PROVIDERS.all(game=game_id)
