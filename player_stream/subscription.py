"""What the view returns to open a player's stream, or to wait for their next events."""

from typing import Any

from events.streams.feed import Subscription
from events.streams.games import GAME_EVENTS
from player_stream.delivery import Wanted
from players.token_format import TokenClaims


class PlayerSubscription(Subscription):
    """Its topic is the game's id, and its credential a key's id or a token's claims.

    With `wait_seconds` it is a long poll, whose response is one page of up to `limit` events.
    """

    credential: str | TokenClaims

    def __init__(
        self,
        *,
        user_id: str,
        wanted: Wanted,
        cursor: str,
        last_profile_change: int,
        wait_seconds: int | None = None,
        limit: int = 100,
        **options: Any,
    ) -> None:
        super().__init__(GAME_EVENTS, **options)
        self.user_id, self.wanted, self.wait_seconds, self.limit = user_id, wanted, wait_seconds, limit
        # Of the place `after`.
        self.cursor = cursor
        self.last_profile_change = last_profile_change
        if wait_seconds is not None:
            self["Content-Type"] = "application/json"

    @property
    def token(self) -> TokenClaims | None:
        return self.credential if isinstance(self.credential, TokenClaims) else None
