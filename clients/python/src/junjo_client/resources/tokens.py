from datetime import timedelta
from functools import partial
from types import NoneType

from junjo_client._binding import Resource, Transport, operation
from junjo_client._calls import Call, as_json, write
from junjo_client._wire import decode, duration, given, path
from junjo_client.models import PlayerToken
from junjo_client.sign_in import sign_in_call

TOKENS = "users/{}/tokens"


class Tokens(Resource[Transport]):
    """Short-lived tokens with which a game client acts as one player."""

    @operation
    def create(self, user_id: str, *, expires_in: timedelta | str | None = None) -> Call[PlayerToken]:
        """It lasts an hour by default, and 24 at most. The player is made if need be."""
        body = as_json(given(expires_in=duration(expires_in)))
        return Call("POST", path(TOKENS, user_id), partial(decode, PlayerToken), content=body)

    @operation
    def end(self, user_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        """End every token that the player has been issued so far."""
        return write("DELETE", path(TOKENS, user_id), NoneType, idempotency_key)

    @operation
    def sign_in(
        self, game_id: str, *, id_token: str | None = None, guest_secret: str | None = None
    ) -> Call[PlayerToken]:
        """Exchange one of the two for a token. To go on as that player, give the client a `SignIn`."""
        return sign_in_call(game_id, id_token=id_token, guest_secret=guest_secret)
