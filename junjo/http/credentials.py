"""Telling the kinds of credential apart by their looks, before any is verified."""

KEY_PREFIX = "jk_"
TOKEN_PREFIX = "jp_"
# The most that a request with a player's token may send.
MAX_PLAYER_BODY_BYTES = 32 * 1024


def is_player_token(bearer: str | None) -> bool:
    return bearer is not None and bearer.startswith(TOKEN_PREFIX)
