"""The OpenAPI schema."""

from junjo import __version__

_DESCRIPTION = """\
Guilds, clans and parties for games.

| Surface | Paths | Credential |
|---|---|---|
| Game API | `/v1` | A game's API key; where a route lists `playerToken`, also a player's token |
| Admin API | `/v1/admin` | `JUNJO_ADMIN_TOKEN` |
| Operations log | `/api/audit-logs` | Either of those, or an operator's login |

Ids are opaque text. Times are ISO 8601, in UTC. Lengths count UTF-16 units. A body is at most 1 MiB.
Every answer has an `X-Request-Id` header, which the server's log repeats.
"""

OPENAPI_EVENTS = [
    "groups.event_wire.EVENTS",
    "counters.event_wire.EVENTS",
    "friends.event_wire.EVENTS",
    "chat.event_wire.EVENTS",
    "moderation.event_wire.EVENTS",
    "player_stream.event_wire.EVENTS",
    "audit.seals.event_wire.EVENTS",
    "events.wire.EVENTS",
]

SPECTACULAR_SETTINGS = {
    "TITLE": "Junjo",
    "DESCRIPTION": _DESCRIPTION,
    "VERSION": __version__,
    "OAS_VERSION": "3.1.0",
    "DEFAULT_GENERATOR_CLASS": "junjo.openapi.generator.Generator",
    # A PATCH body says for itself which fields it needs.
    "COMPONENT_SPLIT_PATCH": False,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": [],
    "SORT_OPERATION_PARAMETERS": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {
        "deepLinking": True,
        "defaultModelsExpandDepth": 0,
        "docExpansion": "none",
        "validatorUrl": None,  # The default would show the schema to a service elsewhere.
    },
}
