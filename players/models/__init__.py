from players.models.profiles import (
    Connection,
    Profile,
    ProfileChange,
    ProfileChangeCounter,
    ProfileChangeType,
    WorkerLease,
)
from players.models.providers import GUEST_PREFIX, SignInProvider
from players.models.settings import PlayerSettings
from players.models.tokens import TokenState

__all__ = [
    "GUEST_PREFIX",
    "Connection",
    "PlayerSettings",
    "Profile",
    "ProfileChange",
    "ProfileChangeCounter",
    "ProfileChangeType",
    "SignInProvider",
    "TokenState",
    "WorkerLease",
]
