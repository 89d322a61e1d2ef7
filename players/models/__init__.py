from players.models.providers import GUEST_PREFIX, SignInProvider
from players.models.settings import PlayerSettings
from players.models.tokens import TokenState

__all__ = ["GUEST_PREFIX", "PlayerSettings", "SignInProvider", "TokenState"]
