"""The credentials, and which of them each authenticator takes."""

from django.conf import settings

GAME_KEY, PLAYER_TOKEN = "gameKey", "playerToken"

SCHEMES = {
    GAME_KEY: {"type": "http", "scheme": "bearer", "description": "A game's API key."},
    PLAYER_TOKEN: {
        "type": "http",
        "scheme": "bearer",
        "description": "A player's token, from minting or sign-in. It reads and writes what that player may.",
    },
    "adminToken": {"type": "http", "scheme": "bearer", "description": "The value of JUNJO_ADMIN_TOKEN."},
    "apiKeyHeader": {
        "type": "apiKey",
        "in": "header",
        "name": "X-API-Key",
        "description": "The operations log only: a game's API key, or the admin token.",
    },
    "operatorPassword": {
        "type": "http",
        "scheme": "basic",
        "description": "The operations log only: an operator's name and password.",
    },
    "consoleSession": {
        "type": "apiKey",
        "in": "cookie",
        "name": settings.SESSION_COOKIE_NAME,
        "description": "The operations log only: a console sign-in. Writes also need `X-CSRFToken`.",
    },
    "clientCertificate": {
        "type": "mutualTLS",
        "description": "The operations log only: an operator's certificate, checked by a trusted proxy.",
    },
}

# By name, since the authenticators live in the apps above this package.
SCHEMES_OF = {
    "GameKeyAuthentication": [GAME_KEY],
    "PlayerTokenAuthentication": [PLAYER_TOKEN],
    "AdminTokenAuthentication": ["adminToken"],
    "OperationsAuthentication": [name for name in SCHEMES if name != PLAYER_TOKEN],
}
