"""Whose request it was, for a refusal's log line. It runs on the event loop, and so makes no query."""

import re
from typing import Any

from games.authentication import is_admin_token
from games.keys import last_known_key
from junjo.http.credentials import is_player_token
from junjo.http.middleware import RESOLVER_MATCH
from junjo.http.views import bearer_token
from players.token_format import decode_token

# A path's text is the caller's own, so nothing else is logged.
_GAME_ID = re.compile(r"[0-9a-f-]{36}|c[0-9a-z]{24}")


def describe_caller(environ: dict[str, Any]) -> dict[str, Any]:
    bearer = bearer_token(environ)
    if bearer is None:
        return {"gameId": _game_in_path(environ), "credential": None}
    if is_player_token(bearer):
        claims = decode_token(bearer)
        return {"gameId": claims and claims.game_id, "credential": "token"}
    if key := last_known_key(bearer):
        return {"gameId": key.game_id, "credential": "key", "keyId": key.key_id}
    return {"gameId": _game_in_path(environ), "credential": "admin" if is_admin_token(bearer) else "unknown"}


def _game_in_path(environ: dict[str, Any]) -> str | None:
    match = environ.get(RESOLVER_MATCH)
    game_id = match.kwargs.get("game_id", "") if match else ""
    return game_id if _GAME_ID.fullmatch(game_id) else None
