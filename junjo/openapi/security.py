"""The credentials. Their authenticators are named, not imported: they live in the apps above."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension

GAME_KEY = "gameKey"
ADMIN_TOKEN = "adminToken"

SCHEMES = {
    GAME_KEY: {"type": "http", "scheme": "bearer", "description": "A game's API key."},
    ADMIN_TOKEN: {"type": "http", "scheme": "bearer", "description": "The value of JUNJO_ADMIN_TOKEN."},
}


class GameKeyScheme(OpenApiAuthenticationExtension):
    target_class = "games.authentication.GameKeyAuthentication"
    name = GAME_KEY

    def get_security_definition(self, auto_schema: Any) -> dict[str, Any]:
        return SCHEMES[self.name]


class AdminTokenScheme(GameKeyScheme):
    target_class = "games.authentication.AdminTokenAuthentication"
    name = ADMIN_TOKEN
